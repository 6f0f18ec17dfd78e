"""The form in which executed notebooks are stored, so that equal runs give equal bytes."""

import hashlib
import json
from typing import Any

import nbformat

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
METADATA = {
    "jupytext": {"formats": "ipynb,py:percent"},
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
}
FOLDED = {"jupyter": {"source_hidden": True}}  # its first line still shows, so that is a comment


def stable(notebook: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """Remove whatever differs between two runs: times, paths, random ids and live widgets."""
    notebook.cells = [c for c in notebook.cells if "injected-parameters" not in c.metadata.tags]
    notebook.metadata = nbformat.from_dict(METADATA)
    count = 0
    for number, cell in enumerate(notebook.cells):
        cell.id, tags = f"cell-{number}", cell.metadata.tags
        spacing = {k: v for k, v in cell.metadata.items() if k.startswith("lines_to_")}
        kept = {**(FOLDED if "solution" in tags else {}), "tags": tags} if tags else {}
        cell.metadata = nbformat.from_dict(kept | spacing)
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
