"""Switching explorer: flip the bistable Bragg cavity with a pulse."""

import math
from functools import cache

import ipywidgets as w
import numpy as np
from matplotlib.axes import Axes

from ...dynamics import simulate
from ...hysteresis import hysteresis
from .. import plots
from ..examples import bragg
from ..style import GREY, INK, RED, UNIT
from .frame import Explorer, Readout, look, slider

DETUNING = -3.0
START_PS, END_PS = 3.0, 50.0
MAX_OUTPUT = 0.4

_hysteresis = cache(hysteresis)


def switching_explorer() -> Explorer:
    """Return the explorer of the notebook on switching in time."""
    controls = {
        "hold": slider("holding input (MW/cm²)", 0.22, 0.05, 0.35, 0.005),
        "height": slider("pulse height (MW/cm²)", 0.2, -0.3, 0.5, 0.01),
        "length_ps": slider("pulse length (ps)", 8, 0.2, 20, 0.1),
        "branch": w.Dropdown(options=["lower", "upper"], description="starting branch", **look()),
    }
    hint = (
        "Shorten the pulse until the cavity no longer switches. Then start on the upper branch and "
        "reset it with a negative pulse. The cavity is (HL)⁸(LH)⁸, detuned by −3 half-widths."
    )
    return Explorer("Switching", hint, controls, _draw)


def _draw(axes: list[Axes], hold: float, height: float, length_ps: float, branch: str) -> Readout:
    stack, cavity = bragg()
    omega, ps = cavity.omega0 + DETUNING * cavity.gamma, stack.time_unit_ps
    states = cavity.amplitudes(omega, np.sqrt(hold))
    start = states[0 if branch == "lower" else -1]

    def drive(t: float) -> float:
        return max(hold + height * math.sin(math.pi * t * ps / length_ps) ** 2, 0) ** 0.5

    # After the pulse the samples thin out, which frees the integrator to take long steps.
    during, after = (
        np.linspace(0, length_ps, 60),
        np.geomspace(1, END_PS - START_PS - length_ps + 1, 130) - 1,
    )
    pulse = simulate(cavity, omega, during / ps, left=drive, start=[start], rtol=1e-5)
    rest = simulate(
        cavity, omega, after / ps, left=hold**0.5, start=pulse.amplitudes[-1], rtol=1e-5
    )
    time_ps = np.concatenate([[0], START_PS + during, START_PS + length_ps + after])
    incident = np.concatenate([[hold], pulse.input, rest.input])
    output = np.concatenate([[abs(start) ** 2], pulse.output, rest.output])

    history, plane = axes
    history.plot(time_ps, incident, color=GREY, linewidth=1, label="input")
    history.plot(time_ps, output, color=RED, label="output")
    right = max(0.5, 1.05 * (hold + height))
    top = max(MAX_OUTPUT, 1.05 * output.max())
    history.set(
        xlim=(0, END_PS), ylim=(0, max(right, top)), xlabel="time (ps)", ylabel=f"intensity {UNIT}"
    )
    history.legend(loc="upper right", ncols=2)
    plots.draw_hysteresis(plane, _hysteresis(cavity, omega, MAX_OUTPUT))
    plane.plot(incident, output, color=RED, linewidth=0.9)
    plane.plot(hold, output[-1], "s", color=INK, markersize=4.5)
    plane.set(xlim=(0, right), ylim=(0, top), xlabel=f"input {UNIT}", ylabel=f"output {UNIT}")

    distance = abs(states - rest.amplitudes[-1, 0])
    result = "switched" if states[distance.argmin()] != start else "not switched"
    if distance.min() > 0.02 * abs(start) or (states.size == 3 and distance.argmin() == 1):
        result = "still moving"
    notes = []
    if states.size == 1:
        notes.append("This holding input is outside the loop, so there is one state only.")
    if hold + height < -1e-9:
        notes.append("The pulse is cut off where the input reaches zero.")
    values = {
        "output before (MW/cm²)": f"{abs(start) ** 2:.4f}",
        "output after (MW/cm²)": f"{output[-1]:.4f}",
        "result": result,
        "lifetime 1/γ (ps)": f"{ps / cavity.gamma:.3g}",
    }
    return Readout(values, notes)
