"""Dispersive materials, from a measured n,k table or from refractiveindex.info."""

import re
from functools import lru_cache
from pathlib import Path

import numpy as np

from ..material import Material, passive_index
from ..validate import Complex, Real
from . import table

_WAVELENGTH = re.compile(r"(?:wl|wavelength|lambda|λ)(?:_(?:in_)?(.*))?")


def read_material(path: str | Path) -> Material:
    """Read a CSV of wavelength, n and optionally k, to be interpolated linearly.

    The columns stand side by side, or in the two blocks of refractiveindex.info (``wl,n``, then
    ``wl,k``). The unit is in the heading, as in ``wavelength_nm``; a bare ``wl`` is in µm.
    """
    path = Path(path)
    try:
        curves = _curves(table.load(path))
        low, high = max(c[0, 0] for c in curves.values()), min(c[0, -1] for c in curves.values())
        if low >= high:
            raise ValueError("n and k need two wavelengths or more, over a common range")
    except ValueError as error:
        raise ValueError(f"{path.name}: {error}") from None

    def index(wavelength_nm: Real) -> Complex:
        parts = {name: np.interp(wavelength_nm, *curve) for name, curve in curves.items()}
        return parts["n"] + 1j * parts.get("k", 0)

    return Material(path.name, (low, high), index)


@lru_cache
def database_material(name: str) -> Material:
    """Look up ``shelf/book/page`` in refractiveindex.info. Needs the extra ``materials``.

    >>> round(float(database_material("main/SiO2/Malitson").index(1064).real), 5)
    1.44963
    """
    if name.count("/") != 2:
        raise ValueError(f"{name!r} is not a name like 'main/SiO2/Malitson'")
    try:
        import refractiveindex
    except ImportError:
        raise ValueError(
            f"looking up {name!r} needs the extra 'materials': pip install 'refractiveindex>=1.2'"
        ) from None
    try:
        entry = refractiveindex.RefractiveIndexMaterial(*name.split("/"))
    except KeyError:
        raise ValueError(
            f"{name!r} is not in refractiveindex.info; names are case-sensitive shelf/book/page"
        ) from None
    try:
        range_nm = entry.get_wl_range()
    except Exception as error:  # the package raises a bare Exception for a page with no n
        raise ValueError(f"{name!r} has no usable index: {error}") from None

    def index(wavelength_nm: Real) -> Complex:
        try:
            k = entry.get_extinction_coefficient(wavelength_nm)
        except refractiveindex.NoExtinctionCoefficient:
            k = 0
        return entry.get_refractive_index(wavelength_nm) + 1j * k

    return Material(name, range_nm, index)


def _role(key: str) -> str | None:
    return "wavelength" if _WAVELENGTH.fullmatch(key) else table.INDEX_ROLES.get(key)


def _is_header(keys: list[str]) -> bool:
    roles = {_role(key) for key in keys}
    return "wavelength" in roles and bool(roles & {"n", "k"})


def _curves(content: bytes) -> dict[str, Real]:
    """Return the sorted wavelengths and values of n, and of k if it is given."""
    points: list[tuple[str, table.Cell, table.Cell, float]] = []
    for row in table.rows(
        content, _is_header, "a wavelength column and n, as in 'wavelength_nm,n,k'"
    ):
        if _is_header([table.key(cell.text) for cell in row]):
            header, heads = row, table.columns(row, _role)
            unit = _unit_nm(heads["wavelength"])
        elif not table.is_comment(row):
            cells = table.record(row, header, heads)
            wavelength = cells.pop("wavelength")
            points += [(name, wavelength, cell, unit) for name, cell in cells.items()]
    number = table.number_reader([p[1] for p in points], [p[2] for p in points])
    curves: dict[str, dict[float, float]] = {}
    for name, at, cell, unit in points:
        wavelength_nm = number(at) * unit
        value = number(cell) if cell.text or name == "n" else 0.0
        if wavelength_nm <= 0:
            raise at.error(f"a wavelength must be positive, got {at.text!r}")
        if value <= 0 and (value or name == "n"):
            with cell.blamed():
                passive_index("the index", value if name == "n" else complex(1, value))
        if curves.setdefault(name, {}).setdefault(wavelength_nm, value) != value:
            raise cell.error(f"the wavelength {at.text!r} already has another value of {name}")
    if "n" not in curves:
        raise ValueError("there are no values of n")
    return {name: np.array(sorted(curve.items())).T for name, curve in curves.items()}


def _unit_nm(heading: table.Cell) -> float:
    key = table.key(heading.text)
    unit = "um" if key == "wl" else key.rpartition("_")[2]
    if unit not in table.LENGTH_NM:
        raise heading.error(
            f"{heading.text!r} has no known unit; write wavelength_nm or wavelength_um"
        )
    return table.LENGTH_NM[unit]
