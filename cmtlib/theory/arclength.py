"""Follow the steady states of a large set of `Equations` from the dark, along their own length.

In a beam no single output tells the states apart: the axis may hardly change while the bright spot
spreads. So each step goes along the tangent, and comes back to the curve at a right angle.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from ..validate import Indices, Real
from .equations import Equations
from .fixed_point import fixed_point

FIRST_STEP, SHORTEST_STEP = 0.2, 1e-7
TURN = 0.55  # radians by which the tangent should turn in a step; twice as much is refused
BULGE, AT_A_FOLD = 0.1, 0.03  # of the input: how far it may bend in a step, and across a fold
PATIENCE = 4  # iterations of the corrector without progress


class Node(NamedTuple):
    """A point of the curve: a state, followed by the amplitude u₊ that holds it."""

    length: float
    point: Real
    tangent: Real


def steady_curve(equations: Equations, weights: Real) -> Iterator[Node]:
    """Yield nodes for as long as it can. Lengths are those of `weights` × the point."""
    sizes = np.append(equations.sizes(1.0), 1.0)
    rows = 1 / abs(np.diag(equations.slope(0 * sizes[:-1], [0, 0]))) / sizes[:-1]
    last = np.eye(1, sizes.size, sizes.size - 1)[0]

    def linearised(point: Real, normal: Real) -> tuple[Real, tuple[Real, Indices]]:
        """Return the tangent, and the factors of the Jacobian with `normal` as its last row."""
        state, u = point[:-1], point[-1]
        by_input = equations.rate(state, [u + 1, 0]) - equations.rate(state, [u, 0])
        jacobian = np.c_[equations.slope(state, [u, 0]), by_input] * rows[:, None]
        factors = lu_factor(np.vstack([jacobian, normal]) * sizes, check_finite=False)
        tangent = sizes * lu_solve(factors, last)
        return tangent / np.linalg.norm(weights * tangent), factors

    def corrected(guess: Real, factors: tuple[Real, Indices]) -> Real:
        """Newton's method with the Jacobian of the last node. NaN if that does not converge."""

        def improved(scaled: Real, _: Indices) -> Real:
            point = scaled[0] * sizes
            miss = np.append(rows * equations.rate(point[:-1], [point[-1], 0]), 0)
            return scaled - lu_solve(factors, miss, check_finite=False)

        with np.errstate(all="ignore"):
            return sizes * fixed_point(improved, guess[None] / sizes, PATIENCE)[0]

    tangent, factors = linearised(0 * last, last)
    node, step, bend = Node(0.0, 0 * last, tangent), FIRST_STEP, 0 * last
    yield node
    while step > SHORTEST_STEP:
        point = corrected(node.point + step * node.tangent + step**2 / 2 * bend, factors)
        chord = weights * (point - node.point)
        length = float(np.linalg.norm(chord))
        if not chord @ (weights * node.tangent) > length * np.cos(TURN):
            step, bend = step / 2, 0 * bend
            continue
        tangent, its_factors = linearised(point, weights**2 * node.tangent)
        turn = float(np.linalg.norm(weights * (tangent - node.tangent)))
        bulge = length * abs(tangent[-1] - node.tangent[-1]) / abs(point[-1])
        is_fold = tangent[-1] * node.tangent[-1] < 0
        is_coarse = turn > 2 * TURN or bulge > (AT_A_FOLD if is_fold else BULGE)
        has_strayed = _orientation(its_factors) != _orientation(factors)
        if is_coarse or has_strayed:
            step /= 2
            continue
        bend, factors = (tangent - node.tangent) / length, its_factors
        node = Node(node.length + length * (1 + turn**2 / 24), point, tangent)  # an arc's length
        step *= TURN / max(turn, TURN / 1.5)
        yield node


def _orientation(factors: tuple[Real, Indices]) -> int:
    """Return the parity of the determinant's sign. It changes if a step lands on another branch."""
    lu, pivots = factors
    return int((np.diag(lu) < 0).sum() + (pivots != np.arange(pivots.size)).sum()) % 2
