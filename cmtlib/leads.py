"""Ports that do not reflect: the exact boundary condition of a semi-infinite periodic guide.

Grids are indexed [x, y] and sampled at cell centres. They cover y > 0 only, with a mirror at y = 0.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .validate import Complex, Real


@dataclass(frozen=True, eq=False)
class Lead:
    """A guide that runs to the right of a reference plane, with a mirror-symmetric cell.

    `before` and `after` are its outgoing mode, with unit flux, on the columns on either side of
    the plane. For any outgoing field, evanescent parts included, after = `step` @ before.
    """

    before: Complex
    after: Complex
    step: Complex
    bloch_phase: float


def second_difference(size: int, first: float = 0, last: float = 0) -> sparse.dia_array:
    """Return d²/dx² on a unit grid. An end is a mirror if +1, a zero if −1, and left open if 0."""
    diagonal = np.full(size, -2.0)
    diagonal[0] += first
    diagonal[-1] += last
    return sparse.diags_array([np.ones(size - 1), diagonal, np.ones(size - 1)], offsets=[-1, 0, 1])


def lead(cell: Real, wavenumber: float, *, wall: int = -1) -> Lead:
    """Return the lead that repeats the permittivity `cell`; `wavenumber` is ω/c per grid step.

    The cell's length is the unit of length.

    Raises `ValueError` unless exactly one mode propagates, and is even in y.
    """
    factor, vectors = _bloch_modes(cell, wavenumber, 1, wall)
    odd = _bloch_modes(cell, wavenumber, -1, wall, vectors=False)[0] if wall < 0 else np.zeros(0)
    guided, odd_guided = (abs(abs(each) - 1) < 1e-6 for each in (factor, odd))
    if (guided.sum(), odd_guided.sum()) != (2, 0):
        raise ValueError(
            f"the guide carries {guided.sum() // 2} even and {odd_guided.sum() // 2} odd modes at "
            f"omega = {wavenumber * len(cell) / (2 * np.pi):.6g}, but a port needs one even mode; "
            "choose a frequency in the band gap, where the guide is single-mode"
        )
    before, after = np.split(vectors, 2)
    flux = 2 * (before.conj() * after).sum(axis=0).imag / (wavenumber * len(cell))  # y < 0 too
    mode = int(np.argmax(np.where(guided, flux, -np.inf)))
    outgoing = ~guided & (abs(factor) < 1)
    outgoing[mode] = True
    step = np.linalg.solve(before[:, outgoing].T, after[:, outgoing].T).T
    scale = np.exp(-1j * np.angle(before[0, mode] + after[0, mode])) / np.sqrt(flux[mode])
    return Lead(
        before[:, mode] * scale, after[:, mode] * scale, step, float(np.angle(factor[mode]))
    )


def _bloch_modes(
    cell: Real, wavenumber: float, axis: int, wall: int, vectors: bool = True
) -> tuple[Complex, Complex]:
    """Return the factor that each mode gains per cell, and its two columns at the cell's edge."""
    size = cell.shape[1]
    across = second_difference(size, axis, wall).toarray() - 2 * np.eye(size)
    # Eliminate the columns in turn: first = near @ before + far @ (the column after the cell).
    # The cell is symmetric, so the same two matrices serve at its other end.
    near, far = np.zeros((size, size)), np.eye(size)
    for column in cell[::-1]:
        near = -np.linalg.inv(across + np.diag(wavenumber**2 * column) + near)
        far = near @ far
    one, zero = np.eye(size), np.zeros((size, size))
    left, right = np.block([[-near, one], [far, zero]]), np.block([[zero, far], [one, -near]])
    shift = 1.7  # any number that is not a Bloch factor; it keeps the problem finite
    matrix = np.linalg.solve(left - shift * right, right)
    values, columns = np.linalg.eig(matrix) if vectors else (np.linalg.eigvals(matrix), zero)
    return shift + 1 / np.where(values == 0, 1e-300, values), columns.astype(complex)
