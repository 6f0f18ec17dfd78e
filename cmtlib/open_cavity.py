"""Coupled mode theory for a real stack: asymmetric, absorbing and dispersive.

The profile is the field at the pole, which leaves through both ports. Its energy balance splits
the decay rate into three parts, and first-order perturbation theory gives the Kerr shift.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .cavity import Cavity
from .linear import outgoing_solution
from .mode import quadrature
from .resonance import Resonance
from .stack import Stack
from .validate import Complex, Real


@dataclass(frozen=True)
class OpenCavity:
    """One mode with three ways to decay, driven from the left::

        gamma_left <--  omega0  --> gamma_right
                          |
                   gamma_absorption

    A stored energy W sends the intensity 2 γ_right W out to the right, and lowers the resonance
    by `shift_per_energy` × W.
    """

    omega0: float
    gamma_left: float
    gamma_right: float
    gamma_absorption: float
    shift_per_energy: float

    @property
    def gamma(self) -> float:
        """The total decay rate."""
        return self.gamma_left + self.gamma_right + self.gamma_absorption

    @property
    def Q(self) -> float:
        """The loaded quality factor."""
        return self.omega0 / (2 * self.gamma)

    @property
    def peak_transmission(self) -> float:
        """4 γ_left γ_right / γ²."""
        return 4 * self.gamma_left * self.gamma_right / self.gamma**2

    @property
    def I0(self) -> float:
        """The transmitted intensity that lowers the resonance by γ; negative for n₂ < 0."""
        shift = self.shift_per_energy
        return 2 * self.gamma * self.gamma_right / shift if shift else np.inf

    def reversed(self) -> "OpenCavity":
        """Return the cavity as seen from the other side."""
        return replace(self, gamma_left=self.gamma_right, gamma_right=self.gamma_left)

    def input_intensity(self, omega: ArrayLike, output: ArrayLike) -> Real:
        """Return the incident intensity that transmits `output`."""
        return self._ideal().input_intensity(omega, output) / self.peak_transmission

    def switching_intensities(self, omega: float) -> Real:
        """Return the inputs at the two folds, in order of rising output, or none."""
        return self._ideal().switching_intensities(omega) / self.peak_transmission

    def _ideal(self) -> Cavity:
        if not self.peak_transmission > 0:
            raise ValueError(f"the resonance at omega = {self.omega0:g} transmits nothing")
        return Cavity(self.omega0, self.gamma, self.I0)


def open_cavity(stack: Stack, resonance: Resonance) -> OpenCavity:
    """Return the coupled-mode model of one resonance of any stack, with no fitting.

    >>> from cmtlib import find_resonance, from_formula
    >>> stack = from_formula("(HL)^7(LH)^8")
    >>> cavity = open_cavity(stack, find_resonance(stack, (0.9, 1.1)))
    >>> round(cavity.gamma_left / cavity.gamma_right, 2), round(cavity.peak_transmission, 3)
    (2.2, 0.859)
    """
    pole, omega = resonance.pole, resonance.pole.real
    x_nm, weights, layer = quadrature(stack, omega)
    E, H = decaying_mode(stack, pole, np.concatenate([[0], x_nm, [stack.thickness_nm]]))
    left, right = abs((E * H.conj()).real[[0, -1]])
    E2, H2 = abs(E[1:-1]) ** 2, abs(H[1:-1]) ** 2
    dx = stack.wavenumber(weights)  # lengths in units of c/ω_ref, to match the unit of time

    index = stack.indices(omega)
    loss = (omega * index**2).imag
    storage = (loss - (pole * stack.indices(pole) ** 2).imag) / resonance.gamma  # d(ωε)/dω
    kerr = index.real**2 * [each.n2_cm2_per_MW for each in stack.layers]
    energy = dx @ (storage[layer] * E2 + H2) / 2
    absorbed = dx @ (loss[layer] * E2)
    shift = omega * dx @ (kerr[layer] * E2**2) / energy**2
    rates = (float(power / (2 * energy)) for power in (left, right, absorbed))
    return OpenCavity(omega, next(rates), next(rates), next(rates), float(shift))


def decaying_mode(stack: Stack, pole: complex, x_nm: Real) -> tuple[Complex, Complex]:
    """Return E and H of the mode at `pole`, with E = 1 near its peak.

    Each half is integrated inwards from its own port, which is the stable direction.
    """
    E, H, growth = outgoing_solution(stack, pole, x_nm)
    E_left, H_left, growth_left = outgoing_solution(
        stack.reversed(), pole, stack.thickness_nm - x_nm
    )
    joint = np.argmax(growth + growth_left + np.log(abs(E * E_left) + 1e-300))
    right = x_nm >= x_nm[joint]
    scale = np.exp(np.where(right, growth - growth[joint], growth_left - growth_left[joint]))
    scale = scale / np.where(right, E[joint], E_left[joint])
    return np.where(right, E, E_left) * scale, np.where(right, H, -H_left) * scale
