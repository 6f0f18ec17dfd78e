"""The paper's coupled mode theory in the frequency domain: one cavity, and chains of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .validate import Complex, Real, finite, nonnegative, positive


@dataclass(frozen=True)
class Cavity:
    """A lossless, mirror-symmetric cavity between two ports (Eqs. 67–68)::

        u+ -->  .-----.  --> v-
                |  A  |
        u- <--  '-----'  <-- v+

    `omega0` is the resonance and `gamma` its half-width. `I0` is the transmitted intensity that
    lowers the resonance by `gamma`: negative for n₂ < 0, infinite for a linear cavity. The sign of
    `g` (Eq. 36) is the parity. `kerr` holds Γ_AAAA, Γ_AABB and Γ_BBBB over γ (Eq. 61) for the
    two-mode model; without it, that model gives `I0` to the dominant mode alone.

    >>> cavity = Cavity(omega0=1.0, gamma=1e-3, I0=2.0)
    >>> round(float(cavity.input_intensity(0.997, 6.0)), 9)  # pulled into resonance
    6.0
    """

    omega0: float
    gamma: float
    I0: float = np.inf
    g: float = 1.0
    kerr: tuple[float, float, float] | None = None

    def __post_init__(self) -> None:
        for name in ("omega0", "gamma"):
            object.__setattr__(self, name, float(positive(name, getattr(self, name))))
        if np.iscomplexobj(self.I0) or not abs(self.I0) > 0:
            raise ValueError(f"I0 must be a real number other than 0, got {self.I0}")
        if abs(finite("g", self.g)) > 1:
            raise ValueError(f"g must lie between -1 and 1, got {self.g}")
        if self.kerr is not None:
            if (kerr := finite("kerr", self.kerr)).shape != (3,):
                raise ValueError(f"kerr must hold three numbers, got {self.kerr!r}")
            object.__setattr__(self, "kerr", tuple(kerr.tolist()))

    @property
    def Q(self) -> float:
        """The quality factor ω₀/2γ."""
        return self.omega0 / (2 * self.gamma)

    @property
    def parity(self) -> int:
        """+1 if the even standing wave dominates, −1 if the odd one does."""
        return 1 if self.g >= 0 else -1

    def detuning(self, omega: ArrayLike, intensity: ArrayLike = 0.0) -> Real:
        """Return δω_eff/γ, the detuning from the resonance shifted by `intensity` = ∣A∣²."""
        shift = nonnegative("intensity", intensity) / self.I0
        return (positive("omega", omega) - self.omega0) / self.gamma + shift

    def input_intensity(self, omega: ArrayLike, output: ArrayLike) -> Real:
        """Return the incident intensity that transmits `output` (Eq. 71)."""
        output = nonnegative("output", output)
        return output * (1 + self.detuning(omega, output) ** 2)

    def switching_intensities(self, omega: float) -> Real:
        """Return the inputs at the two folds of Eq. 71, in order of rising output, or none."""
        delta = float(self.detuning(omega)) * np.sign(self.I0)
        if delta >= -np.sqrt(3) or np.isinf(self.I0):
            return np.empty(0)
        folds = (-2 * delta + np.array([-1, 1]) * np.sqrt(delta**2 - 3)) / 3
        return self.input_intensity(omega, folds * abs(self.I0))

    def amplitudes(self, omega: float, drive: complex) -> Complex:
        """Return every root A of Eq. 70, in order of size. `drive` is u₊ ± v₊."""
        delta, kerr = (
            float(self.detuning(omega)),
            float(finite("|drive|", abs(drive))) ** 2 / self.I0,
        )
        roots = np.roots([1, 2 * delta, 1 + delta**2, -kerr]) if kerr else np.zeros(1)
        shifts = roots.real[abs(roots.imag) <= 1e-7 * abs(roots)]  # |A|²/I₀
        return drive / (1 - 1j * (delta + shifts[np.argsort(abs(shifts))]))

    def scattering_matrix(self, omega: ArrayLike, intensity: ArrayLike = 0.0) -> Complex:
        """Return the one-mode matrix of Eq. 69 at ∣A∣² = `intensity`. Rows are u₋ and v₋."""
        delta = self.detuning(omega, intensity)
        return _symmetric(self.parity * 1j * delta / (1 - 1j * delta), 1 / (1 - 1j * delta))

    def travelling_wave_matrix(self, omega: ArrayLike) -> Complex:
        """Return the linear scattering matrix of Eq. 30, which is first order in the detuning."""
        delta = self.detuning(omega)
        return _symmetric(self.g * 1j * delta / (1 - 1j * delta), 1 / (1 - 1j * delta))

    def standing_wave_matrix(self, omega: ArrayLike) -> Complex:
        """Return the linear scattering matrix of the two-mode model, Eqs. 46, 49 and 50."""
        delta = self.detuning(omega)
        A, B = 1 / (1 - 0.5j * (1 + self.g) * delta), 1 / (1 - 0.5j * (1 - self.g) * delta)
        return _symmetric(A - B, A + B - 1)

    def transfer_matrix(self, omega: float, v_minus: complex, v_plus: complex) -> Complex:
        """Return Eq. 73, which maps (v₋, v₊) to (u₊, u₋)."""
        sign = self.parity
        delta = self.detuning(omega, abs(v_plus + sign * v_minus) ** 2)
        return np.eye(2) - 1j * delta * np.array([[1, sign], [-sign, -1]])


@dataclass(frozen=True)
class Chain:
    """Cavities in the order that light meets them, joined through Eq. 73.

    `links` holds the phase that a wave gains from each cavity to the next; by default none.

    >>> pair = Chain([Cavity(1.0, 2e-3, 5.0, g=-1), Cavity(1.0, 1e-3, 1.0)])
    >>> [round(float(c.input_intensity(0.998, 1.0)), 2) for c in (pair, pair.reversed())]
    [2.0, 12.8]
    """

    cavities: Sequence[Cavity]
    links: Sequence[float] = ()

    def __post_init__(self) -> None:
        cavities = tuple(self.cavities)
        if not cavities or not all(isinstance(cavity, Cavity) for cavity in cavities):
            raise ValueError(f"a chain needs one Cavity or more, got {self.cavities!r}")
        links = tuple(finite("links", self.links).tolist()) or (0.0,) * (len(cavities) - 1)
        if len(links) != len(cavities) - 1:
            raise ValueError(
                f"{len(cavities)} cavities need {len(cavities) - 1} link phases, got {len(links)}"
            )
        object.__setattr__(self, "cavities", cavities)
        object.__setattr__(self, "links", links)

    def reversed(self) -> "Chain":
        """Return the chain as seen from the other side."""
        return Chain(self.cavities[::-1], self.links[::-1])

    def input_intensity(self, omega: ArrayLike, output: ArrayLike) -> Real:
        """Return the incident intensity that transmits `output`."""
        return abs(self._walk(omega, output)[0]) ** 2

    def amplitudes(self, omega: ArrayLike, output: ArrayLike) -> Complex:
        """Return each cavity's steady amplitude, along the last axis, for a real positive input."""
        incident, amplitudes = self._walk(omega, output)
        turn = np.exp(-1j * np.angle(incident))
        return np.stack([amplitude * turn for amplitude in amplitudes[::-1]], axis=-1)

    def _walk(self, omega: ArrayLike, output: ArrayLike) -> tuple[Any, list[Any]]:
        """Apply Eq. 73 from the exit to the entrance; return u₊ and the amplitudes met."""
        omega = positive("omega", omega)[()]
        forward: Any = np.sqrt(nonnegative("output", output))
        backward: Any = 0.0
        amplitudes = []
        for cavity, link in zip(self.cavities[::-1], (0.0, *self.links[::-1]), strict=True):
            if link:
                forward, backward = forward * np.exp(-1j * link), backward * np.exp(1j * link)
            even = cavity.g >= 0
            A = forward + backward if even else forward - backward
            shift = (A * A.conjugate()).real * (1 / cavity.I0)
            change = ((omega - cavity.omega0) / cavity.gamma + shift) * A * 1j
            forward, backward = forward - change, backward + change if even else backward - change
            amplitudes.append(A)
        return forward, amplitudes


def as_chain(model: Cavity | Chain) -> Chain:
    """Return a chain as it is, and a cavity as a chain of one."""
    return model if isinstance(model, Chain) else Chain([model])


def _symmetric(r: Any, t: Any) -> Complex:
    return np.moveaxis(np.array([[r, t], [t, r]]), (0, 1), (-2, -1))
