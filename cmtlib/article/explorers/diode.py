"""Diode explorer: the Thue-Morse pair lit from either side."""

from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes

from ...hysteresis import hysteresis
from ...maxwell import Maxwell
from ...stability import classify
from ...steady import nonlinear_spectrum, steady_states, turning_points
from .. import plots
from ..examples import THUE_MORSE_DRIVE, thue_morse_pair
from ..style import BLUE, RED, UNIT
from .frame import PENDING, Explorer, Readout, slider

WINDOW = (0.703, 0.7065)
MAX_OUTPUT = 3.0

# Each slider changes one panel only.
_hysteresis, _spectrum = lru_cache(4)(hysteresis), lru_cache(4)(nonlinear_spectrum)


def diode_explorer() -> Explorer:
    """Return the explorer of Section 5.2."""
    controls = {
        "omega": slider("frequency (ω/ωq)", THUE_MORSE_DRIVE, 0.7038, 0.7062, 0.00002),
        "incident": slider("input (MW/cm²)", 1.5, 0.05, 3, 0.05),
    }
    last_fold = turning_points(thue_morse_pair()[1], THUE_MORSE_DRIVE, MAX_OUTPUT).input.max()
    hint = (
        "Lower the input and both directions merge. "
        f"Raise it past {last_fold:.1f} and the diode turns round. "
        "Squares mark the lowest stable state; dashed parts are saddles, dotted ones oscillate."
    )
    return Explorer("Diode", hint, controls, _draw, staged=True)


def _draw(axes: list[Axes], omega: float, incident: float, final: bool) -> Readout:
    stack, chain = thue_morse_pair()
    curve, line = axes
    curve.set(xlim=(0, 3.1), ylim=(0, 2.5), xlabel=f"input {UNIT}", ylabel=f"output {UNIT}")
    line.set(xlim=WINDOW, ylim=(0, 1.05), ylabel="transmission")
    line.set_xlabel(r"frequency $\omega/\omega_\mathrm{q}$")
    plots.guide(curve, x=incident)
    plots.guide(line, x=omega)
    detail = (
        {"points": 350, "samples": 100}
        if final
        else {"points": 90, "samples": 50, "refinements": 0}
    )
    values, passed, notes = {}, [], []
    for name, model, layers, color in (
        ("αβ", chain, stack, BLUE),
        ("βα", chain.reversed(), stack.reversed(), RED),
    ):
        loop = _hysteresis(model, omega, MAX_OUTPUT, samples=400 if final else 150)
        plots.draw_hysteresis(curve, loop, color=color, label=name, arrows=final)
        branches = _spectrum(model, WINDOW, incident, **detail)
        plots.draw_branches(line, model, branches, unit=incident, color=color)
        if final:
            outputs = steady_states(model, omega, incident, samples=100)
            lowest = outputs[classify(model, omega, outputs) == "stable"][:1]
        else:  # read it off the curve
            parts = [s for s in loop.segments if s.input[0] <= incident <= s.input[-1]]
            found = [np.interp(incident, s.input, s.output) for s in parts if s.kind == "stable"]
            lowest = np.array(found[:1])
        plots.draw_states(curve, incident, lowest, lowest > 0, color)
        plots.draw_states(line, omega, lowest / incident, lowest > 0, color)
        passed += list(lowest / incident)
        values[f"T of {name}, CMT"] = f"{lowest[0] / incident:.4f}" if lowest.size else "oscillates"
        values[f"T of {name}, Maxwell"] = PENDING
        if final:
            maxwell = Maxwell(layers)
            plots.draw_circles(curve, maxwell, omega, MAX_OUTPUT, color=color, count=24)
            exact = steady_states(maxwell, omega, incident, samples=100)[0]
            values[f"T of {name}, Maxwell"] = f"{exact / incident:.4f}"
            if lowest.size and abs(lowest[0] / exact - 1) > 0.2:
                notes.append(
                    f"For {name}, CMT is far from Maxwell here: α's low Q shifts the folds."
                )
    curve.legend(loc="upper left")
    contrast = f"{10 * np.log10(passed[1] / passed[0]):+.2f}" if len(passed) == 2 else "undefined"
    return Readout({**values, "contrast βα over αβ (dB)": contrast}, notes)
