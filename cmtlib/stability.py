"""Stability of the steady states of Eqs. 67–68, from the eigenvalues of their Jacobian."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .cavity import Cavity, Chain, as_chain
from .network import assemble
from .validate import Complex, positive


def eigenvalues(model: Cavity | Chain, omega: ArrayLike, output: ArrayLike) -> Complex:
    """Return the exponents λ of small disturbances exp(λt) about the state that transmits `output`.

    They lie along the last axis, the fastest-growing first.

    >>> (eigenvalues(Cavity(1.0, 1e-3, 1.0), 0.997, 2.0).real / 1e-3).round(4)
    array([ 0.7321, -2.7321])
    """
    chain = as_chain(model)
    network = assemble(chain)
    A = chain.amplitudes(omega, output)[..., None, :]
    kerr = 1j * network.mixing * network.gamma * network.self_kerr
    # d(δA)/dt = P δA + Q δA*, written out in real and imaginary parts.
    P, Q = network.linear(positive("omega", omega)) + 2 * kerr * abs(A) ** 2, kerr * A**2
    jacobian = np.block([[(P + Q).real, (Q - P).imag], [(P + Q).imag, (P - Q).real]])
    return np.sort(np.linalg.eigvals(jacobian).astype(complex))[..., ::-1]


def classify(model: Cavity | Chain, omega: ArrayLike, output: ArrayLike) -> NDArray[np.str_]:
    """Label steady states "stable", "saddle" or "oscillatory".

    At a saddle an odd number of exponents grow, so one of them is real. In an oscillatory state
    they grow in pairs, which are complex except in a sliver beside a fold.

    >>> classify(Cavity(1.0, 1e-3, 1.0), 0.997, [0.5, 2.0, 3.5]).tolist()
    ['stable', 'saddle', 'stable']
    """
    exponents = eigenvalues(model, omega, output)
    growing = exponents.real > 1e-9 * min(cavity.gamma for cavity in as_chain(model).cavities)
    count = growing.sum(axis=-1)
    return np.where(count % 2, "saddle", np.where(count, "oscillatory", "stable"))
