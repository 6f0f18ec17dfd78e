"""Where the notebooks and their data are, in a checkout or in an installed wheel."""

import ast
import os
import re
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).resolve().parents[1]
INSTALLED = (_PACKAGE / "bundle" / "notebooks").is_dir()
ROOT = _PACKAGE / "bundle" if INSTALLED else _PACKAGE.parent
NOTEBOOKS = ROOT / "notebooks"
DATA = ROOT / "data"


def sections() -> list[str]:
    """Return the notebooks' names in reading order. The last is the report on all the others."""
    return sorted(path.stem for path in NOTEBOOKS.glob("[0-9][0-9]_*.py"))


def source(section: str) -> str:
    """Return a notebook's script."""
    return (NOTEBOOKS / f"{section}.py").read_text(encoding="utf-8")


def label(section: str) -> str:
    """Return the number that a notebook's title begins with."""
    return source(section).split("\n# # ")[1].split()[0]


def anchors() -> dict[str, str]:
    """Return the notebook that holds each equation ("eq-3") and figure ("fig-s1")."""
    homes: dict[str, str] = {}
    for section in sections():
        text = source(section)
        homes |= dict.fromkeys(re.findall(r'<a id="(eq-\w+)">', text), section)
        for number in re.findall(r'section\.figure\(\s*\w+,\s*"(\w+)"', text):
            homes[f"fig-{number.lower()}"] = section
    return homes


def parameters(section: str) -> dict[str, Any]:
    """Return the defaults in a notebook's `parameters` cell."""
    cell = source(section).split('# %% tags=["parameters"]')[1].split("\n# %%")[0]
    return {
        ast.unparse(line.targets[0]): ast.literal_eval(line.value)
        for line in ast.parse(cell).body
        if isinstance(line, ast.Assign)
    }


def write(path: Path, content: str | bytes) -> None:
    """Replace a file in one step, so that no reader ever sees half of it."""
    data = content.encode() if isinstance(content, str) else content
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        partial.write_bytes(data)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
