"""Bistability explorer: hysteresis and leaning spectrum of a Bragg cavity, CMT over Maxwell."""

from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes

from ...hysteresis import hysteresis
from ...maxwell import Maxwell
from ...stability import classify
from ...steady import nonlinear_spectrum, turning_points
from .. import plots
from ..examples import bragg
from ..style import INK, caption
from .frame import PENDING, Explorer, Readout, listed, low_q_notes, slider

DETUNINGS = (-9.0, 3.0)
MAX_INPUT = 10.0

# Each slider changes one panel only.
_hysteresis, _spectrum = lru_cache(4)(hysteresis), lru_cache(4)(nonlinear_spectrum)


def bistability_explorer() -> Explorer:
    """Return the explorer of Section 5.1."""
    controls = {
        "detuning": slider("detuning (half-widths)", -3, -6, 2, 0.05),
        "drive": slider("input (units of I₀)", 4, 0.1, 8, 0.05),
        "periods": slider("periods p", 8, 4, 12, 1),
    }
    hint = (
        "Move the detuning towards −1.73 and the loop closes. Take periods away and Maxwell's "
        "circles drift off the CMT lines. Squares are stable operating points; a cross is unstable."
    )
    return Explorer("Bistability", hint, controls, _draw, mosaic="abc", staged=True)


def _draw(axes: list[Axes], detuning: float, drive: float, periods: float, final: bool) -> Readout:
    stack, cavity = bragg(round(periods))
    I0, omega = cavity.I0, cavity.omega0 + detuning * cavity.gamma
    curve, line, region = axes
    outputs = abs(cavity.amplitudes(omega, np.sqrt(drive * I0))) ** 2
    stable = classify(cavity, omega, outputs) == "stable"

    top = 8 * I0
    plots.draw_hysteresis(
        curve, _hysteresis(cavity, omega, top, samples=150), unit=I0, arrows=final
    )
    plots.guide(curve, x=drive)
    plots.draw_states(curve, drive, outputs / I0, stable, INK)
    curve.set(xlim=(0, MAX_INPUT), ylim=(0, 8), xlabel="input / $I_0$", ylabel="output / $I_0$")
    caption(curve, "hysteresis")

    between = tuple(cavity.omega0 + cavity.gamma * np.array(DETUNINGS))
    branches = _spectrum(cavity, between, drive * I0, points=150, samples=30, refinements=2 * final)
    plots.draw_branches(line, cavity, branches, unit=drive * I0, x=cavity.detuning)
    plots.guide(line, x=detuning)
    plots.draw_states(line, detuning, outputs / (drive * I0), stable, INK)
    line.set(xlim=DETUNINGS, ylim=(0, 1.05), xlabel="detuning (half-widths)", ylabel="transmission")
    caption(line, "spectrum")

    deltas = -np.sqrt(3) - 5 * np.linspace(0.001, 1, 20) ** 2
    omegas = cavity.omega0 + cavity.gamma * deltas
    plots.draw_bistable_region(
        region, lambda w: cavity.switching_intensities(w) / I0, omegas, deltas
    )
    region.plot(detuning, drive, "s", color=INK, markersize=4.5)
    region.set(
        xlim=(-6.2, 2.2),
        ylim=(0, MAX_INPUT),
        xlabel="detuning (half-widths)",
        ylabel="input / $I_0$",
    )
    caption(region, "bistable region")

    cmt, notes = cavity.switching_intensities(omega), low_q_notes(cavity.Q)
    exact = error = PENDING
    if final:
        maxwell = Maxwell(stack)
        folds = turning_points(maxwell, omega, top).input
        exact, error = listed(folds), "no loop to compare"
        if folds.size == cmt.size == 2:
            gap = abs(cmt / folds - 1).max()
            error = f"{gap:.2%}"
            if gap > 0.05:
                notes.append("CMT is more than 5% off: this cavity is too leaky for it.")
        elif folds.size != cmt.size:
            notes.append("CMT and Maxwell disagree on whether there is a loop here.")
        plots.draw_circles(curve, maxwell, omega, top, unit=I0, count=26)
        try:
            points = nonlinear_spectrum(
                maxwell, between, drive * I0, points=25, samples=24, refinements=0
            )
            plots.draw_branch_circles(line, points, unit=drive * I0, x=cavity.detuning)
        except ValueError:
            notes.append(
                "This input changes the index too much for Maxwell's spectrum to be drawn."
            )
    values = {
        "Q": f"{cavity.Q:.5g}",
        "I₀ (MW/cm²)": f"{I0:.4g}",
        "outputs (MW/cm²)": listed(outputs),
        "switching, CMT (MW/cm²)": listed(cmt),
        "switching, Maxwell (MW/cm²)": exact,
        "error of CMT": error,
    }
    return Readout(values, notes)
