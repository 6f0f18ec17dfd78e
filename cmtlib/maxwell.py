"""The nonlinear Maxwell equations of a stack (Eqs. 78–79), with no coupled-mode approximation.

Given the transmitted wave they are an initial-value problem, solved from the exit to the entrance.
Within a layer E = a exp(−iku) + b exp(iku) at the distance u from its far side, so the linear phase
is exact and a and b change only through the Kerr term. They are advanced by the Gauss–Legendre
Runge–Kutta method, whose stages are found together by iteration.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from .stack import Layer, Stack
from .validate import Complex, Real, nonnegative, positive

MAX_KERR = 0.2  # of Δε/ε: far beyond any real Kerr medium
MAX_STEPS = 50_000
STAGES = 7
BLOCK = 1000

_roots, _weights = legendre.leggauss(STAGES)
_lagrange = np.linalg.inv(legendre.legvander(_roots, STAGES - 1))
# The Butcher tableau, on a step of unit length.
_C = (_roots[:, None] + 1) / 2
_B = _weights.astype(complex) / 2
_A = legendre.legval(_roots, legendre.legint(_lagrange, lbnd=-1)).T.astype(complex) / 2


@dataclass(frozen=True)
class Maxwell:
    """A stack as a nonlinear model, accurate to 1e-6 (relative) for Q up to about 1e8.

    Above that, round-off in the layer phases costs a few times 1e-16 Q.

    >>> from cmtlib import from_formula
    >>> model = Maxwell(from_formula("(HL)^8(LH)^8"))
    >>> round(float(model.input_intensity(0.9993, 0.1)), 4)
    0.2278
    """

    stack: Stack

    def input_intensity(self, omega: ArrayLike, output: ArrayLike) -> Real:
        """Return the incident intensity that transmits `output`.

        It is infinite if no physical input does: the stack is opaque, or the field would change
        the permittivity by more than a fifth.
        """
        return self.solve(omega, output)[0]

    def solve(self, omega: ArrayLike, output: ArrayLike) -> tuple[Real, Real, Real]:
        """Return the incident intensity, the reflected one, and the largest index change ∣Δn∣."""
        omega, output = positive("omega", omega), nonnegative("output", output)
        shape = np.broadcast_shapes(omega.shape, output.shape)
        omegas, outputs = (np.broadcast_to(each, shape).ravel() for each in (omega, output))
        result = np.empty((3, outputs.size))
        for start in range(0, outputs.size, BLOCK):
            block = slice(start, start + BLOCK)
            frequencies = omega.ravel() if omega.size == 1 else omegas[block]
            with np.errstate(over="ignore", invalid="ignore"):
                result[:, block] = _integrate(self.stack, frequencies, outputs[block])
        result[:, np.isnan(result).any(axis=0)] = np.inf
        incident, reflected, change = result.reshape(3, *shape)
        return incident, reflected, change


def _integrate(stack: Stack, omega: Real, output: Real) -> tuple[Real, Real, Real]:
    wavenumber = stack.wavenumber(omega)

    @lru_cache(8)
    def prepare(layer: Layer) -> tuple[Any, ...]:
        n = stack.index(layer.index, omega)
        phase = n * wavenumber * layer.thickness_nm
        steps = max(int(np.ceil(abs(phase).max() / 1.7)), 1) if layer.n2_cm2_per_MW else 1
        phase = phase / steps
        kerr = 1j * phase * layer.n2_cm2_per_MW * (n.real / n) ** 2
        return n, steps, kerr, np.exp(1j * phase), np.exp(1j * phase * _C), np.exp(-1j * phase * _C)

    nonlinear = np.array([layer.n2_cm2_per_MW != 0 for layer in stack.layers])
    depth = abs(stack.indices(float(omega.max()))) @ (nonlinear * np.diff(stack.edges_nm))
    if (total := depth * wavenumber.max() / 1.7) > MAX_STEPS:
        raise ValueError(
            f"the Kerr layers need {total:,.0f} steps, above the limit of {MAX_STEPS:,}; "
            "set n2 = 0 in thick substrates"
        )

    right, left = stack.index(stack.right, omega), stack.index(stack.left, omega)
    E = np.sqrt(output / right.real).astype(complex)
    H = right * E
    change = np.zeros(output.shape)
    for layer in reversed(stack.layers):
        n, steps, kerr, turn, up, down = prepare(layer)
        H = H / n
        a, b = (E + H) / 2, (E - H) / 2
        for _ in range(steps):
            if layer.n2_cm2_per_MW:
                a, b, peak = _kerr_step(a, b, kerr, up, down, abs(layer.n2_cm2_per_MW))
                change = np.maximum(change, n.real * peak)
            a, b = a / turn, b * turn
        E, H = a + b, n * (a - b)
    return left.real * abs(E + H / left) ** 2 / 4, left.real * abs(E - H / left) ** 2 / 4, change


def _kerr_step(
    a: Complex, b: Complex, kerr: Complex, up: Complex, down: Complex, n2: float
) -> tuple[Complex, Complex, Real]:
    """Advance a' = −kerr ∣E∣²E up and b' = kerr ∣E∣²E down; also return the largest Δn/n."""
    linear = a * down + b * up
    square = (linear * linear.conj()).real
    peak = n2 * square.max(axis=0)
    peak[2 * peak > MAX_KERR] = np.nan  # carried to the entrance, where it becomes infinity
    # The stages obey a Volterra equation: m iterations leave an error of bound^m / (2m)!.
    bound = 6 * 1.7**2 * np.fmax.reduce(peak, initial=0)
    source = kerr * square * linear
    error, iterations = bound / 2, 1
    while error > 1e-9:
        E = linear + up * (_A @ (source * down)) - down * (_A @ (source * up))
        source = kerr * (E * E.conj()) * E
        iterations += 1
        error *= bound / (2 * iterations * (2 * iterations - 1))
    return a - _B @ (source * up), b + _B @ (source * down), peak
