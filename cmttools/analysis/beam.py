"""What a real beam's spread of angles does to the line."""

import numpy as np
from scipy.special import i0e

from cmtlib.films.linear import spectrum
from cmtlib.films.stack import Stack


def beam_peak(
    stack: Stack, omega: float, waist_um: float, in_reflection: bool
) -> tuple[float, float]:
    """Return T (or 1 − R) at the line's centre for a Gaussian beam, and for a plane wave.

    The beam is its angular spectrum. At normal incidence that is half s and half p. A tilted beam
    is taken to keep its polarisation.
    """
    spread = 1 / (1e3 * waist_um * stack.wavenumber(omega) * stack.index(stack.left, omega).real)
    centre = np.sin(np.radians(stack.incidence_deg(omega)))
    offsets = 5 * spread * np.sinh(np.linspace(-4, 4, 101)) / np.sinh(4)
    sines = np.unique((centre + offsets).clip(0, 0.9999))
    around = i0e(sines * centre / spread**2)  # the mean over the azimuth
    weight = sines * np.exp(-((sines - centre) ** 2) / (2 * spread**2)) * around

    def signal(sine: float) -> float:
        kinds = [stack.polarisation] if centre else ["s", "p"]
        each = [spectrum(stack.tilted(np.degrees(np.arcsin(sine)), kind), omega) for kind in kinds]
        return float(np.mean([1 - linear.R if in_reflection else linear.T for linear in each]))

    values = np.array([signal(sine) for sine in sines])
    return float(np.trapezoid(weight * values, sines) / np.trapezoid(weight, sines)), signal(centre)
