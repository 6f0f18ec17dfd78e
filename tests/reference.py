"""Eqs. 78–79 by SciPy's general integrator, as a reference for tests and benchmarks."""

import numpy as np
from scipy.integrate import solve_ivp


def input_by_solve_ivp(stack, omega, output, rtol=1e-12):
    k = 2 * np.pi * omega / stack.reference_nm

    def slope(_, y, eps, kerr):
        E, H = y
        return [1j * k * H, 1j * k * (eps + kerr * abs(E) ** 2) * E]

    y = np.sqrt(output / stack.right.real) * np.array([1, stack.right], complex)
    atol = 1e-3 * rtol * abs(y[0])
    for layer in reversed(stack.layers):
        medium = layer.index**2, 2 * layer.index.real**2 * layer.n2_cm2_per_MW
        span = layer.thickness_nm, 0
        y = solve_ivp(slope, span, y, "DOP853", args=medium, rtol=rtol, atol=atol).y[:, -1]
    return stack.left.real * abs(y[0] + y[1] / stack.left) ** 2 / 4
