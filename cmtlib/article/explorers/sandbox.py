"""Sandbox: the resonances of any formula, or of an uploaded stack file."""

from functools import lru_cache
from typing import Any

import ipywidgets as w
import numpy as np
from matplotlib.axes import Axes

from ...analysis import DEFAULT_DETUNING, ISOLATION, default_detuning
from ...files.stacks import read_stack
from ...formula import bragg_defect, from_formula
from ...mode import stack_mode
from ...open_cavity import open_cavity
from ...resonance import NoResonanceError, Resonance, find_resonances
from ...stack import Stack
from ...validate import interval
from .. import plots
from ..style import RED
from ..summary import likely_range_nm
from .frame import Explorer, Readout, listed, look, low_q_notes

MAX_LAYERS = 1024  # keeps the explorer responsive; `cmtlib analyse` goes further

Upload = tuple[str, bytes] | None


def sandbox_explorer() -> Explorer:
    """Return the explorer for the reader's own structures."""
    formula = w.Text(bragg_defect(8), description="formula", continuous_update=False, **look())
    choice = w.Dropdown(description="resonance", **look())
    uploader = w.FileUpload(description="Upload stack", accept=".csv,.tsv,.txt", icon="")
    controls = {
        "formula": formula,
        "shortest": w.FloatText(600, step=10, description="from (nm)", **look(290)),
        "longest": w.FloatText(850, step=10, description="to (nm)", **look(290)),
        "choice": choice,
    }
    upload: Upload = None
    shown: object = None

    def draw(axes: list[Axes], formula: str, shortest: float, longest: float, **_: Any) -> Readout:
        nonlocal shown
        between_nm = interval("the wavelengths", (shortest, longest))
        stack = _stack(formula, upload)
        lines = _lines(stack, between_nm)
        if shown != (stack, between_nm):
            shown = stack, between_nm
            names = [f"{stack.reference_nm / x.pole.real:.8g} nm, Q = {x.Q:.5g}" for x in lines]
            choice.options = list(zip(names, range(len(lines)), strict=True))
            choice.index = int(np.argmax([line.Q for line in lines]))
        readout = _draw(axes, stack, between_nm, lines, lines[choice.index or 0])
        source = upload[0] if upload else formula if len(formula) < 40 else formula[:37] + "..."
        return Readout({"structure": source, **readout.values}, readout.notes)

    def draw_or_forget(axes: list[Axes], **values: Any) -> Readout:
        nonlocal shown
        try:
            return draw(axes, **values)
        except ValueError:
            shown, choice.options = None, ()
            raise

    def use_formula(_: Any) -> None:
        nonlocal upload, shown
        upload = shown = None

    def use_file(_: Any) -> None:
        nonlocal upload
        if uploader.value:
            upload = uploader.value[0].name, bytes(uploader.value[0].content)
            uploader.value = ()  # so that the same file can be sent again
            explorer.set(**_likely_range(upload))

    def reset(_: Any) -> None:
        use_formula(None)
        explorer.set(**defaults)

    formula.observe(use_formula, "value")
    uploader.observe(use_file, "value")
    defaults = {name: control.value for name, control in controls.items() if name != "choice"}
    hint = (
        "Type a formula in H and L, the paper's quarter-wave layers, and press Enter: try "
        "(HL)^5(LH)^10L(HL)^5 or (HL)^6H^4(LH)^7. Or upload a stack file of your own."
    )
    explorer = Explorer(
        "Sandbox", hint, controls, draw_or_forget, extras=[uploader], on_reset=reset
    )
    return explorer


@lru_cache(2)
def _stack(formula: str, upload: Upload) -> Stack:
    stack = read_stack(*upload) if upload else from_formula(formula)
    if len(stack.layers) > MAX_LAYERS:
        raise ValueError(
            f"the sandbox takes up to {MAX_LAYERS:,} layers, not {len(stack.layers):,}; "
            "use `cmtlib analyse` for this one"
        )
    return stack


@lru_cache(2)
def _lines(stack: Stack, between_nm: tuple[float, float]) -> list[Resonance]:
    high, low = stack.omega(between_nm)
    try:
        return find_resonances(stack, (low, high))[::-1]
    except NoResonanceError:
        raise ValueError(
            "there is no resonance between {:g} and {:g} nm".format(*between_nm)
        ) from None


def _likely_range(upload: tuple[str, bytes]) -> dict[str, float]:
    try:
        shortest, longest = likely_range_nm(_stack("", upload))
    except ValueError:  # the redraw meets the same error, and shows it
        return {}
    return {"shortest": shortest, "longest": longest}


def _draw(
    axes: list[Axes],
    stack: Stack,
    between_nm: tuple[float, float],
    lines: list[Resonance],
    line: Resonance,
) -> Readout:
    wavelength_nm = stack.reference_nm / line.pole.real
    plots.draw_transmission(axes[0], stack, between_nm, lines)
    axes[0].plot(
        stack.reference_nm / line.peak_omega, line.peak_transmission, "s", color=RED, clip_on=False
    )
    plots.draw_field(axes[1], stack, line.peak_omega)
    cavity = open_cavity(stack, line)
    values = {
        "wavelength (nm)": f"{wavelength_nm:#.8g}",
        "Q of the pole": f"{line.Q:.6g}",
        "peak transmission": f"{line.peak_transmission:.4f}",
        "I₀ of the pole (MW/cm²)": f"{cavity.I0:.4g}"
        if np.isfinite(cavity.I0)
        else "no Kerr layer",
    }
    if line.peak_transmission > 1 - 1e-9:
        g = stack_mode(stack, line.peak_omega).g
        values["g"] = f"{g.real:+.5f}" if abs(g.imag) < 1e-5 else f"{g:.4f}".replace("j", "i")
    if cavity.peak_transmission > 0 and line.Q > DEFAULT_DETUNING:
        omega = cavity.omega0 + default_detuning(cavity) * cavity.gamma
        values["switching at 3 half-widths (MW/cm²)"] = listed(cavity.switching_intensities(omega))
    notes = low_q_notes(line.Q)
    if any(0 < abs(other.pole - line.pole) < ISOLATION * line.gamma for other in lines):
        notes.append("This line overlaps another, so one mode does not describe it.")
    return Readout(values, notes)
