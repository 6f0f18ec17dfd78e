"""Integrate the coupled-mode equations in time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import solve_ivp

from .cavity import Cavity, Chain, as_chain
from .network import assemble
from .validate import Complex, Real, finite, positive

MAX_LIFETIMES = 1e6
MAX_SAMPLES = 200_000
MAX_EVALUATIONS = 1_500_000

Signal = complex | Callable[[float], complex]


@dataclass(frozen=True, eq=False)
class Trace:
    """A run of `simulate`. Envelopes are relative to exp(−iωt) of the drive.

    `amplitudes` has a row for each time, and a column for each cavity; in the two-mode model, two
    (A, then B). The waves are those of the diagram in `Cavity`, at the ends of the chain.
    """

    time: Real
    amplitudes: Complex
    u_plus: Complex
    v_plus: Complex
    u_minus: Complex
    v_minus: Complex

    @property
    def input(self) -> Real:
        """The intensity that enters on the left."""
        return abs(self.u_plus) ** 2

    @property
    def output(self) -> Real:
        """The intensity that leaves on the right."""
        return abs(self.v_minus) ** 2


def simulate(
    model: Cavity | Chain,
    omega: float,
    time: ArrayLike,
    *,
    left: Signal = 0.0,
    right: Signal = 0.0,
    start: ArrayLike | None = None,
    two_mode: bool = False,
    rtol: float = 1e-8,
) -> Trace:
    """Integrate Eqs. 67–68, or with `two_mode` Eqs. 46, 49–50 and 62–63.

    `left` and `right` are the ingoing *amplitudes* u₊ and v₊: constants, or functions of time.
    `start` holds the first row of amplitudes; by default the cavities are empty. Time is in the
    inverse unit of `omega`. No step is longer than the spacing of `time`, so any pulse that shows
    on that grid is felt. The integrator is LSODA, which turns implicit where the system is stiff.

    >>> cavity = Cavity(omega0=1.0, gamma=1e-3)
    >>> simulate(cavity, 1.0, [0, 500], start=[1.0]).output.round(4)  # exp(−2γt)
    array([1.    , 0.3679])
    """
    network = assemble(as_chain(model), two_mode=two_mode)
    time = _times(time, float(network.gamma.max()))
    linear = network.linear(float(positive("omega", omega)))
    size = network.gamma.size
    z0 = np.zeros(size, complex) if start is None else np.array(start, complex, ndmin=1)
    if z0.shape != (size,) or not np.isfinite(z0).all():
        raise ValueError(f"start must hold {size} finite amplitude(s), got {start!r}")

    def drive(t: float) -> list[complex]:
        return [wave(t) if callable(wave) else wave for wave in (left, right)]

    evaluations = 0

    def rate(t: float, state: Real) -> Real:
        nonlocal evaluations
        evaluations += 1
        z = state.view(complex)
        change = linear @ z + network.nonlinear(z) + network.feed @ drive(t)
        if evaluations > MAX_EVALUATIONS or not abs(change[0] + change[-1]) < 1e100:
            raise ValueError(
                f"the run diverged or is too fast to follow at t = {t:g}, after {evaluations:,} "
                f"evaluations, with inputs {drive(t)}; lower the input or shorten the run"
            )
        return change.view(float)

    inputs = np.array([drive(t) for t in time], complex)
    if not np.isfinite(inputs).all():
        row, port = np.argwhere(~np.isfinite(inputs))[0]
        raise ValueError(f"inputs must be finite, got {inputs[row, port]} at t = {time[row]:g}")
    scale = max(abs(inputs).max(), abs(z0).max()) or 1.0
    # The Kerr shift in half-widths is at most this; it sets how fast the phase can turn.
    if (shift := scale * scale * abs(network.self_kerr).max()) > 1e6:
        raise ValueError(f"an amplitude of {scale:g} is {shift:.3g} I0, above the limit of 1e6 I0")
    result = solve_ivp(
        rate,
        (time[0], time[-1]),
        z0.view(float),
        "LSODA",
        t_eval=time,
        rtol=float(positive("rtol", rtol)),
        atol=0.01 * rtol * scale,
        max_step=np.diff(time).max(),
    )
    if not result.success:
        raise ValueError(f"the integration failed before t = {time[-1]:g}: {result.message}")
    z = np.ascontiguousarray(result.y.T).view(complex)
    outputs = z @ network.emission.T + inputs @ network.direct.T
    return Trace(time, z, *inputs.T, *outputs.T)


def _times(time: ArrayLike, gamma: float) -> Real:
    time = finite("time", time)
    if time.ndim != 1 or not 2 <= time.size <= MAX_SAMPLES or (np.diff(time) <= 0).any():
        raise ValueError(f"time must be 2 to {MAX_SAMPLES:,} rising values, got {time}")
    if (lifetimes := (time[-1] - time[0]) * gamma) > MAX_LIFETIMES:
        raise ValueError(
            f"the run lasts {lifetimes:.3g} lifetimes 1/γ, above the limit of {MAX_LIFETIMES:g}"
        )
    return time
