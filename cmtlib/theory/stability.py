"""Stability of steady states, from the exponents of small disturbances."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq

from ..units import frequencies
from ..validate import Complex, Real, common_shape, nonnegative
from .model import CompleteModel, Model, complete

ROUND_OFF = 1e-9  # of an exponent's size: slower growth than this is none
FEWEST_TESTS, MOST_TESTS = 24, 96  # states whose stability is tested on each rising stretch
CLOSER_TESTS = 10  # more of them, wherever the growth rate has a hump just below zero


class Stretch(NamedTuple):
    """A part of the curve with one kind of stability, as in `Segment`."""

    kind: str
    level: Real
    beat: float = 0.0  #: if it oscillates, the angular frequency at its onset


def eigenvalues(
    model: Model,
    omega: ArrayLike | None = None,
    output: ArrayLike | None = None,
    *,
    wavelength_nm: ArrayLike | None = None,
) -> Complex:
    """Return the exponents λ of small disturbances exp(λt) about steady states.

    Args:
        model: A coupled-mode model, or ``Maxwell(stack)``.
        omega: The drive's frequency.
        output: What the state transmits, in MW/cm². It broadcasts against the drive.
        wavelength_nm: In place of `omega`.

    Returns:
        The exponents in the unit of `omega`, along the last axis, the fastest-growing first.

    >>> from cmtlib import Cavity
    >>> (eigenvalues(Cavity(1.0, 1e-3, 1.0), 0.997, 2.0).real / 1e-3).round(4)
    array([ 0.7321, -2.7321])
    """
    model = complete(model)
    omega, output = frequencies(model, omega, wavelength_nm), nonnegative("output", output)
    shape = common_shape(omega=omega, output=output)
    if not model.judge:
        raise ValueError("this model has no dynamics, so it cannot judge stability")
    level = model.at_output(omega, output)[0]
    omega, level = (np.broadcast_to(each, shape).ravel() for each in (omega, level))
    rows: dict[int, Complex] = {}
    for drive in np.unique(omega):
        at = np.flatnonzero(omega == drive)
        rows.update(zip(at, model.exponents(float(drive), level[at]), strict=True))
    count = min((row.size for row in rows.values()), default=0)
    found = np.array([rows[i][:count] for i in range(level.size)]).reshape(*shape, count)
    if np.isnan(found).any():
        raise ValueError(f"an output of {output.max():g} is beyond the range of the model")
    return found


def classify(
    model: Model,
    omega: ArrayLike | None = None,
    output: ArrayLike | None = None,
    *,
    wavelength_nm: ArrayLike | None = None,
) -> NDArray[np.str_]:
    """Label each steady state "stable", "saddle" or "oscillatory".

    At a saddle an odd number of exponents grow, so one of them is real. In an oscillatory state
    they grow in pairs, which are complex except in a sliver beside a fold.

    Args:
        model: A coupled-mode model, or ``Maxwell(stack)``.
        omega: The drive's frequency.
        output: What the state transmits, in MW/cm². It broadcasts against the drive.
        wavelength_nm: In place of `omega`.

    >>> from cmtlib import Cavity
    >>> classify(Cavity(1.0, 1e-3, 1.0), 0.997, [0.5, 2.0, 3.5]).tolist()
    ['stable', 'saddle', 'stable']
    """
    exponents = eigenvalues(model, omega, output, wavelength_nm=wavelength_nm)
    count = (growth(exponents) > 0).sum(axis=-1)
    return np.where(count % 2, "saddle", np.where(count, "oscillatory", "stable"))


def growth(exponent: Complex) -> Real:
    """Return the growth rate, less a margin for round-off."""
    return exponent.real - ROUND_OFF * abs(exponent)


def by_stability(model: CompleteModel, omega: float, level: Real) -> list[Stretch] | None:
    """Cut a rising stretch where it starts or stops oscillating; None if that cannot be told."""

    def deciding(at: ArrayLike) -> Complex:
        """On a rising stretch an even number of exponents grow, so the second of them decides."""
        return model.exponents(omega, np.atleast_1d(at), True)[:, 1:2].ravel()

    # At a fold one exponent is zero, so the tests stay just inside the ends.
    count = int(np.clip(2 * level.size, FEWEST_TESTS, MOST_TESTS))
    places = np.linspace(0, level.size - 1, count).clip(1e-3, level.size - 1 - 1e-3)
    tested = np.interp(places, np.arange(level.size), level)
    exponents = deciding(tested)
    if not exponents.size or np.isnan(exponents).any():
        return None

    # The growth rate may cross zero between two tests, if its hump is sharp and nearly there.
    rate = growth(exponents)
    before, middle, after = rate[:-2], rate[1:-1], rate[2:]
    is_hump = (middle > before) & (middle > after)
    humps = np.flatnonzero(is_hump & (middle < 0) & (middle > before - 2 * middle + after))
    if humps.size:
        closer = np.linspace(tested[humps], tested[humps + 2], CLOSER_TESTS + 2)[1:-1].ravel()
        tested, order = np.unique(np.append(tested, closer), return_index=True)
        exponents = np.append(exponents, deciding(closer))[order]

    unstable = growth(exponents) > 0
    onsets = [
        brentq(lambda at: growth(deciding(at))[0], *tested[i : i + 2], xtol=1e-6 * tested[i + 1])
        for i in np.flatnonzero(np.diff(unstable))
    ]
    beats = abs((deciding(onsets) if onsets else exponents[[exponents.real.argmax()]]).imag)
    kinds = ("oscillatory", "stable") if unstable[0] else ("stable", "oscillatory")
    stretches = []
    for i, (low, high) in enumerate(pairwise([level[0], *onsets, level[-1]])):
        own = np.array([low, *level[(level > low) & (level < high)], high])
        stretches.append(Stretch(kinds[i % 2], own, float(beats[max(i - 1, 0)])))
    return stretches
