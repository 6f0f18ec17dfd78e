"""Refractive indices, constant or dispersive."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .validate import Complex, Real, interval, positive


def passive_index(name: str, index: ArrayLike) -> Complex:
    """Return `index` as a complex array if it can be the n + ik of a passive medium."""
    if np.asarray(index).dtype.kind not in "iufc":
        raise ValueError(f"{name} must be a number n + ik or a Material, got {index!r}")
    values = np.asarray(index, dtype=complex)
    sane = (values.real >= 1e-6) & (abs(values) <= 1e6)
    if not sane.all():
        bad = np.real_if_close(values[~sane]).flat[0]
        raise ValueError(f"{name} must be finite, with n between 1e-6 and 1e6, got {bad:g}")
    if (values.imag < 0).any():
        raise ValueError(
            f"{name} has k = {values.imag.min():g}, but the sign convention is n + ik with k > 0 "
            "for loss; flip the sign of data written as n - ik (gain is not modelled)"
        )
    return values


@dataclass(frozen=True)
class Material:
    """A dispersive medium: `function` maps wavelengths inside `range_nm` to n + ik.

    >>> glass = Material("Cauchy glass", (400, 900), lambda nm: 1.5 + 4000 / nm**2)
    >>> float(glass.index(500).real)
    1.516
    """

    name: str
    range_nm: tuple[float, float]
    function: Callable[[Real], ArrayLike] = field(repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "range_nm", interval("range_nm", self.range_nm))

    def index(self, wavelength_nm: ArrayLike) -> Complex:
        """Return n + ik. A wavelength outside the data is an error, never an extrapolation."""
        wavelength = positive("wavelength_nm", wavelength_nm)
        low, high = self.range_nm
        outside = (wavelength < low * (1 - 1e-12)) | (wavelength > high * (1 + 1e-12))
        if outside.any():
            raise ValueError(
                f"{wavelength[outside].flat[0]:g} nm is outside the range of {self.name!r}, "
                f"{low:g} to {high:g} nm"
            )
        return passive_index(self.name, self.function(wavelength.clip(low, high)))

    def continued(self, wavelength_nm: Complex) -> Complex:
        """Return the index at a complex frequency ω' + iω'', given as 2πc/ω.

        The continuation is first order in ω'', with the slope taken between ω' − ω'' and
        ω' + ω''. A pole thus feels the dispersion that its own line sees, even in a kinked table.
        """
        frequency = 1 / wavelength_nm
        centre = self.index(1 / frequency.real)
        lowest, highest = 1 / self.range_nm[1], 1 / self.range_nm[0]
        reach = np.maximum(abs(frequency.imag), 1e-7 * frequency.real)
        above = np.minimum(frequency.real + reach, highest)
        below = np.maximum(frequency.real - reach, lowest)
        slope = (self.index(1 / above) - self.index(1 / below)) / (above - below)
        return centre + 1j * frequency.imag * slope
