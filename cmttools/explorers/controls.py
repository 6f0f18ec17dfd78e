"""Controls that always show the value that is applied."""

import math
from contextlib import suppress
from typing import Any

import ipywidgets as w


def look(width_px: int = 470) -> dict[str, Any]:
    """Return the keywords that give a control room for its label."""
    return {"style": {"description_width": "175px"}, "layout": {"width": f"{width_px}px"}}


def slider(label: str, value: float, low: float, high: float, step: float) -> w.FloatSlider:
    """Return a slider, whose range is widened to hold `value`. `with_box` gives it its number."""
    decimals = max(math.ceil(-math.log10(step) - 1e-9), 0)
    while decimals < 9 and abs(round(value, decimals) - value) > 1e-12:
        decimals, step = decimals + 1, 10.0 ** -(decimals + 1)
    control = w.FloatSlider(
        value, min=min(low, value), max=max(high, value), step=step, **look(390)
    )
    control.description, control.readout, control.readout_format = label, False, f".{decimals}f"
    return control


def with_box(control: w.Widget) -> w.Widget:
    """Put a slider beside a box for its number. Any other control stays as it is.

    The slider's own readout keeps text that it has not applied, and misreads its own minus sign.
    """
    if not isinstance(control, w.FloatSlider):
        return control
    name = f"{control.description}, as a number"
    box = w.Text(continuous_update=False, tooltip=name, layout={"width": "76px"})

    def show(_: Any = None) -> None:
        box.value = format(control.value + 0, control.readout_format)

    def apply(_: Any) -> None:
        try:
            steps = round(typed_number(box.value, control.description) / control.step)
            control.value = round(steps * control.step, 12)
        except ValueError:
            pass  # the box goes back to what is applied
        show()

    show()
    control.observe(show, "value")
    box.observe(apply, "value")
    return w.HBox([control, box]).add_class("cmt-slider").add_class("widget-inline-hbox")


def typed_number(text: str, what: str) -> float:
    """Read a number with either minus sign and either decimal mark."""
    with suppress(ValueError):
        value = float(text.replace("−", "-").replace("–", "-").replace(",", "."))
        if math.isfinite(value):
            return value
    raise ValueError(f"{what} must be a number, got {text!r}")
