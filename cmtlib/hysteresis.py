"""The input–output curve at one frequency: its stable parts, and the jumps between them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .cavity import Cavity, Chain, as_chain
from .dynamics import simulate
from .stability import classify
from .steady import Model, Points, steady_states, turning_points
from .validate import Real

OVERSHOOT = 0.005  # how far past the end of a branch the input is stepped
PATIENCE = 800  # lifetimes to wait for a landing


class Segment(NamedTuple):
    """A stretch of the curve with one kind of stability: "stable", "saddle" or "oscillatory"."""

    kind: str
    input: Real
    output: Real


class Jump(NamedTuple):
    """At `input` the output leaves `start` for `end`, or for None if it never settles."""

    input: float
    start: float
    end: float | None


@dataclass(frozen=True, eq=False)
class Hysteresis:
    """The result of `hysteresis`. Neighbouring segments share their end points."""

    model: Model
    omega: float
    turning_points: Points
    segments: list[Segment]

    @cached_property
    def jumps(self) -> list[Jump]:
        """What happens at each end of a stable branch, in order of rising output.

        A cavity or chain is integrated in time. Other models have no dynamics, and are taken to
        land on the next rising branch in the direction of the sweep.
        """
        ends = []
        for below, above in zip(self.segments, self.segments[1:], strict=False):
            if "stable" in (below.kind, above.kind):
                direction = 1 if below.kind == "stable" else -1
                ends.append((float(above.input[0]), float(above.output[0]), direction))
        return [
            Jump(incident, start, self._landing(incident, start, d)) for incident, start, d in ends
        ]

    def _landing(self, incident: float, start: float, direction: int) -> float | None:
        states = steady_states(self.model, self.omega, incident * (1 + 1e-7 * direction))
        if isinstance(self.model, Cavity | Chain):
            end = _settle(
                as_chain(self.model), self.omega, incident * (1 + OVERSHOOT * direction), start
            )
            return None if end is None else float(states[abs(states - end).argmin()])
        ahead = states[direction * (states - start) > 0][::direction]
        return float(ahead[0]) if ahead.size else None


def hysteresis(model: Model, omega: float, max_output: float, *, samples: int = 400) -> Hysteresis:
    """Trace the steady states up to `max_output`, and split them by stability.

    A cavity or chain is judged by its Jacobian. Other models are judged by slope alone, which
    finds every saddle but no oscillation.

    >>> loop = hysteresis(Cavity(1.0, 1e-3, 1.0), 0.997, 5.0)
    >>> [segment.kind for segment in loop.segments]
    ['stable', 'saddle', 'stable']
    >>> [(round(jump.input, 2), round(jump.end, 2)) for jump in loop.jumps]
    [(5.09, 3.63), (2.91, 0.37)]
    """
    folds = turning_points(model, omega, max_output, samples=samples)

    def kinds(output: Real) -> NDArray[np.str_]:
        if isinstance(model, Cavity | Chain):
            return classify(model, omega, output)
        return np.where(np.searchsorted(folds.output, output) % 2, "saddle", "stable")

    between_folds = (folds.output[1:] + folds.output[:-1]) / 2
    grid = np.union1d(max_output * np.linspace(0, 1, samples) ** 2, between_folds)
    labels = kinds(grid)
    edges, names = [0.0], [str(labels[0])]
    for i in np.flatnonzero(labels[1:] != labels[:-1]):
        while names[-1] != labels[i + 1]:  # one interval may hold several changes
            low, high = max(grid[i], edges[-1]), grid[i + 1]
            for _ in range(3):
                fine = np.linspace(low, high, 33)
                found = kinds(fine)
                first = max(int(np.argmax(found != names[-1])), 1)
                low, high = fine[first - 1], fine[first]
            edges.append(high)
            names.append(str(found[first]))
    segments = []
    for name, low, high in zip(names, edges, [*edges[1:], max_output], strict=True):
        output = np.union1d([low, high], grid[(grid > low) & (grid < high)])
        segments.append(Segment(name, model.input_intensity(omega, output), output))
    return Hysteresis(model, omega, folds, segments)


def _settle(chain: Chain, omega: float, incident: float, start: float) -> float | None:
    """Drive the state that transmits `start` with `incident`; return where it comes to rest."""
    outputs = steady_states(chain, omega, incident)
    outputs = outputs[classify(chain, omega, outputs) == "stable"]
    targets, state = chain.amplitudes(omega, outputs), chain.amplitudes(omega, start)
    time = np.array([0, 20]) / min(cavity.gamma for cavity in chain.cavities)
    for _ in range(PATIENCE // 20 if outputs.size else 0):
        trace = simulate(chain, omega, time, left=np.sqrt(incident), start=state, rtol=1e-6)
        state = trace.amplitudes[-1]
        distance = np.linalg.norm(targets - state, axis=1) / np.linalg.norm(targets, axis=1)
        if distance.min() < 0.01:
            return float(outputs[distance.argmin()])
    return None
