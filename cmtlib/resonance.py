"""Find the resonances of a stack, however narrow, as poles of its transmission.

Across a resonance the phase of t gains π. That phase can be computed already unwrapped, so a line
that falls between two samples still shows as a step between them. We subdivide until every step
is resolved, and start Newton's method from each.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq

from .linear import left_waves, spectrum
from .stack import Layer, Stack
from .validate import Complex, Real, interval

MIN_Q, MAX_Q = 2.0, 1e12
MAX_RESONANCES = 2000


class NoResonanceError(ValueError):
    """The range that was searched holds no resonance."""


@dataclass(frozen=True)
class Resonance:
    """A pole ω₀ − iγ of t, and the highest transmission within γ of it."""

    pole: complex
    peak_omega: float
    peak_transmission: float

    @property
    def gamma(self) -> float:
        """The amplitude decay rate, which is the half-width of an isolated line."""
        return -self.pole.imag

    @property
    def Q(self) -> float:
        """The quality factor of the pole."""
        return self.pole.real / (2 * self.gamma)


def find_resonances(stack: Stack, between: tuple[float, float]) -> list[Resonance]:
    """Return every resonance with its frequency `between` two values, in rising order.

    Raises `NoResonanceError` if there is none, and `ValueError` for a line too narrow for double
    precision (Q above 1e12). A pole does not count if its Q is below 2, or if it is over two of
    the stack's fringes wide, since it then leaves no peak in the spectrum.

    >>> from cmtlib import from_formula
    >>> [round(line.Q) for line in find_resonances(from_formula("(HL)^8(LH)^8"), (0.9, 1.1))]
    [2058]
    """
    low, high = interval("between", between)
    transit = stack.wavenumber(1) * abs(stack.indices(low)) @ np.diff(stack.edges_nm) + 1
    seeds = _seeds(stack, low, high)
    # A broad pole under several narrow ones hardly shows on the axis, so start from below too.
    seeds = np.append(seeds, seeds.real[::2] - 1j * min(np.pi / transit, low / (4 * MIN_Q)))
    poles = np.empty(0, complex)
    while True:  # known poles are divided out, which uncovers any that hide behind them
        merged = _distinct(
            np.concatenate([poles, _newton(stack, seeds, poles, low, high, transit)])
        )
        if merged.size <= poles.size:
            break
        poles = merged
    poles = poles[-poles.imag * transit < np.pi]
    if not poles.size:
        raise NoResonanceError(
            f"no resonance between omega = {low:g} and {high:g} "
            f"({stack.reference_nm / high:g} to {stack.reference_nm / low:g} nm)"
        )
    peaks = _peaks(stack, poles)
    heights = spectrum(stack, peaks).T
    return list(map(Resonance, poles.tolist(), peaks.tolist(), heights.tolist()))


def find_resonance(stack: Stack, between: tuple[float, float]) -> Resonance:
    """Return the sharpest resonance that `find_resonances` finds.

    >>> from cmtlib import from_formula, thue_morse
    >>> round(find_resonance(from_formula(thue_morse(7)), (0.69, 0.72)).peak_omega, 6)
    0.705465
    """
    return max(find_resonances(stack, between), key=lambda line: line.Q)


def linewidth(stack: Stack, resonance: Resonance) -> float:
    """Return the full width at half maximum of the transmission peak.

    >>> from cmtlib import from_formula
    >>> stack = from_formula("(HL)^8(LH)^8")
    >>> round(1 / linewidth(stack, find_resonance(stack, (0.9, 1.1))), 2)
    2057.86
    """

    def excess(halfwidths: Real | float) -> Real:
        omega = np.clip(resonance.peak_omega + halfwidths * resonance.gamma, *stack.omega_range)
        return spectrum(stack, omega).T - resonance.peak_transmission / 2

    width = 0.0
    for side in (-1, 1):
        steps = side * np.linspace(0, min(6, resonance.Q), 49)
        values = excess(steps)
        first = int(np.argmax(values < 0))
        if first == 0:
            raise ValueError(
                f"the line at omega = {resonance.peak_omega:g} never falls to half its height"
            )
        width += abs(brentq(excess, steps[first - 1], steps[first], xtol=1e-10))
    return width * resonance.gamma


def transmission_phase(stack: Stack, omega: Real) -> Real:
    """Return arg t as a continuous function of frequency.

    t is a product of layer phases and interface factors. Each factor is a ratio of two
    admittances with positive real parts, so its principal argument never wraps.
    """
    index = lru_cache(8)(lambda medium: stack.index(medium, omega))
    wavenumber = stack.wavenumber(omega)
    behind, r, phase = index(stack.right), 0j, np.zeros(omega.shape)
    for layer in (*stack.layers[::-1], Layer(0, stack.left)):
        n = index(layer.index)
        E, H = n * (1 + r), behind * (1 - r)
        crossing = n * wavenumber * layer.thickness_nm
        phase += crossing.real - np.angle((E + H) / behind)
        behind, r = n, (E - H) / (E + H) * np.exp(2j * crossing)
    return phase + np.angle(behind) - np.angle(index(stack.right))


def _seeds(stack: Stack, low: float, high: float) -> Complex:
    """Return first guesses: one for each π/2 of phase, at the depth that the delay suggests."""
    omega = np.linspace(low, high, 9)
    phase = transmission_phase(stack, omega)
    if (count := abs(phase[-1] - phase[0]) / np.pi) > MAX_RESONANCES:
        raise ValueError(
            f"the range holds about {count:,.0f} fringes, above the limit of {MAX_RESONANCES:,}; "
            "narrow it, or make a thick substrate a half-space"
        )
    while (steep := np.flatnonzero(abs(np.diff(phase)) > np.pi / 4)).size:
        width = np.diff(omega)[steep]
        if (width / omega[steep]).min() < 0.1 / MAX_Q:
            raise _too_narrow(stack, omega[steep[width.argmin()]])
        new = (omega[steep, None] + width[:, None] * np.arange(1, 6) / 6).ravel()
        omega, order = np.unique(np.concatenate([omega, new]), return_index=True)
        phase = np.concatenate([phase, transmission_phase(stack, new)])[order]
    middle = (omega[1:] + omega[:-1]) / 2
    delay = np.maximum(np.diff(phase) / np.diff(omega), 4 * MIN_Q / middle)
    chosen = np.diff(phase // (np.pi / 2)) != 0
    chosen[1:-1] |= (delay[1:-1] > delay[2:]) & (delay[1:-1] > delay[:-2])
    chosen[[0, -1]] = True
    return (middle - 1j / delay)[chosen]


def _newton(
    stack: Stack, seeds: Complex, known: Complex, low: float, high: float, transit: float
) -> Complex:
    """Return the zeros of 1/t that the seeds lead to, with the nearest known ones divided out."""
    omega, found = seeds, [np.empty(0, complex)]
    for _ in range(30):
        h = np.minimum(0.01 * abs(omega.imag), 0.01 / transit) + 1e-14 * omega.real
        value, _, growth = left_waves(stack, omega + 1j * h * np.array([[0], [1], [-1]]))
        with np.errstate(all="ignore"):  # a seed that goes astray is dropped below
            value = value * np.exp(growth - growth[0])
            slope = (value[1] - value[2]) / (2j * h)
            if known.size:
                first = (np.searchsorted(known.real, omega.real) - 4).clip(
                    0, max(known.size - 8, 0)
                )
                near = known[first[:, None] + np.arange(min(8, known.size))]
                slope -= value[0] * (1 / (omega[:, None] - near)).sum(axis=1)
            target = omega - value[0] / slope
            inside = target.real.clip(low, high) - 1j * abs(target.imag)
            plausible = abs(target.imag) < inside.real / (2 * MIN_Q)
            tolerance = 1e-8 * abs(omega.imag) + 4e-15 * omega.real
            found.append(target[plausible & (abs(target - omega) < tolerance)])
            leaving = (inside.real == omega.real) & (inside.real != target.real)
            omega = inside[plausible & ~leaving & (abs(target - omega) >= tolerance)]
        if not omega.size:
            break
    poles = np.concatenate(found)
    if (narrow := poles[-2 * MAX_Q * poles.imag < poles.real]).size:
        raise _too_narrow(stack, narrow[0].real)
    return poles


def _distinct(poles: Complex) -> Complex:
    kept: list[complex] = []
    for pole in np.sort(poles):
        if all(abs(pole - other) > 1e-14 * pole.real - 1e-5 * pole.imag for other in kept[-8:]):
            kept.append(pole)
    return np.array(kept, dtype=complex)


def _peaks(stack: Stack, poles: Complex) -> Real:
    """Zoom in on the highest T near each pole; 1/T is a parabola there."""
    omega, gamma = poles.real, -poles.imag
    low, high = np.clip([omega - gamma, omega + gamma], *stack.omega_range)
    rows = np.arange(poles.size)
    for step in (gamma / 8, gamma / 64, gamma / 512):
        grid = (omega[:, None] + step[:, None] * np.arange(-8, 9)).clip(low[:, None], high[:, None])
        T = spectrum(stack, grid).T
        best = T.argmax(axis=1)
        omega = grid[rows, best]
    before, centre, after = (T[rows, (best + i).clip(0, 16)] for i in (-1, 0, 1))
    summit = (centre > before) & (centre > after)
    curvature = np.where(summit, before - 2 * centre + after, -np.inf)
    return omega + step * (before - after) / (2 * curvature)


def _too_narrow(stack: Stack, omega: float) -> ValueError:
    return ValueError(
        f"the resonance near {stack.reference_nm / omega:.9g} nm has Q above {MAX_Q:g}, "
        "beyond what double precision resolves; leave it out of the range"
    )
