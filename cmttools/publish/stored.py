"""The form in which executed notebooks are stored, so that equal runs give equal bytes."""

import hashlib
import io
import json
from base64 import b64decode
from pathlib import Path
from typing import Any

import nbformat
import numpy as np
from PIL import Image

FAINT, STRAY = 24, 3e-6  # of 255 levels; and the share of the pixels that may differ by more
SCRIPTED = "tags", "jupyter", "lines_to_"  # the metadata of a cell that its script holds too
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
METADATA = {
    "jupytext": {"formats": "ipynb,py:percent"},
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
}


def stable(notebook: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """Remove whatever differs between two runs: times, paths, random ids and live widgets."""
    notebook.cells = [c for c in notebook.cells if "injected-parameters" not in c.metadata.tags]
    notebook.metadata = nbformat.from_dict(METADATA)
    count = 0
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        kept = {k: v for k, v in cell.metadata.items() if k.startswith(SCRIPTED) and v != []}
        cell.metadata = nbformat.from_dict(kept)
        if cell.cell_type == "code":
            cell.execution_count = count = count + 1
            for output in cell.outputs:
                output.get("data", {}).pop(WIDGET_VIEW, None)
                if "execution_count" in output:
                    output.execution_count = count
    return notebook


def digests(notebook: Any) -> dict[str, str]:
    """Return fingerprints of what a notebook's cells say, and of the text that they put out."""
    cells = [cell for cell in notebook["cells"] if "".join(cell["source"]).strip()]
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    parts = {
        "source": ["".join(cell["source"]).strip() for cell in cells],
        "output": [
            "".join(each.get("data", {}).get("text/markdown", each["output_type"]))
            for each in outputs
        ],
    }
    return {
        name: hashlib.sha256(json.dumps(part).encode()).hexdigest()[:16]
        for name, part in parts.items()
    }


def looks_the_same(first: bytes, second: bytes) -> bool:
    """Say whether two PNG files differ by no more than another processor's rounding does."""
    try:
        a, b = (
            np.asarray(Image.open(io.BytesIO(each)).convert("RGB"), int) for each in (first, second)
        )
    except OSError:  # a damaged file
        return False
    return a.shape == b.shape and bool((abs(a - b) > FAINT).mean() < STRAY)


def keep_unchanged_pictures(notebook: nbformat.NotebookNode, stored: Path) -> None:
    """Give a notebook the stored one's pictures, wherever they look the same."""
    try:
        old = _pictures(nbformat.read(stored, 4))
    except (OSError, ValueError):  # there is none, or it is damaged
        return
    for ours, theirs in zip(_pictures(notebook), old, strict=False):
        if looks_the_same(b64decode(ours["image/png"]), b64decode(theirs["image/png"])):
            ours["image/png"] = theirs["image/png"]


def _pictures(notebook: Any) -> list[Any]:
    outputs = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])
    ]
    return [data for data in outputs if "image/png" in data]
