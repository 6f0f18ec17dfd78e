"""Read an executed notebook as a list of blocks, which the site and the PDF each set in type."""

import json
import re
from base64 import b64decode
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from cmtlib.article import project

HERE = Path(__file__).parent
TITLE = "Coupled mode theory for on-channel nonlinear microcavities"
SUBTITLE = "An executable reproduction of the paper by Victor Grigoriev and Fabio Biancalana"
CREDIT = "By the cmtlib contributors, independently of the paper's authors"
ABSTRACT = (HERE / "abstract.md").read_text(encoding="utf-8")

EQUATION = re.compile(r'<a id="(eq-\w+)"></a>\s*\$\$\s*(.*?)\s*\\tag\{(\w+)\}\s*\$\$', re.S)
CHECK = re.compile(r'<a id="(check-[\w-]+)"></a>(.*)')
LINK = re.compile(r"\[([^\[\]]*)\]\((?:(\w+)\.ipynb)?(?:#([\w-]+))?\)")


@dataclass(frozen=True)
class Text:
    """Markdown, written or computed."""

    markdown: str


@dataclass(frozen=True)
class Code:
    """The source of a cell."""

    anchor: str
    source: str


@dataclass(frozen=True)
class Figure:
    """A figure whose files in figures/ are named `stem`, drawn by the cell `code`."""

    anchor: str
    stem: str
    caption: str
    code: str


@dataclass(frozen=True)
class Still:
    """The opening picture of an explorer."""

    title: str
    hint: str
    png: bytes


Block = Text | Code | Figure | Still


def read(name: str) -> Iterator[Block]:
    """Yield the blocks of a notebook, its title first."""
    path = project.NOTEBOOKS / f"{name}.ipynb"
    if not path.exists():
        raise SystemExit(f"notebooks/{path.name} is missing; run `make reproduce` first")
    parameters, opening, *rest = json.loads(path.read_text(encoding="utf-8"))["cells"]
    for cell in (opening, parameters, *rest):
        source = "".join(cell["source"])
        if cell["cell_type"] == "markdown":
            yield Text(source)
        else:
            yield Code(cell["id"], source)
            yield from _outputs(cell)


def _outputs(cell: dict) -> Iterator[Block]:
    outputs = iter(cell["outputs"])
    for output in outputs:
        text = _markdown(output)
        if anchor := re.fullmatch(r'<a id="(fig-\w+)"></a>', text):
            stem = next(outputs)["metadata"]["figure"]
            yield Figure(anchor[1], stem, _markdown(next(outputs)), cell["id"])
        elif about := output.get("metadata", {}).get("explorer"):
            yield Still(about["title"], about["hint"], b64decode(output["data"]["image/png"]))
        elif text:
            yield Text(text)
        else:
            raise SystemExit(f"{cell['id']} has an output that the article cannot show: {output}")


def _markdown(output: dict) -> str:
    return "".join(output.get("data", {}).get("text/markdown", ""))
