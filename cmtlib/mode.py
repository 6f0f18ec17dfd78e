"""The paper's recipe: every parameter of a cavity is an integral over its mode profile."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .cavity import Cavity
from .linear import fields, spectrum
from .stack import Stack
from .validate import Complex, Real, whole

NODES, WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True, eq=False)
class Mode:
    """The travelling wave of unit flux at a frequency of full transmission, in any dimension.

    The arrays are sampled on a quadrature rule, so that ∫f dV is ``(weights * f).sum()``. The
    wave gains `phase` between the reference planes, and `E` has the phase −`phase`/2 on the first.
    In a mirror-symmetric structure its real part is then even and its imaginary part odd.
    `stack_mode` and `Crystal.mode` make one.
    """

    omega: float
    wavenumber: float  #: ω/c, in the inverse of the unit of length
    length: float  #: the distance between the reference planes
    phase: float
    weights: Real
    permittivity: Real
    nonlinearity: Real  #: ε n₂
    E: Complex

    def integral(self, values: Any) -> Any:
        """Integrate sampled values over the cavity."""
        return (self.weights * values).sum().item()

    @property
    def norm(self) -> float:
        """∫ε∣E∣² dV, half of Eq. 24."""
        return self.integral(self.permittivity * abs(self.E) ** 2)

    @property
    def g(self) -> complex:
        """The overlap of the two travelling waves (Eq. 25); real under mirror symmetry."""
        return self.integral(self.permittivity * self.E**2) / self.norm

    @property
    def group_velocity(self) -> float:
        """Eq. 28, in units of c."""
        return self.length / self.norm

    @property
    def Q(self) -> float:
        """The quality factor (Eqs. 31 and 77)."""
        return self.wavenumber * self.norm / 2

    @property
    def gamma(self) -> float:
        """The decay rate (Eqs. 31 and 75), in the unit of `omega`."""
        return self.omega / (2 * self.Q)

    @property
    def I0(self) -> float:
        """The characteristic intensity (Eq. 76), or in two dimensions the power per length."""
        strength = self.wavenumber * self.integral(self.nonlinearity * abs(self.E) ** 4)
        return 1 / strength if strength else np.inf

    def Gamma(self, p: int) -> float:
        """Return Eq. 61 with `p` factors of E_A and 4 − `p` of E_B, in units of γ per intensity."""
        product = self.E.real ** whole("p", p, 0, 4) * self.E.imag ** (4 - p)
        return 2 * self.wavenumber * self.integral(self.nonlinearity * product)

    def cavity(self) -> Cavity:
        """Return the coupled-mode model of this resonance."""
        if abs(self.g.imag) > 1e-4:
            raise ValueError(
                f"g = {self.g:.4f} is not real, so the structure has no mirror symmetry; "
                "use open_cavity, or split it into a Chain"
            )
        kerr = self.Gamma(4), self.Gamma(2), self.Gamma(0)
        return Cavity(self.omega, self.gamma, self.I0, min(max(self.g.real, -1), 1), kerr)


def stack_mode(stack: Stack, omega: float) -> Mode:
    """Return the mode of a lossless stack that transmits fully at `omega`.

    >>> from cmtlib import from_formula
    >>> mode = stack_mode(from_formula("(HL)^8(LH)^8"), 1.0)
    >>> round(mode.Q), round(mode.I0, 5), mode.cavity().parity
    (2060, 0.05695, 1)
    """
    response = spectrum(stack, omega)
    if response.T < 1 - 1e-6 or not stack.thickness_nm:
        raise ValueError(
            f"the paper's mode needs layers that transmit fully, but T = {response.T:.6g} at "
            f"omega = {omega:g}; use a resonance's peak_omega, or open_cavity for a real stack"
        )
    x_nm, weights, layer = quadrature(stack, omega)
    phase = float(np.angle(response.t))
    permittivity = stack.indices(omega).real[layer] ** 2
    n2 = np.array([each.n2_cm2_per_MW for each in stack.layers])[layer]
    E = fields(stack, omega, x_nm)[0] * np.exp(-0.5j * phase)
    wavenumber, length = stack.wavenumber(omega), stack.thickness_nm
    return Mode(omega, wavenumber, length, phase, weights, permittivity, permittivity * n2, E)


def quadrature(stack: Stack, omega: float) -> tuple[Real, Real, Any]:
    """Return Gauss nodes in nm, their weights and their layers: eight nodes per quarter wave."""
    edges = stack.edges_nm
    quarters = abs(stack.indices(omega)) * np.diff(edges) * stack.wavenumber(omega) / (np.pi / 2)
    pieces = np.maximum(np.ceil(quarters - 0.05), 1).astype(int)
    if pieces.sum() > 500_000:
        raise ValueError(f"the stack is {pieces.sum():,} quarter waves thick; the limit is 500,000")
    layer = np.repeat(np.arange(pieces.size), pieces)
    width = (np.diff(edges) / pieces)[layer, None]
    x_nm = np.cumsum(width)[:, None] + width * (NODES - 1) / 2
    return x_nm.ravel(), (width * WEIGHTS / 2).ravel(), np.repeat(layer, NODES.size)
