"""The frame that every explorer shares: controls, one picture, a readout and a reset."""

import asyncio
from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import ipywidgets as w
import numpy as np

from .canvas import Canvas

REST_S = 0.3  # how long the controls must rest before the slow overlay is drawn
LOW_Q = 100
PENDING = "…"

CSS = """<style>
.cmt-explorer { max-width: 1100px; }
.cmt-explorer .widget-html-content { line-height: 1.45; }
.cmt-values { display: flex; flex-wrap: wrap; gap: 6px 28px; margin: 4px 0; }
.cmt-values small { display: block; font-size: 90%; opacity: 0.75; }
.cmt-values b { font-variant-numeric: tabular-nums; }
.cmt-note { border-left: 3px solid #D55E00; padding: 2px 10px; overflow-wrap: anywhere; }
</style>"""


@dataclass(frozen=True)
class Readout:
    """The numbers under a picture, by their labels, and any sentences of caution."""

    values: Mapping[str, str]
    notes: Sequence[str] = ()


class Explorer:
    """Redraws one figure whenever a control changes.

    `draw(axes, **values)` paints the axes and returns a `Readout`; a `ValueError` from it is shown
    in place of the picture. A `staged` explorer also gets `final`, which is false while a control
    moves and true once it has come to rest. Drawing is synchronous, and the browser sends a
    control's next value only when the kernel is idle, so dragging builds no backlog.
    """

    def __init__(
        self,
        title: str,
        hint: str,
        controls: Mapping[str, w.ValueWidget],
        draw: Callable[..., Readout],
        *,
        mosaic: str = "ab",
        staged: bool = False,
        extras: Sequence[w.Widget] = (),
        on_reset: Callable[[Any], None] | None = None,
    ) -> None:
        self.title, self.hint, self.controls = title, hint, controls
        self._draw, self._staged = draw, staged
        self._timer: asyncio.TimerHandle | None = None
        self._busy = False
        self._canvas = Canvas(mosaic)

        self.picture, self.text = w.Image(format="png", layout={"width": "100%"}), w.HTML()
        self.reset = w.Button(description="Reset", layout={"width": "80px"})
        row = w.Box([*controls.values(), *extras, self.reset], layout={"flex_flow": "row wrap"})
        self.widget = w.VBox([w.HTML(f"{CSS}<p>{escape(hint)}</p>"), row, self.picture, self.text])
        self.widget.add_class("cmt-explorer").add_class(f"cmt-{title.lower()}")

        self._show(final=True)
        defaults = {name: control.value for name, control in controls.items()}
        self.reset.on_click(on_reset or (lambda _: self.set(**defaults)))
        for control in controls.values():
            control.observe(lambda _: self.set(), "value")

    def set(self, **values: Any) -> None:
        """Change any number of controls, and redraw once."""
        if self._busy:
            return
        self._busy = True
        try:
            for name, value in values.items():
                self.controls[name].value = value
        finally:
            self._busy = False
        if self._timer:
            self._timer.cancel()
        try:
            loop = asyncio.get_running_loop() if self._staged else None
        except RuntimeError:  # outside a kernel there is no later
            loop = None
        self._show(final=loop is None)
        if loop:
            self._timer = loop.call_later(REST_S, self._show, True)

    def _show(self, final: bool) -> None:
        self._canvas.wipe()
        values = {name: control.value for name, control in self.controls.items()}
        self.readout, picture = Readout({}, ["This setting could not be computed."]), None
        stage = {"final": final} if self._staged else {}
        self._busy = True
        try:
            readout = self._draw(self._canvas.axes, **values, **stage)
            self.readout, picture = readout, self._canvas.png()
        except ValueError as error:
            self.readout = Readout({}, [f"Nothing to show: {error}."])
        finally:
            self._busy = False
            self.picture.layout.display = None if picture else "none"
            self.picture.value = picture or self.picture.value
            self.text.value = _html(self.readout, final)

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """Offer the live widget, and a still for where no kernel runs."""
        values = "; ".join(f"{label}: {value}" for label, value in self.readout.values.items())
        still = {"image/png": b64encode(self.picture.value).decode(), "text/plain": values}
        about = {"image/png": {"width": 760}, "explorer": {"title": self.title, "hint": self.hint}}
        return {**self.widget._repr_mimebundle_(), **still}, about


def look(width_px: int = 470) -> dict[str, Any]:
    """Return the keywords that give a control room for its label."""
    return {"style": {"description_width": "175px"}, "layout": {"width": f"{width_px}px"}}


def slider(label: str, value: float, low: float, high: float, step: float) -> w.FloatSlider:
    """Return a slider whose readout shows as many decimals as its step has."""
    decimals = max(int(np.ceil(-np.log10(step) - 1e-9)), 0)
    return w.FloatSlider(
        value,
        min=low,
        max=high,
        step=step,
        description=label,
        readout_format=f".{decimals}f",
        **look(),
    )


def listed(values: Any, digits: int = 4) -> str:
    """Format some numbers, or say that there are none."""
    return ", ".join(f"{value:#.{digits}g}" for value in values) or "none"


def low_q_notes(Q: float) -> list[str]:
    """Return a caution if the resonance is too broad for the theory."""
    if Q < LOW_Q:
        return [f"Q is only {Q:.3g}. Below {LOW_Q} the one-mode theory is a rough guide."]
    return []


def _html(readout: Readout, final: bool) -> str:
    values = "".join(
        f"<div><small>{escape(label)}</small><b>{escape(value)}</b></div>"
        for label, value in readout.values.items()
    )
    notes = "".join(f'<p class="cmt-note">{escape(note)}</p>' for note in readout.notes)
    stage = "final" if final else "draft"
    values = f'<div class="cmt-values">{values}</div>'
    return f'<div class="cmt-readout cmt-{stage}">{values}{notes}</div>'
