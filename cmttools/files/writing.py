"""Write files so that nobody ever reads half of one, and so that text stays text."""

import csv
import io
import math
import re
import tempfile
from collections.abc import Iterable
from pathlib import Path

from cmtlib.article.project import write
from cmtlib.films.material import Material
from cmtlib.films.stack import Layer, Stack
from cmtlib.validate import instance, warn

from .text import as_path

#: The optional columns of a stack file, named as in `Layer`, and their headings in a report.
COEFFICIENTS = {
    "n2_cm2_per_MW": "n₂ (cm²/MW)",
    "beta_cm_per_GW": "β (cm/GW)",
    "lifetime_ns": "lifetime (ns)",
    "dn_dN_cm3": "dn/dN (cm³)",
    "sigma_cm2": "σ (cm²)",
    "dn_dT_per_K": "dn/dT (1/K)",
}


def check_writable(path: Path, suffixes: tuple[str, ...] = ()) -> None:
    """Fail now if `write` would fail later, or if the name has none of the `suffixes`."""
    if suffixes and path.suffix.lower() not in suffixes:
        raise ValueError(f"the name must end in {suffixes[0]}, got {path.name!r}")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if path.is_dir() or not folder.is_dir():
        raise ValueError(f"cannot write {path}: {path if path.is_dir() else folder} is in the way")
    try:
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}") from None


def as_csv(rows: Iterable[Iterable[object]]) -> str:
    """Return rows as CSV. Text that a spreadsheet would run as a formula gets a leading quote."""

    def cell(value: object) -> object:
        if isinstance(value, str) and re.match(r"\s*[-=+@]|[\t\r]", value):
            return f"'{value}"
        return f"{value:.12g}" if isinstance(value, float) else value

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return text.getvalue()


def with_half_spaces(stack: Stack) -> list[tuple[Layer, float]]:
    """Return every medium of a stack as a layer, with its thickness."""
    left, right = Layer(0, stack.left, name="entrance"), Layer(0, stack.right, name="exit")
    return [
        (left, math.inf),
        *((each, each.thickness_nm) for each in stack.layers),
        (right, math.inf),
    ]


def stack_rows(stack: Stack) -> list[list[object]]:
    """Return a stack as the rows of its file."""
    used = [name for name in COEFFICIENTS if any(getattr(each, name) for each in stack.layers)]
    columns = dict.fromkeys(["n2_cm2_per_MW", *used])
    rows: list[list[object]] = [["material", "thickness_nm", "n", "k", *columns]]
    for layer, thickness_nm in with_half_spaces(stack):
        if isinstance(layer.index, Material):
            start = [layer.index.name, thickness_nm, "", ""]
        else:
            start = [layer.name.lstrip("#"), thickness_nm, layer.index.real, layer.index.imag]
        rows.append([*start, *(getattr(layer, name) for name in columns)])
    return rows


def write_stack(stack: Stack, path: str | Path) -> None:
    """Write a stack file, which `read_stack` and `cmtlib analyse` read.

    Args:
        stack: The stack. A `Material` is written as its name, so that must be a database name or
            a file beside `path`.
        path: The CSV file to write.
    """
    instance("stack", stack, Stack)
    if any(layer.extra_index for layer in stack.layers):
        raise ValueError("a stack file cannot hold a layer's extra_index, which is a function")
    if stack.angle_deg or stack.heating:
        warn("A stack file holds neither the angle nor the heating; give them to analyse.")
    write(as_path(path), as_csv(stack_rows(stack)))
