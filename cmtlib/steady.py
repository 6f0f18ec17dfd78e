"""Steady states of any model, written once against one seam.

Output is a many-valued function of input, but input is a single-valued function of output. A model
is anything that provides that function.
"""

from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike
from scipy.optimize.elementwise import find_root

from .validate import Real, interval, nonnegative, positive, whole

_CHEBYSHEV = -np.cos(np.linspace(0, np.pi, 7))
_FIT = np.linalg.inv(np.vander(_CHEBYSHEV, increasing=True))


class Model(Protocol):
    """The seam that `Cavity`, `Chain`, `OpenCavity`, `Maxwell` and `Crystal` share."""

    def input_intensity(self, omega: ArrayLike, output: ArrayLike) -> Real:
        """Return the incident intensity that transmits `output`; the arguments broadcast."""


class Points(NamedTuple):
    """Steady states at one frequency, in order of rising output."""

    input: Real
    output: Real


class Branch(NamedTuple):
    """One connected curve of steady states at a fixed input."""

    omega: Real
    output: Real


def turning_points(model: Model, omega: float, max_output: float, *, samples: int = 400) -> Points:
    """Return the folds of the input–output curve, for outputs up to `max_output`.

    Two folds within one of the `samples` intervals of each other may be missed.

    >>> from cmtlib import Cavity
    >>> turning_points(Cavity(1.0, 1e-3, 1.0), 0.997, 5.0).input.round(4)
    array([5.0887, 2.9113])
    """
    omegas = positive("omega", [omega])
    grid = _grid(float(positive("max_output", max_output)), samples)
    _, output, incident = _folds(model, omegas, grid, model.input_intensity(omega, grid)[None])
    return Points(incident, output)


def steady_states(model: Model, omega: float, incident: float, *, samples: int = 400) -> Real:
    """Return every output that the intensity `incident` can give, in rising order.

    >>> from cmtlib import Cavity
    >>> steady_states(Cavity(1.0, 1e-3, 1.0), 0.997, 4.0).round(4)
    array([0.5858, 2.    , 3.4142])
    """
    if nonnegative("incident", incident) == 0:
        return np.zeros(1)
    return _solutions(model, positive("omega", [omega]), incident, samples)[0]


def nonlinear_spectrum(
    model: Model,
    between: tuple[float, float],
    incident: float,
    *,
    points: int = 300,
    samples: int = 200,
    refinements: int = 3,
) -> list[Branch]:
    """Return all branches of the spectrum at a fixed input, side loops included.

    Every steady state is found at each of `points` frequencies, and more frequencies are added
    `refinements` times around the folds. An island that fits between two frequencies is missed.

    >>> from cmtlib import Cavity
    >>> (branch,) = nonlinear_spectrum(Cavity(1.0, 1e-3, 1.0), (0.99, 1.005), 4.0)
    >>> round(float(branch.omega[branch.output.argmax()]), 4)  # the peak leans by 4 half-widths
    0.996
    """
    positive("incident", incident)
    omegas = np.linspace(*interval("between", between), whole("points", points, 2, 100_000))
    columns = dict(zip(omegas, _solutions(model, omegas, incident, samples), strict=True))
    for _ in range(whole("refinements", refinements, 0, 12)):
        folds = np.flatnonzero(np.diff([columns[omega].size for omega in omegas]))
        near = np.unique((folds[:, None] + [-1, 0, 1]).clip(0, omegas.size - 2))
        new = (omegas[near, None] + np.diff(omegas)[near, None] * [0.25, 0.5, 0.75]).ravel()
        if new.size:
            columns.update(zip(new, _solutions(model, new, incident, samples), strict=True))
            omegas = np.sort(list(columns))
    return _connect([(omega, columns[omega]) for omega in omegas])


def _grid(top: float, samples: int) -> Real:
    """Outputs from 0 to `top`, denser at the low end, where side loops lie."""
    return top * np.linspace(0, 1, whole("samples", samples, 8, 1_000_000)) ** 2


