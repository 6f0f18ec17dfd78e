"""Layers, and stacks of them between two half-spaces."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .material import Material, passive_index
from .validate import Real, finite, nonnegative, positive

MAX_LAYERS = 10_000
MAX_THICKNESS_NM = 1e7
LIGHT_NM_PER_PS = 299_792.458


@dataclass(frozen=True)
class Layer:
    """A uniform film with index n + ik and Kerr term Δε = 2 n² n₂ ∣E∣².

    >>> Layer(thickness_nm=332.0, index=1.6 + 2e-5j, n2_cm2_per_MW=1e-5, name="polymer").name
    'polymer'
    """

    thickness_nm: float
    index: complex | Material
    n2_cm2_per_MW: float = 0.0
    name: str = ""

    def __post_init__(self) -> None:
        if nonnegative("thickness_nm", self.thickness_nm) > MAX_THICKNESS_NM:
            raise ValueError(
                f"thickness_nm must be at most {MAX_THICKNESS_NM:g} (1 cm), "
                f"got {self.thickness_nm:g}; make a substrate a half-space"
            )
        if np.iscomplexobj(self.n2_cm2_per_MW):
            raise ValueError(
                f"n2 must be real, got the complex value {self.n2_cm2_per_MW}: "
                "two-photon absorption is not modelled"
            )
        finite("n2_cm2_per_MW", self.n2_cm2_per_MW)
        if not isinstance(self.index, Material):
            passive_index("index", self.index)


@dataclass(frozen=True)
class Stack:
    """Layers in the order that light meets them, between two linear half-spaces::

        left | layers[0] | layers[1] | ... | right        x = 0 at the first interface

    Frequencies `omega` are in units of 2πc / `reference_nm`.

    >>> slab = Stack([Layer(500, 1.46)], right=1.52, reference_nm=600)
    >>> slab.thickness_nm, float(slab.omega(1200))
    (500.0, 0.5)
    """

    layers: Sequence[Layer]
    left: complex | Material = 1.0
    right: complex | Material = 1.0
    reference_nm: float = 700.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "layers", tuple(self.layers))
        if len(self.layers) > MAX_LAYERS:
            raise ValueError(f"a stack has at most {MAX_LAYERS:,} layers, got {len(self.layers):,}")
        for layer in self.layers:
            if not isinstance(layer, Layer):
                raise ValueError(f"layers must be Layer objects, got {layer!r}")
        positive("reference_nm", self.reference_nm)
        for name, medium in (("left", self.left), ("right", self.right)):
            if not isinstance(medium, Material):
                passive_index(name, medium)

    @property
    def edges_nm(self) -> Real:
        """Positions of the interfaces, from 0 to the total thickness."""
        return np.cumsum([0.0, *(layer.thickness_nm for layer in self.layers)])

    @property
    def thickness_nm(self) -> float:
        """Total thickness."""
        return float(self.edges_nm[-1])

    @property
    def omega_range(self) -> tuple[float, float]:
        """The frequencies between which every material has data."""
        media = [self.left, self.right, *(layer.index for layer in self.layers)]
        ranges = [(1e-9, np.inf), *(m.range_nm for m in media if isinstance(m, Material))]
        shortest, longest = zip(*ranges, strict=True)
        return self.reference_nm / min(longest), self.reference_nm / max(shortest)

    @property
    def time_unit_ps(self) -> float:
        """The unit of time, 1/ω_ref, in picoseconds."""
        return self.reference_nm / (2 * np.pi * LIGHT_NM_PER_PS)

    def reversed(self) -> "Stack":
        """Return the stack as seen from the other side."""
        return replace(self, layers=self.layers[::-1], left=self.right, right=self.left)

    def omega(self, wavelength_nm: ArrayLike) -> Real:
        """Convert vacuum wavelengths to frequencies."""
        return self.reference_nm / positive("wavelength_nm", wavelength_nm)

    def wavenumber(self, omega: Any) -> Any:
        """Return ω/c in 1/nm."""
        return omega * (2 * np.pi / self.reference_nm)

    def index(self, medium: complex | Material, omega: Any) -> Any:
        """Return the index of one of the stack's media at real or complex frequencies."""
        if not isinstance(medium, Material):
            return medium if medium.imag else medium.real
        wavelength = self.reference_nm / np.asarray(omega)
        return medium.continued(wavelength) if np.iscomplexobj(omega) else medium.index(wavelength)

    def indices(self, omega: complex) -> Any:
        """Return the index of every layer at one frequency."""
        known = {m: self.index(m, omega) for m in {layer.index for layer in self.layers}}
        return np.array([known[layer.index] for layer in self.layers], dtype=complex)
