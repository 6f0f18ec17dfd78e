"""The input–output curve at one frequency: its stable parts, and the jumps between them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ..units import frequency
from ..validate import Real, whole
from .dynamics import integrate
from .model import CompleteModel, Model, complete
from .stability import Stretch, by_stability
from .steady import Points, sample_curve, top_level

OVERSHOOT = 0.005  # how far past the end of a branch the input is stepped
PATIENCE = 800  # lifetimes to wait for a landing


class Segment(NamedTuple):
    """A stretch of the curve, in MW/cm², with one `kind` of stability.

    That is "stable", "saddle" or "oscillatory", or "beyond" where the model cannot follow the curve
    and the input is infinite.
    """

    kind: str
    input: Real
    output: Real


class Jump(NamedTuple):
    """At `input` the output leaves `start` for `end`, or for None if it never settles."""

    input: float
    start: float
    end: float | None


class Oscillation(NamedTuple):
    """A rising stretch that is unstable: the inputs at its ends, and the angular frequency Ω."""

    start: float
    end: float
    frequency: float  #: of the disturbance that grows, where the stretch meets a stable one


@dataclass(frozen=True, eq=False)
class Hysteresis:
    """The result of `hysteresis`. Intensities are in MW/cm².

    Attributes:
        model: The model that was traced.
        omega: The drive's frequency.
        turning_points: The folds, in order of rising stored energy.
        segments: The curve, in that order. Neighbours share their end points.
        directions: For each fold, "up" if the input has a maximum there, and "down" if a minimum.
        reflection: The same segments, with the reflected intensity as their output.
        oscillations: The rising stretches that are unstable.
        judged_by: What judged stability. If it is empty, the model cannot: a "stable" segment is
            then only known to rise, and may oscillate.
        levels: For each segment, the parameter along the curve (see `Model`).
        fold_levels: The same for the folds.
    """

    model: Model
    omega: float
    turning_points: Points
    segments: list[Segment]
    directions: tuple[str, ...] = ()
    reflection: list[Segment] | None = None
    oscillations: tuple[Oscillation, ...] = ()
    judged_by: str = ""
    levels: list[Real] = field(default_factory=list)
    fold_levels: Real = field(default_factory=lambda: np.empty(0))

    def resampled(self, samples: int) -> "Hysteresis":
        """Return the same curve, drawn with about so many points."""
        kinds = [segment.kind for segment in self.segments]
        return _drawn(self, list(map(Stretch, kinds, self.levels)), samples)

    @cached_property
    def jumps(self) -> list[Jump]:
        """What happens at each end of a stable branch, in order of rising stored energy.

        A model with equations of motion is integrated in time. Any other is taken to land on the
        nearest stable state in the direction of the sweep, or from a fold with none, against it.
        """
        return self._jumps("output")

    @cached_property
    def reflection_jumps(self) -> list[Jump] | None:
        """The same jumps in the reflected intensity; None if `reflection` is."""
        return self._jumps("reflected") if self.reflection else None

    def _jumps(self, signal: str) -> list[Jump]:
        def read(level: float) -> float:
            return float(getattr(complete(self.model).states(self.omega, level), signal))

        return [Jump(at, read(start), end and read(end)) for at, start, end in self._landings]

    @cached_property
    def _landings(self) -> list[tuple[float, float, float | None]]:
        found = []
        for i, (below, above) in enumerate(zip(self.segments, self.segments[1:], strict=False)):
            if "stable" in (kinds := (below.kind, above.kind)) and "beyond" not in kinds:
                incident, start = float(above.input[0]), float(self.levels[i + 1][0])
                direction = 1 if below.kind == "stable" else -1
                found.append(
                    (incident, start, self._landing(incident, start, direction, "saddle" in kinds))
                )
        return found

    def _landing(self, incident: float, start: float, direction: int, fold: bool) -> float | None:
        whole_curve = self  # the landing may lie past the end of what was asked for
        for _ in range(8):
            last = whole_curve.segments[-1]
            if last.kind != "saddle" and last.input[-1] > incident:
                break
            whole_curve = trace(self.model, self.omega, 2 * whole_curve.levels[-1][-1], 60)
        targets = whole_curve.stable_levels(incident * (1 + 1e-7 * direction))
        targets = targets[abs(targets / start - 1) > 1e-4]
        if not targets.size:
            return None
        model = complete(self.model)
        if model.moves:
            return _settle(
                model, self.omega, incident * (1 + OVERSHOOT * direction), start, targets
            )
        ahead = targets[direction * (targets - start) > 0]
        options = targets if fold and not ahead.size else ahead
        return min(options.tolist(), key=lambda level: abs(level - start), default=None)

    def stable_levels(self, incident: float) -> Real:
        """Return the levels of the stable states at one input, in rising order."""

        def excess(level: float) -> float:
            return float(complete(self.model).inputs(self.omega, level)) - incident

        found = []
        for (kind, needed, _), level in zip(self.segments, self.levels, strict=True):
            if kind == "stable" and needed[0] < incident < needed[-1]:
                i = int(np.argmax(needed > incident))
                low, high = level[max(i - 2, 0)], level[min(i + 1, level.size - 1)]
                found.append(brentq(excess, low, high, xtol=1e-10 * high))
        return np.array(found)


def hysteresis(
    model: Model,
    omega: float | None = None,
    max_output: float | None = None,
    *,
    samples: int = 400,
    wavelength_nm: float | None = None,
    max_input: float | None = None,
) -> Hysteresis:
    """Trace the steady states, with their stability, folds, oscillations and jumps.

    Args:
        model: Such as a `Cavity` or ``Maxwell(stack)``.
        omega: The drive's frequency.
        max_output: Where the curve ends, in MW/cm².
        samples: About how many points to draw the curve with. Its folds do not depend on this.
        wavelength_nm: In place of `omega`.
        max_input: In place of `max_output`: follow the curve to its last state at this input.
            A cavity that transmits nothing needs this.

    >>> from cmtlib import Cavity
    >>> loop = hysteresis(Cavity(1.0, 1e-3, 1.0), 0.997, 5.0)
    >>> [segment.kind for segment in loop.segments]
    ['stable', 'saddle', 'stable']
    >>> [(round(jump.input, 2), round(jump.end, 2)) for jump in loop.jumps]
    [(5.09, 3.63), (2.91, 0.37)]
    """
    omega = frequency(complete(model), omega, wavelength_nm)
    top = top_level(complete(model), omega, max_output, max_input)
    return trace(model, omega, top, whole("samples", samples, 8, 1_000_000))


def trace(model: Model, omega: float, top: float, samples: int = 400) -> Hysteresis:
    """Do the work of `hysteresis`, up to the level `top`."""
    whole_model = complete(model)
    curve = sample_curve(model, omega, top)
    inside = np.isfinite(curve.input)
    with np.errstate(invalid="ignore"):
        slopes = np.where(np.diff(curve.input) >= 0, "stable", "saddle")
    kinds = np.where(inside[1:] & inside[:-1], slopes, "beyond")
    cuts = [0, *np.flatnonzero(kinds[1:] != kinds[:-1]) + 1, kinds.size]

    stretches, judged_by = [], whole_model.judge
    for first, last in pairwise(cuts):
        stretch = Stretch(str(kinds[first]), curve.level[first : last + 1])
        parts = None
        if stretch.kind == "stable" and judged_by:
            parts = by_stability(whole_model, omega, stretch.level)
            judged_by = judged_by if parts else ""
        stretches += parts or [stretch]
    stretches[0].level[0] = 0

    at, maxima = curve.folds()
    folds = Points(curve.input[at], whole_model.outputs(omega, curve.level[at]))
    directions = tuple("up" if maximum else "down" for maximum in maxima)
    bare = Hysteresis(model, omega, folds, [], directions, judged_by=judged_by)
    loop = _drawn(bare, stretches, samples)
    oscillations = tuple(
        Oscillation(float(segment.input[0]), float(segment.input[-1]), stretch.beat)
        for stretch, segment in zip(stretches, loop.segments, strict=True)
        if stretch.kind == "oscillatory"
    )
    return replace(loop, oscillations=oscillations, fold_levels=curve.level[at])


def _drawn(loop: Hysteresis, stretches: list[Stretch], samples: int) -> Hysteresis:
    """Fill in the curve, between the survey's own points, which are dense where it is busy."""
    factor = max(samples / sum(stretch.level.size for stretch in stretches), 1)
    levels: list[Real] = []
    for kind, level, _ in stretches:
        count = level.size if kind == "beyond" else round(factor * level.size)
        levels.append(np.interp(np.linspace(0, 1, count), np.linspace(0, 1, level.size), level))
    found = complete(loop.model).states(loop.omega, np.concatenate(levels))
    ends = np.cumsum([level.size for level in levels])

    def segments(signal: Real) -> list[Segment]:
        kinds = [stretch.kind for stretch in stretches]
        return list(map(Segment, kinds, np.split(found.input, ends), np.split(signal, ends)))

    reflection = None if found.reflected is None else segments(found.reflected)
    return replace(loop, segments=segments(found.output), reflection=reflection, levels=levels)


def _settle(
    model: CompleteModel, omega: float, incident: float, start: float, targets: Real
) -> float | None:
    """Drive the state at the level `start` with `incident`; return the target where it ends."""
    equations = model.equations(omega)
    state, goals = equations.settled(model.state(omega, start)), model.state(omega, targets)[:, :-2]
    inputs, time = np.array([np.sqrt(incident), 0]), np.array([0, 20 * equations.slowest])
    for _ in range(PATIENCE // 20):
        state, before = (
            integrate(equations, lambda _: inputs, time, state, inputs[0], 1e-6).y[:, -1],
            state,
        )
        z, earlier = equations.unpack(state)[0], equations.unpack(before)[0]
        distance = np.linalg.norm(goals - z, axis=1) / np.linalg.norm(goals, axis=1)
        at_rest = np.linalg.norm(z - earlier) < 1e-4 * np.linalg.norm(z)
        if distance.min() < (0.3 if at_rest else 0.03):
            return float(targets[distance.argmin()])
    return None
