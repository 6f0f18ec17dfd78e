"""Linear optics of a stack. The two functions that matter are `spectrum` and `fields`.

Both start from a purely outgoing wave on the right and carry (E, H) leftwards through the layer
matrices. Growth is split off into a logarithm, so opaque layers and deep gaps cannot overflow.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .stack import Layer, Stack
from .validate import Complex, Real, finite, positive

BLOCK = 5000  # frequencies handled at once: the working set stays in the processor's cache


@dataclass(frozen=True)
class Spectrum:
    """Field amplitudes `r` and `t` for incidence from the left, and power fractions `R` and `T`."""

    r: Complex
    t: Complex
    R: Real
    T: Real

    @property
    def A(self) -> Real:
        """The absorbed fraction."""
        return 1 - self.R - self.T


def spectrum(stack: Stack, omega: ArrayLike) -> Spectrum:
    """Return the reflection and transmission of `stack` at the frequencies `omega`.

    >>> slab = Stack([Layer(500, 1.46)])
    >>> round(float(spectrum(slab, slab.omega(600)).T), 6)
    0.874362
    """
    omega = positive("omega", omega)
    r, t = np.empty((2, omega.size), complex)
    for start in range(0, omega.size, BLOCK):
        block = slice(start, start + BLOCK)
        incident, reflected, growth = left_waves(stack, omega.ravel()[block])
        r[block], t[block] = reflected / incident, np.exp(-growth) / incident
    r, t = r.reshape(omega.shape), t.reshape(omega.shape)
    ratio = stack.index(stack.right, omega).real / stack.index(stack.left, omega).real
    return Spectrum(r[()], t[()], abs(r) ** 2, ratio * abs(t) ** 2)


def fields(stack: Stack, omega: float, x_nm: ArrayLike) -> tuple[Complex, Complex]:
    """Return E and H at the positions `x_nm`, for unit intensity incident from the left.

    >>> E, H = fields(Stack([], right=3.0), 1.0, [0.0])
    >>> float(E[0].real), float(H[0].real)
    (0.5, 1.5)
    """
    omega = float(positive("omega", omega))
    E, H, growth = outgoing_solution(stack, omega, finite("x_nm", x_nm))
    incident, _, total = left_waves(stack, np.asarray(omega))
    scale = np.exp(growth - total) / (incident * np.sqrt(stack.index(stack.left, omega).real))
    return E * scale, H * scale


def layer_matrix(index: Any, vacuum_phase: Any) -> tuple[Any, Any, Any, Any]:
    """Return Eq. 82, with −i for +i, as (diagonal, upper, lower, growth).

    The elements are to be multiplied by exp(growth).
    """
    phase = index * vacuum_phase
    if np.isrealobj(phase):
        half = np.tan(phase / 2)  # one transcendental call yields both the sine and the cosine
        twice = 2 / (1 + half * half)
        cos, sin, growth = (twice - 1).astype(complex), half * twice, 0.0
    else:
        growth = abs(phase.imag)
        forward, backward = np.exp(1j * phase - growth), np.exp(-1j * phase - growth)
        cos, sin = (forward + backward) / 2, (forward - backward) / 2j
    return cos, sin * (-1j / index), sin * (-1j * index), growth


def left_waves(stack: Stack, omega: Any) -> tuple[Complex, Complex, Real]:
    """Return the incident and reflected amplitudes, over exp(growth), for unit transmission."""
    E, H, growth = deque(_interfaces(stack, omega), maxlen=1)[0]
    H = H / stack.index(stack.left, omega)
    return (E + H) / 2, (E - H) / 2, growth


def outgoing_solution(stack: Stack, omega: complex, x_nm: Real) -> tuple[Complex, Complex, Real]:
    """Return E and H, over exp(growth), of the solution that leaves on the right with E = 1."""
    edges = stack.edges_nm
    region = np.searchsorted(edges, x_nm)  # 0 is the left half-space
    anchor = np.minimum(region, len(stack.layers))
    states = np.array(list(_interfaces(stack, np.asarray(omega)))[::-1])
    E, H, growth = (column[anchor] for column in states.T)
    left, right = stack.index(stack.left, omega), stack.index(stack.right, omega)
    index = np.array([left, *stack.indices(omega), right])[region]
    phase = stack.wavenumber(omega) * (edges[anchor] - x_nm)
    cos, upper, lower, extra = layer_matrix(index, phase)
    # Beyond the stack there is one wave only, and it may decay.
    beyond, exponent = region > anchor, -1j * index * phase
    wave = np.exp(1j * exponent.imag)
    return (
        np.where(beyond, wave, cos * E + upper * H),
        np.where(beyond, index * wave, lower * E + cos * H),
        np.where(beyond, exponent.real, growth.real + extra),
    )


def _interfaces(stack: Stack, omega: Any) -> Iterator[tuple[Any, Any, Any]]:
    """Yield (E, H, growth) at each interface, from right to left."""
    wavenumber = stack.wavenumber(omega)
    index = lru_cache(8)(lambda medium: stack.index(medium, omega))

    @lru_cache(8)
    def matrix(layer: Layer) -> tuple[Any, Any, Any, Any]:
        return layer_matrix(index(layer.index), wavenumber * layer.thickness_nm)

    E = np.ones(omega.shape, complex)
    H = E * index(stack.right)
    growth = np.zeros(omega.shape)
    yield E, H, growth
    for count, layer in enumerate(reversed(stack.layers), start=1):
        cos, upper, lower, extra = matrix(layer)
        E, H = cos * E + upper * H, lower * E + cos * H
        if isinstance(extra, np.ndarray) or extra:
            growth = growth + extra
        if count % 32 == 0:
            size = abs(E) + abs(H)
            E, H, growth = E * (1 / size), H * (1 / size), growth + np.log(size)
        yield E, H, growth