def _folds(model: Model, omegas: Real, grid: Real, values: Real) -> tuple[Any, Real, Real]:
    """Refine the extrema of each row of `values` by interpolation; return row, output, input."""
    with np.errstate(invalid="ignore"):  # a model may answer with infinity
        rise = np.diff(values)
        turn = ((rise[:, :-1] > 0) != (rise[:, 1:] > 0)) & np.isfinite(rise[:, :-1] + rise[:, 1:])
    row, column = np.nonzero(turn)
    if not row.size:
        return row, np.empty(0), np.empty(0)
    middle, half = (grid[column + 2] + grid[column]) / 2, (grid[column + 2] - grid[column]) / 2
    nodes = model.input_intensity(omegas[row], middle + half * _CHEBYSHEV[:, None])
    with np.errstate(invalid="ignore"):
        hump = _FIT @ nodes * np.sign(rise[row, column])
        best = np.zeros(row.size)
        for reach in 32.0 ** -np.arange(6):  # zoom in on the top of each polynomial
            trial = best + reach * np.linspace(-1, 1, 65)[:, None]
            best = trial[polyval(trial, hump, tensor=False).argmax(axis=0), np.arange(row.size)]
    output = middle + half * best.clip(-1, 1)
    return row, output, model.input_intensity(omegas[row], output)


def _solutions(model: Model, omegas: Real, incident: float, samples: int) -> list[Real]:
    """Return all outputs at each frequency. Between two folds there is at most one."""
    grid = _grid(incident * (1 + 1e-6), samples)  # a passive model transmits at most its input
    values = model.input_intensity(omegas[:, None], grid)
    fold_row, fold_output, fold_input = _folds(model, omegas, grid, values)
    row = np.concatenate([np.repeat(np.arange(omegas.size), grid.size), fold_row])
    output = np.concatenate([np.tile(grid, omegas.size), fold_output])
    order = np.lexsort((output, row))
    row, output = row[order], output[order]
    above = np.concatenate([values.ravel(), fold_input])[order] > incident
    cross = np.flatnonzero((above[1:] != above[:-1]) & (row[1:] == row[:-1]))

    def mismatch(trial: Real, omega: Real) -> Real:
        return np.minimum(np.sqrt(model.input_intensity(omega, trial) / incident), 1e6) - 1

    roots = find_root(
        mismatch,
        (output[cross], output[cross + 1]),
        args=(omegas[row[cross]],),
        tolerances={"xrtol": 1e-11, "fatol": 1e-10},
    )
    if not (good := abs(roots.f_x) < 1e-4).all():
        raise ValueError(
            f"an input of {incident:g} at omega = {omegas[row[cross]][~good][0]:g} "
            "is beyond the range in which the Kerr model holds"
        )
    return np.split(roots.x, np.searchsorted(row[cross], np.arange(1, omegas.size)))


def _connect(columns: list[tuple[float, Real]]) -> list[Branch]:
    """Join the solutions at neighbouring frequencies into curves.

    Curves cannot cross, so solutions keep their order, and at a fold two neighbours meet.
    """
    links: dict[tuple[int, int], list[tuple[int, int]]] = {
        (i, j): [] for i, (_, outputs) in enumerate(columns) for j in range(outputs.size)
    }
    for i in range(len(columns) - 1):
        few, many = sorted((i, i + 1), key=lambda k: columns[k][1].size)
        target, source = np.sqrt(columns[few][1]), np.sqrt(columns[many][1])
        alive, pairs = list(range(source.size)), []
        while len(alive) > target.size:
            cost = [
                abs(np.delete(source[alive], [j, j + 1])[:, None] - target).min(axis=0).sum()
                for j in range(len(alive) - 1)
            ]
            j = int(np.argmin(cost))
            pairs.append(((many, alive.pop(j)), (many, alive.pop(j))))
        for a, b in [*pairs, *(((many, j), (few, k)) for k, j in enumerate(alive))]:
            links[a].append(b)
            links[b].append(a)
    branches = []
    for start in sorted(links, key=lambda node: len(links[node])):  # open ends, then islands
        path = [start]
        while links[path[-1]]:
            path.append(links[path[-1]].pop())
            links[path[-1]].remove(path[-2])
        if len(path) > 1:
            branches.append(
                Branch(*np.array([(columns[i][0], columns[i][1][j]) for i, j in path]).T)
            )
    return branches
