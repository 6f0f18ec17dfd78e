"""Diode explorer: the Thue-Morse pair lit from either side."""

import threading
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from cmtlib.article import plots
from cmtlib.article.examples import THUE_MORSE_DRIVE, thue_morse_pair
from cmtlib.article.style import BLUE, RED, UNIT, circles
from cmtlib.films.maxwell import Maxwell
from cmtlib.films.poles import pole_model
from cmtlib.theory.loops import hysteresis
from cmtlib.theory.steady import nonlinear_spectrum, steady_states

from .controls import slider
from .frame import PENDING, Explorer, Readout, Watched

WINDOW = (0.703, 0.7065)
MAX_OUTPUT = 3.0
SIDES = {"αβ": BLUE, "βα": RED}

# Each slider changes one panel only.
_hysteresis, _spectrum = lru_cache(4)(hysteresis), lru_cache(8)(nonlinear_spectrum)


def diode_explorer(*, omega: float = THUE_MORSE_DRIVE, incident: float = 1.5) -> Explorer:
    """Return the explorer of Section 5.2, starting from these values."""
    controls = {
        "omega": slider("frequency (ω/ωq)", omega, 0.7038, 0.7062, 0.00002),
        "incident": slider("input (MW/cm²)", incident, 0.05, 3, 0.05),
    }
    hint = (
        "α and β are the two halves of the stack; αβ is light that meets α first. At 0.7046, βα "
        "opens at an input of 1.1 and αβ at 2.4, so between these it is a diode. Only in very "
        "weak light are both the same. Lines are the paper's chain and circles are Maxwell's "
        "equations. Squares mark the state that a slow rise of the input reaches."
    )
    return Explorer(
        "Diode",
        hint,
        controls,
        _draw,
        overlay=_exact,
        alt=(
            "Output against input, from both sides",
            "Transmission against frequency, from both sides",
        ),
    )


def _exact(stop: threading.Event, omega: float, incident: float) -> dict[str, Any]:
    """Return, for each side, T by the poles and by Maxwell, and Maxwell's curve."""
    stack, chain = thue_morse_pair()
    poles, found = pole_model(stack, omega), {}
    for name, turn in zip(SIDES, (lambda m: m, lambda m: m.reversed()), strict=True):
        models: list[Any] = [
            Watched(turn(each), stop) for each in (poles, Maxwell(stack, poles.poles))
        ]
        passed = [steady_states(each, omega, incident)[0] / incident for each in models]
        found[name] = *passed, models[1].states(omega, np.linspace(0.05, 1.58, 34) ** 2)
        _spectrum(turn(chain), WINDOW, incident, points=200, refinements=2)
    return found


def _draw(axes: list[Axes], omega: float, incident: float, final: Any) -> Readout:
    chain, (curve, line) = thue_morse_pair()[1], axes
    curve.set(
        xlim=(0, max(3.1, 1.05 * incident)),
        ylim=(0, 2.5),
        xlabel=f"input {UNIT}",
        ylabel=f"output {UNIT}",
    )
    line.set(
        xlim=WINDOW,
        ylim=(0, 1.05),
        xlabel=r"frequency $\omega/\omega_\mathrm{q}$",
        ylabel="transmission",
    )
    line.locator_params(axis="x", nbins=4)
    plots.guide(curve, x=incident)
    plots.guide(line, x=omega)
    detail = {"points": 200, "refinements": 2} if final else {"points": 70, "refinements": 0}
    values, notes = {}, []
    for (name, color), model in zip(SIDES.items(), (chain, chain.reversed()), strict=True):
        plots.draw_hysteresis(
            curve,
            _hysteresis(model, omega, MAX_OUTPUT, samples=200),
            color=color,
            label=name,
            arrows=False,
        )
        plots.draw_branches(
            line,
            model,
            _spectrum(model, WINDOW, incident, **detail),
            unit=incident,
            color=color,
            stride=1 if final else 6,
        )
        values[f"T of {name}, CMT from the poles"] = f"{final[name][0]:.4f}" if final else PENDING
        values[f"T of {name}, Maxwell"] = f"{final[name][1]:.4f}" if final else PENDING
        if final:
            exact = final[name][2]
            curve.plot(
                exact.input[exact.input < 9], exact.output[exact.input < 9], **circles(color)
            )
            for ax, x, y in (
                (curve, incident, final[name][1] * incident),
                (line, omega, final[name][1]),
            ):
                plots.draw_states(ax, x, np.array([y]), np.array([True]), color)
            loop = _hysteresis(model, omega, MAX_OUTPUT, samples=200)
            if any(min(each[:2]) < incident < max(each[:2]) for each in loop.oscillations):
                notes.append(f"For {name}, one branch at this input oscillates (dotted).")
    curve.legend(loc="upper left")
    for i, theory in enumerate(("CMT from the poles", "Maxwell")):
        values[f"contrast βα over αβ, {theory} (dB)"] = (
            f"{10 * np.log10(final['βα'][i] / final['αβ'][i]):+.2f}" if final else PENDING
        )
    return Readout(values, notes)
