"""A figure that redraws quickly, because it repaints only what may have changed."""

import io
import zlib
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from ..style import panels


class Canvas:
    """Panels whose ticks, labels and legends, the slow part of a plot, are kept as pixels."""

    def __init__(self, mosaic: str) -> None:
        figure, self.axes = panels(mosaic, 2.8, layout="none")
        figure.set(figwidth=8.6, dpi=128)
        figure.subplots_adjust(0.07, 0.17, 0.975, 0.91, wspace=0.11 * len(self.axes))
        self._agg = FigureCanvasAgg(figure)
        self._scales: dict[Any, Any] = {}
        self._key: Any = None
        for ax in self.axes:
            ax.xaxis.set_label_coords(0.5, -0.13)
            ax.yaxis.set_label_coords(-0.06 * len(self.axes), 0.5)
            ax.locator_params(nbins=6)
            ax.tick_params(direction="out", length=2.5, pad=2)

    def wipe(self) -> None:
        """Remove what was drawn."""
        for ax in self.axes:
            for artist in (*_data(ax), ax.get_legend()):
                if artist:
                    artist.remove()

    def png(self) -> bytes:
        """Return the picture. An axis that has just been rescaled is left out of the background."""
        scales = {
            axis: (*axis.get_view_interval(), axis.get_label_text())
            for ax in self.axes
            for axis in (ax.xaxis, ax.yaxis)
        }
        moving = [axis for axis, scale in scales.items() if self._scales.get(axis, scale) != scale]
        key = [None if axis in moving else scale for axis, scale in scales.items()]
        fresh = [*(a for ax in self.axes for a in (*_data(ax), *ax.spines.values())), *moving]
        self._scales = scales
        if key != self._key:
            for artist in (*scales, *fresh):
                artist.set_animated(artist in fresh)  # a full draw skips these
            self._agg.draw()
            self._key, self._background = key, self._agg.copy_from_bbox(self._agg.figure.bbox)
        self._agg.restore_region(self._background)
        for artist in sorted(fresh, key=lambda artist: artist.zorder):
            self._agg.figure.draw_artist(artist)
        image = Image.fromarray(np.asarray(self._agg.buffer_rgba())).convert("RGB")
        image.save(buffer := io.BytesIO(), "png", compress_level=1, compress_type=zlib.Z_RLE)
        return buffer.getvalue()


def _data(ax: Axes) -> list[Any]:
    return [*ax.lines, *ax.collections, *ax.texts, *ax.patches]
