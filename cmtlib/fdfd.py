"""The Helmholtz equation for E along the rods, by five-point differences between two leads."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from .leads import Lead, second_difference
from .validate import Complex, Real

MAX_ITERATIONS = 60


class Scatterer:
    """A permittivity grid, factorised at one frequency and lit by unit flux from the left.

    `field` is the linear solution, and `r` and `t` refer to the two ends of the grid.
    """

    def __init__(
        self, permittivity: Real, wavenumber: float, port: Lead, *, wall: int = -1
    ) -> None:
        nx, ny = permittivity.shape
        ends = sparse.coo_array(([1.0, 1.0], ([0, nx - 1], [0, nx - 1])))
        operator = (
            sparse.kronsum(second_difference(ny, 1, wall), second_difference(nx))
            + sparse.diags_array(wavenumber**2 * permittivity.ravel())
            + sparse.kron(ends, port.step)
        )
        self._factors = splu(
            sparse.csc_array(operator),
            "MMD_AT_PLUS_A",
            diag_pivot_thresh=0.01,
            panel_size=4,
            options={"SymmetricMode": True},
        )
        self._port, self._wavenumber = port, wavenumber
        source = np.zeros((nx, ny), complex)
        source[0] = port.step @ port.after - port.before
        self.field = self._solve(source)
        self.r = self._outgoing(self.field[0] - port.after)
        self.t = self._outgoing(self.field[-1])

    def kerr(self, nonlinearity: Real, output: float) -> tuple[complex, Complex]:
        """Return the incident amplitude and the field that transmit the flux `output`.

        `nonlinearity` is ε n₂. With the output held fixed the resonance cannot amplify an error,
        so plain iteration converges; with the input fixed it does not.
        """
        amplitude = np.sqrt(output) / self.t
        E = amplitude * self.field
        for _ in range(MAX_ITERATIONS):
            radiated = self._solve(-2 * self._wavenumber**2 * nonlinearity * abs(E) ** 2 * E)
            amplitude = (np.sqrt(output) - self._outgoing(radiated[-1])) / self.t
            E, previous = amplitude * self.field + radiated, E
            if (change := abs(E - previous).max()) <= 1e-7 * abs(E).max():
                return amplitude, E
            if change > 1e3 * abs(previous).max():
                break
        raise ValueError(f"the Kerr iteration did not converge at output {output:g}; lower it")

    def _solve(self, source: Complex) -> Complex:
        return self._factors.solve(source.ravel()).reshape(source.shape)

    def _outgoing(self, column: Complex) -> complex:
        """Project an outgoing field on the guided mode; evanescent modes carry no flux with it."""
        port = self._port
        overlap = np.vdot(port.before, port.step @ column) - np.vdot(port.after, column)
        return complex(overlap / (2j * np.vdot(port.before, port.after).imag))
