"""Fit a stack to a spectrum by least squares, with what is expected of each knob as its prior.

A narrow line that has moved by its own width gives no slope to follow. So the first fits are made
to a blurred residual, with few knobs. Only the last one frees every layer.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter
from scipy.optimize import least_squares
from scipy.sparse import csr_array, diags_array

from cmtlib.films.stack import Stack
from cmtlib.validate import Default, Real, instance, nonnegative, number, warn

from ..analysis.films import sound_omega
from ..analysis.lines import best_pole, poles_within
from ..analysis.ranges import likely_range_nm
from ..analysis.result import Fit, Parameter
from ..files.spectra import Measurement
from .instrument import Instrument, films_between, gaussian_rows, plates
from .knobs import FARTHEST, Family, Knob, chosen, knobs_of, spacer_of

SCATTER_PERCENT = Default(0.5)
MOST_POINTS, MOST_LAYERS = 30_000, 200
BLURS = 0.02, 0.005, 0.0012, 0.0003  # of the wavelength, for the first fits in turn
SCAN = np.linspace(-1, 1, 41)
SCANNED_RATE, SCANNED_SPACER = 0.07, 0.15  # how far a first guess is sought
FIRST_EVALUATIONS, LAST_EVALUATIONS = 10, 20
MOST_ROUNDS = 3
WIDER, WIDEST = 1.5, 0.02  # a default scatter that the layers exceed grows to this times theirs
FIRST_NOISE = 0.005  # of the first fits, which cannot yet reach the real noise
LEAST_NOISE = 1e-5
NOISE_WINDOW, QUIETEST = 151, 0.5  # points over which it is judged; its floor, over the median
NUDGE = 1e-8  # of a knob, for derivatives
FAR = 0.1  # a thickness that is further from its design is suspect
DETERMINED = 0.3  # of its prior: a knob with a larger error is left open by the data


def fit_stack(
    design: Stack,
    measured: Measurement,
    *,
    resolution_nm: float | None = None,
    angle_deg: float | None = None,
    polarisation: str | None = None,
    scatter_percent: float | None = None,
    free_index: Iterable[str | int] = (),
    fix_layer: Iterable[str | int] = (),
    progress: Callable[[str], None] = lambda _: None,
) -> Fit:
    """Find the stack that was really grown. `analyse_fit` then says what it will do.

    A rate for each material varies, and the spacer's thickness and k, and every layer a little.

    Args:
        design: What was meant to be grown, with any plate as a layer.
        measured: Its spectrum, lit from the left.
        resolution_nm: The full width at half maximum of the instrument; by default 0.
        angle_deg: The angle of the measurement; by default that of `design`.
        polarisation: "s", "p" or "unpolarised"; by default that of `design`, or else the last.
        scatter_percent: The standard deviation of each layer about its rate. By default it is 0.5,
            or more if the data ask for it.
        free_index: Materials by name, or layers by their number from 1, whose n varies too.
        fix_layer: Likewise, those that keep their thickness and k.
        progress: Is told the name of each stage, as it begins.
    """
    instance("design", design, Stack)
    instance("measured", measured, Measurement)
    inputs = {
        "resolution_nm": Default(0) if resolution_nm is None else resolution_nm,
        "measured_angle_deg": (design.angle_deg or Default(0)) if angle_deg is None else angle_deg,
        "scatter_percent": SCATTER_PERCENT if scatter_percent is None else scatter_percent,
    }
    inputs = {name: number(name, value, nonnegative) for name, value in inputs.items()}
    resolution_nm, angle_deg, scatter_percent = inputs.values()
    polarisation = polarisation or design.polarisation or "unpolarised"
    if polarisation not in ("s", "p", "unpolarised"):
        raise ValueError(f"a spectrum is taken in s, in p or unpolarised, not {polarisation!r}")
    measured = _usable(design, measured, resolution_nm)
    kinds = polarisation if len(polarisation) == 1 else "sp" if angle_deg else "s"
    thick = plates(design, measured, resolution_nm)
    instrument = Instrument(measured, resolution_nm, angle_deg, kinds, thick)

    fixed = {
        *thick,
        *(i for each in chosen(design, "fix_layer", fix_layer or ()).values() for i in each),
    }
    free = [i for i, each in enumerate(design.layers) if each.thickness_nm and i not in fixed]
    if len(free) > MOST_LAYERS:
        raise ValueError(f"at most {MOST_LAYERS} layers can be fitted, not {len(free):,}; fix some")
    omega, spacer = _line_and_spacer(design.tilted(angle_deg, kinds[0]), measured, thick)
    knobs = knobs_of(design, free, spacer, chosen(design, "free_index", free_index or ()), omega)
    problem = _Problem(Family(design, knobs), instrument)
    values = problem.first_guess(progress)

    own = [Knob(f"layer {i + 1}", "thickness", (i,), scatter_percent / 100) for i in free]
    own = own if scatter_percent else []
    problem = _Problem(Family(design, [*knobs, *own]), instrument)
    values = np.pad(values, (0, len(own)))
    for count in range(1, MOST_ROUNDS + 1):
        progress(f"fitting every layer, round {count}")
        noise = _noise(problem.residual(values))
        # Where the misfit swamps the noise, the quiet points deserve no more weight.
        misfit = max(np.mean(problem.residual(values) ** 2) / np.mean(noise**2), 1)
        weights = (np.mean(noise**2) + (noise**2 - np.mean(noise**2)) / misfit) ** -0.5
        values, jacobian = problem.solve(values, diags_array(weights), LAST_EVALUATIONS)
        seen = float(np.sqrt(np.mean(values[len(knobs) :] ** 2))) if own else 0.0
        if (
            isinstance(scatter_percent, Default)
            and own
            and seen > problem.prior[-1]
            and count < MOST_ROUNDS
        ):
            problem.prior[len(knobs) :] = min(WIDER * seen, WIDEST)
            inputs["scatter_percent"] = Default(100 * problem.prior[-1])
        elif count > 1:
            break
    residual = problem.residual(values)
    spread = _spread(jacobian[: noise.size], residual * weights, problem.prior)
    errors = np.linalg.norm(spread, axis=1)
    return Fit(
        design,
        problem.family(values),
        measured,
        designed=replace(instrument, poles=None).read(design),
        fitted=residual + measured.values,
        noise=noise,
        parameters=tuple(map(_parameter, problem.family.knobs, values.tolist(), errors.tolist())),
        plates=tuple(thick),
        polarisation=polarisation,
        inputs=inputs,
        neighbours=lambda share: [problem.family(values + share * each) for each in spread.T],
    )


def _usable(design: Stack, measured: Measurement, resolution_nm: float) -> Measurement:
    """Return the part of a measurement in which every material has data."""
    first, last = measured.wavelength_nm[[0, -1]]
    omega = sound_omega(design, measured.middle_nm)
    longest, shortest = design.reference_nm / np.array(design.window(omega, 0, np.inf))
    if first < shortest or last > longest:
        try:
            measured = measured.between(shortest, longest)
        except ValueError as error:
            raise ValueError(f"the materials' data do not cover {measured.name}: {error}") from None
        first, last = measured.wavelength_nm[[0, -1]]
        warn(f"Only {first:.6g} to {last:.6g} nm is fitted, where the materials have data.")
    if measured.values.size > MOST_POINTS:
        raise ValueError(
            f"the limit is {MOST_POINTS:,} points, not {measured.values.size:,}; cut the range"
        )
    if resolution_nm > min(last - first, first) / 4:
        raise ValueError(
            f"a resolution of {resolution_nm:g} nm leaves nothing of a spectrum "
            f"from {first:g} to {last:g} nm"
        )
    return measured


def _line_and_spacer(
    design: Stack, measured: Measurement, thick: list[int]
) -> tuple[float, list[int]]:
    omega = design.reference_nm / measured.middle_nm
    films, part = films_between(design, thick, omega)
    if not films.thickness_nm:
        return omega, []
    poles = poles_within(films, likely_range_nm(films))
    omega = best_pole(films, poles).real if poles.size else omega
    return omega, [part.start + i for i in spacer_of(films, omega)]


class _Problem:
    def __init__(self, family: Family, instrument: Instrument) -> None:
        self.family, self.instrument = family, instrument
        self.prior = np.array([knob.prior for knob in family.knobs])
        self.lowest = np.array([knob.lowest for knob in family.knobs])

    def residual(self, values: Real) -> Real:
        stack = self.family(values)
        self.aim = self.instrument.aim(stack)
        self.reading = self.instrument.read(stack, self.aim)
        return self.reading - self.instrument.measured.values

    def solve(self, values: Real, weights: csr_array, evaluations: int) -> tuple[Real, Real]:
        """Return the best values for a weighted residual, and its Jacobian."""

        def weighted(values: Real) -> Real:
            return np.append(weights @ self.residual(values), values / self.prior)

        def jacobian(values: Real) -> Real:  # SciPy asks for it where it has just evaluated
            nudged = (self.family(values + each) for each in NUDGE * np.eye(values.size))
            slopes = [
                (self.instrument.read(each, self.aim) - self.reading) / NUDGE for each in nudged
            ]
            return np.vstack([weights @ np.transpose(slopes), np.diag(1 / self.prior)])

        if not values.size:
            return values, np.zeros((weights.shape[0], 0))
        self.instrument.poles = None
        # SciPy's first step is no longer than its start, so it gets the values plus one.
        found = least_squares(
            lambda x: weighted(x - 1),
            values + 1,
            lambda x: jacobian(x - 1),
            (self.lowest + 1, FARTHEST + 1),
            ftol=1e-4,
            xtol=None,
            x_scale="jac",
            max_nfev=evaluations,
        )
        return (found.x - 1).clip(self.lowest, FARTHEST), found.jac

    def first_guess(self, progress: Callable[[str], None]) -> Real:
        """Catch the stop band by a common rate, and the line by the spacer; then refine both."""
        knobs = self.family.knobs
        values: Real = np.zeros(self.prior.size)
        rates = np.array([knob.name.startswith("rate") for knob in knobs], bool)
        spacer = np.array([knob.name == "thickness of the spacer" for knob in knobs], bool)
        has_rate = {
            i for knob, is_rate in zip(knobs, rates, strict=True) if is_rate for i in knob.layers
        }
        common = rates | (
            spacer & np.array([not has_rate & set(each.layers) for each in knobs], bool)
        )
        for step, blur in enumerate(BLURS):
            progress(f"fitting the rates, {step + 1} of {len(BLURS)}")
            if step < 2 and spacer.size:
                way = SCANNED_SPACER * spacer if step else SCANNED_RATE * common
                values = self._scan(values, way, self._blurring(BLURS[1]))
            values = self.solve(values, self._blurring(blur), FIRST_EVALUATIONS)[0]
        return values

    def _scan(self, values: Real, way: Real, weights: csr_array) -> Real:
        tried = (values + np.outer(SCAN, way)).clip(self.lowest, FARTHEST)
        costs = [
            np.sum((weights @ self.residual(each)) ** 2) + np.sum((each / self.prior) ** 2)
            for each in tried
        ]
        return tried[np.argmin(costs)]

    def _blurring(self, share: float) -> csr_array:
        """Return the weights that blur a residual, as if each point had the same noise."""
        x = np.log(self.instrument.measured.wavelength_nm)
        share = min(share, np.ptp(x) / 4)
        _, first, counts = np.unique(x // (share / 3), return_index=True, return_counts=True)
        rows = gaussian_rows(x[first], x, np.ones(x.size), share)
        return diags_array(np.sqrt(counts) / FIRST_NOISE) @ rows


def _noise(residual: Real) -> Real:
    """Estimate the noise at each point from the second differences, which a smooth misfit lacks."""
    rough = abs(np.pad(np.diff(residual, 2), 1, "edge")) / (0.6745 * np.sqrt(6))
    local = median_filter(rough, NOISE_WINDOW, mode="reflect")
    return local.clip(max(QUIETEST * np.median(rough), LEAST_NOISE))


def _spread(jacobian: Real, scaled: Real, prior: Real) -> Real:
    """Return independent changes of the knobs, as columns, each of one standard error.

    A residual above the noise, or one that varies smoothly, holds fewer independent points than it
    seems to. The errors are widened by both.
    """
    alike = np.clip(scaled[1:] @ scaled[:-1] / (scaled @ scaled + 1e-300), 0, 1 - 2 / scaled.size)
    excess = max(float(np.mean(scaled**2)), 1.0) * (1 + alike) / (1 - alike)
    weighted = jacobian * prior / np.sqrt(excess)
    _, sizes, directions = np.linalg.svd(np.vstack([weighted, np.eye(prior.size)]), False)
    return prior[:, None] * directions.T / sizes


def _parameter(knob: Knob, value: float, error: float) -> Parameter:
    is_far = abs(value) > 4 * knob.prior or (knob.kind == "thickness" and abs(value) > FAR)
    change = float(np.expm1(value)) if knob.kind == "thickness" else value
    return Parameter(
        knob.name, change, error, knob.kind == "thickness", error < DETERMINED * knob.prior, is_far
    )
