"""Read CSV as spreadsheets save it: any common encoding, delimiter and decimal mark."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

MAX_BYTES = 10_000_000
LENGTH_NM = {"nm": 1.0, "um": 1e3, "micron": 1e3, "microns": 1e3, "mm": 1e6, "cm": 1e7, "m": 1e9}
INDEX_ROLES = {
    **dict.fromkeys(["n", "index", "refractive_index", "refractive_index_n", "n_real"], "n"),
    **dict.fromkeys(["k", "κ", "kappa", "extinction", "extinction_coefficient", "n_imag"], "k"),
    "extinction_coefficient_k": "k",
}

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<group>[.,' ])\d{3}((?P=group)\d{3})*(?P<rest>[.,]\d*)?"
)


@dataclass(frozen=True)
class Cell:
    """The text of one cell, and its place as a spreadsheet would count it."""

    text: str
    row: int
    column: int
    heading: str = ""

    def error(self, problem: object) -> ValueError:
        """Return an error that points at this cell."""
        heading = f" ({self.heading!r})" if self.heading else ""
        return ValueError(f"row {self.row}, column {self.column}{heading}: {problem}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Point any `ValueError` from the block at this cell."""
        try:
            yield
        except ValueError as error:
            raise self.error(error) from None


def load(path: Path) -> bytes:
    """Return the content of a file of reasonable size."""
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ValueError(f"cannot read the file: {error.strerror}") from None


def key(heading: str) -> str:
    """Reduce a heading to one spelling: "n₂ (cm²/W)" becomes "n2_cm2_per_w"."""
    text = unicodedata.normalize("NFKC", heading).lower().replace("μ", "u").replace("^", "")
    return "_".join(re.findall(r"[^\W_]+", text.replace("/", " per ")))


def rows(content: bytes, is_header: Callable[[list[str]], bool], wanted: str) -> list[list[Cell]]:
    """Return the rows that are not empty, from the first header on.

    The delimiter is the one under which `is_header` accepts the keys of a row.
    """
    text = _decode(content)
    for delimiter in "\t;,|":
        reader = csv.reader(
            io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True
        )
        table: list[list[Cell]] = []
        try:
            for number, row in enumerate(reader, start=1):
                if not table and (number > 200 or len(row) > 1000):
                    break
                if "".join(row).strip() and (table or is_header([key(cell) for cell in row])):
                    table.append([Cell(cell.strip(), number, i + 1) for i, cell in enumerate(row)])
                if len(table) > 200_000:
                    raise ValueError("the file has more than 200,000 rows")
        except csv.Error as error:
            if table:
                raise ValueError(f"row {reader.line_num}: {error}") from None
        if table:
            return table
    raise ValueError(f"no header row found; it needs {wanted}")


def is_comment(row: list[Cell]) -> bool:
    """Say whether a row starts with a # that is not part of a name ("#3") or an error ("#REF!")."""
    data = re.fullmatch(r"#(\d.*|[A-Z/0]+[!?]|N/?[AVD]|#+)", row[0].text)
    return row[0].text.startswith("#") and not (data and any(cell.text for cell in row[1:]))


def columns(header: list[Cell], role: Callable[[str], str | None]) -> dict[str, Cell]:
    """Return the header's cells by the role of their keys. A role may be given once."""
    found: dict[str, Cell] = {}
    for cell in header:
        if name := role(key(cell.text)):
            if name in found:
                raise cell.error(f"{cell.text!r} repeats {found[name].text!r}; keep one of them")
            found[name] = cell
    return found


def record(row: list[Cell], header: list[Cell], heads: Mapping[str, Cell]) -> dict[str, Cell]:
    """Return a row's cells by role. Cells missing at the end of the row are empty."""
    for cell in row[len(header) :]:
        if cell.text:
            raise cell.error(
                f"{cell.text!r} has no heading; if the numbers have decimal commas, "
                "save the file with semicolons"
            )
    texts = [cell.text for cell in row] + [""] * len(header)
    return {
        name: Cell(texts[head.column - 1], row[0].row, head.column, head.text)
        for name, head in heads.items()
    }


def number_reader(cells: Iterable[Cell], plain: Iterable[Cell] = ()) -> Callable[[Cell], float]:
    """Return a parser that uses the decimal mark of a file's numeric `cells`.

    "1,200" alone could be 1.2 or 1200, so it is no evidence, except in the `plain` cells, whose
    values never reach the thousands.
    """
    evidence: dict[str, Cell] = {}
    doubtful = set(cells) - set(plain)
    for cell in sorted({*doubtful, *plain}, key=lambda cell: (cell.row, cell.column)):
        text = _tidy(cell.text)
        grouped = _GROUPED.fullmatch(text)
        if grouped and grouped["rest"]:
            evidence.setdefault(grouped["rest"][0], cell)
        elif not (grouped and cell in doubtful) and _NUMBER.fullmatch(text.replace(",", ".")):
            for mark in set(text) & {".", ","}:
                evidence.setdefault(mark, cell)
    if len(evidence) == 2:
        first, second = evidence.values()
        raise second.error(
            f"{second.text!r} and {first.text!r} (row {first.row}) have different decimal marks"
        )
    mark = next(iter(evidence), ".")

    def number(cell: Cell) -> float:
        text = _tidy(cell.text)
        if (grouped := _GROUPED.fullmatch(text)) and grouped["group"] != mark:
            if grouped["group"] in ".," and not grouped["rest"]:
                raise cell.error(
                    f"{cell.text!r} is ambiguous; write it with no thousands separator"
                )
            text = text.replace(grouped["group"], "")
        if not _NUMBER.fullmatch(text := text.replace(mark, ".")):
            if re.search(r"[\d.][ij]\)?$|[+-] ?[ij]", text):
                raise cell.error(f"{cell.text!r} is complex; n, k and n2 must each be real")
            raise cell.error(f"expected a number, got {cell.text!r}")
        if abs(float(text)) > 1e300:
            raise cell.error(f"{cell.text!r} is too large")
        return float(text)

    return number


def _tidy(text: str) -> str:
    text = re.sub("[\u00a0\u202f\u2009]", " ", text).replace("\u2019", "'")
    return text.replace("\u2212", "-").lower()


def _decode(content: bytes) -> str:
    if len(content) > MAX_BYTES:
        raise ValueError(f"the file is larger than {MAX_BYTES // 10**6} MB")
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError("this is a workbook; save the sheet as CSV")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif content[:200].count(0) > 0.3 * len(content[:200]):
        encodings = [
            "utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"
        ]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            return content.decode(encoding).rstrip("\x1a\x00")
        except UnicodeError:
            continue
    raise ValueError("the file is not text in UTF-8, UTF-16 or Windows-1252")
