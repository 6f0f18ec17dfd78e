"""The equations of motion of a chain, assembled once for integration and for stability."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import block_diag, null_space, pinv

from .cavity import Cavity, Chain
from .validate import Complex, Real

CLOSED_LOOP = 1e-7  # a link whose round trip is this close to unity is treated as resonant


@dataclass(frozen=True, eq=False)
class Network:
    """A chain in the frame that rotates with the drive. For amplitudes z and inputs w = (u₊, v₊)::

    dz/dt    = mixing @ (i ((ω − omega0) inertia z + gamma kerr(z))) + coupling @ z + feed @ w
    (u₋, v₋) = emission @ z + direct @ w
    """

    omega0: Real
    inertia: Real
    gamma: Real
    self_kerr: Real
    cross_kerr: Real | None  #: two-mode model only, where z is (A₁, B₁, A₂, B₂, …)
    mixing: Complex
    coupling: Complex
    feed: Complex
    emission: Complex
    direct: Complex

    def linear(self, omega: Real | float) -> Complex:
        """Return the matrix of the linear part of dz/dt, for each frequency."""
        detuning = (np.asarray(omega)[..., None, None] - self.omega0) * self.inertia
        return self.coupling + 1j * self.mixing * detuning

    def nonlinear(self, z: Complex) -> Complex:
        """Return the Kerr part of dz/dt (Eqs. 62–63 and 67)."""
        kerr = self.self_kerr * (z * z.conj()) * z
        if self.cross_kerr is not None:
            other = z.reshape(-1, 2)[:, ::-1].ravel()
            kerr += self.cross_kerr * (2 * z * other.conj() - z.conj() * other) * other
        return self.mixing @ (1j * self.gamma * kerr)


@lru_cache(16)
def assemble(chain: Chain, *, two_mode: bool = False) -> Network:
    """Eliminate the waves between the cavities of `chain`."""
    parts = [(_two_modes if two_mode else _one_mode)(cavity) for cavity in chain.cavities]
    inertia, self_kerr, cross_kerr = (np.concatenate([p[i] for p in parts]) for i in range(3))
    pickup, emission, direct = (block_diag(*(p[i] for p in parts)) for i in range(3, 6))
    omega0, gamma = np.repeat([(c.omega0, c.gamma) for c in chain.cavities], 1 + two_mode, axis=0).T

    # Ingoing waves are wiring @ (outgoing waves) + ports @ w.
    size = 2 * len(parts)
    wiring, ports = np.zeros((size, size), complex), np.eye(size)[:, [0, -1]]
    for k, phase in enumerate(chain.links):
        wiring[2 * k + 1, 2 * k + 2] = wiring[2 * k + 2, 2 * k + 1] = np.exp(1j * phase)
    loop = np.eye(size) - wiring @ direct
    inverse = pinv(loop, rtol=CLOSED_LOOP)
    from_modes, from_ports = inverse @ wiring @ emission, inverse @ ports

    # Two perfect reflectors at a resonant distance leave the wave between them undetermined.
    # It takes whatever value locks their amplitudes together, like the tension in a rigid rod.
    # `free` projects on the motions that the lock allows; the others are damped away.
    pickup = gamma[:, None] * pickup
    force = pickup @ null_space(loop, rcond=CLOSED_LOOP)
    lock = null_space(loop.conj().T, rcond=CLOSED_LOOP).conj().T @ wiring @ emission
    locked = force @ np.linalg.solve(lock @ force, lock)
    free = np.eye(gamma.size) - locked
    mixing = free / inertia
    return Network(
        omega0,
        inertia,
        gamma,
        self_kerr,
        cross_kerr if two_mode else None,
        mixing,
        coupling=mixing @ (pickup @ from_modes - np.diag(gamma)) @ free - gamma.max() * locked,
        feed=mixing @ pickup @ from_ports,
        emission=ports.T @ (emission + direct @ from_modes),
        direct=ports.T @ direct @ from_ports,
    )


def _one_mode(cavity: Cavity) -> tuple[list, ...]:
    """Eqs. 67–68, as inertia, self-Kerr, cross-Kerr, pickup, emission and direct scattering."""
    s = cavity.parity
    return [1.0], [1 / cavity.I0], [0.0], [[1, s]], [[s], [1]], [[-s, 0], [0, -s]]


def _two_modes(cavity: Cavity) -> tuple[list, ...]:
    """Eqs. 46, 49–50 and 62–63, in the order of `_one_mode`."""
    if abs(cavity.g) == 1:
        raise ValueError(f"the two-mode model needs |g| < 1, got g = {cavity.g}")
    even, cross, odd = cavity.kerr or (2 / cavity.I0, 0, 0)[:: cavity.parity]
    return (
        [(1 + cavity.g) / 2, (1 - cavity.g) / 2],
        [even / 2, odd / 2],
        [cross / 2, cross / 2],
        [[1, 1], [1, -1]],
        [[1, -1], [1, 1]],
        [[0, -1], [-1, 0]],
    )
