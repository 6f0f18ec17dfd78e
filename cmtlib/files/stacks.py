"""Stack files: one row for each layer, between two rows for the half-spaces."""

import warnings
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

from ..material import Material, passive_index
from ..stack import MAX_LAYERS, Layer, Stack
from . import table
from .materials import database_material, read_material

_AREAS = {"cm2": 1.0, "m2": 1e4, "um2": 1e-8}
_POWERS = {"w": 1e6, "kw": 1e3, "mw": 1.0, "gw": 1e-3}
_UNITS = {  # the factor to nm, or to cm²/MW, for each heading
    "thickness": {f"thickness_{unit}": nm for unit, nm in table.LENGTH_NM.items()},
    "n2": {f"n2_{a}_per_{p}": _AREAS[a] * _POWERS[p] for a in _AREAS for p in _POWERS},
}
_INFINITE = {"", "inf", "+inf", "infinity", "infinite", "∞"}


def read_stack(path: str | Path, content: bytes | None = None) -> Stack:
    """Read a CSV with the columns ``material,thickness_nm,n,k,n2_cm2_per_MW``.

    Where n is empty, the material is a refractiveindex.info name or an n,k file beside the stack
    file. If `content` is given, as for an upload, `path` only names it and no file is opened.

    >>> text = b"Material;Thickness (um);n\\nair;;1\\nsilica;0,5;1,46\\nair;;1"
    >>> read_stack("slab.csv", text).thickness_nm
    500.0
    """
    path = Path(path)
    try:
        if content is None:
            return _parse(table.load(path), path.parent)
        return _parse(content, None)
    except ValueError as error:
        raise ValueError(f"{path.name}: {error}") from None


def _role(key: str) -> str | None:
    for name, units in _UNITS.items():
        if key.replace("_in_", "_") in units:
            return name
    return "material" if key == "material" else table.INDEX_ROLES.get(key)


def _is_header(keys: list[str]) -> bool:
    return any(key.startswith("thickness") for key in keys) and any(
        _role(key) in ("material", "n") for key in keys
    )


def _units(header: list[table.Cell], heads: dict[str, table.Cell]) -> dict[str, float]:
    for cell in header:
        key = table.key(cell.text)
        for name, example in (("thickness", "thickness_nm"), ("n2", "n2_cm2_per_MW")):
            if key.replace("n_2", "n2").startswith(name) and name not in heads:
                raise cell.error(f"{cell.text!r} has no known unit; write it like {example}")
        if key.startswith("n2") and {"im", "imag", "imaginary"} & set(key.split("_")):
            raise cell.error(
                f"{cell.text!r} makes n2 complex; two-photon absorption is not modelled"
            )
    if "n2" in heads and "mW" in heads["n2"].text:
        raise heads["n2"].error("'mW' could be milliwatts; write MW for megawatts, or convert to W")
    return {
        name: units[table.key(heads[name].text).replace("_in_", "_")] if name in heads else 0.0
        for name, units in _UNITS.items()
    }


def _parse(content: bytes, folder: Path | None) -> Stack:
    header, *rows = table.rows(content, _is_header, "the columns material, thickness_nm and n")
    heads = table.columns(header, _role)
    units = _units(header, heads)
    rows = [row for row in rows if not table.is_comment(row)]
    if not 2 <= len(rows) <= MAX_LAYERS + 2:
        raise ValueError(
            f"a stack is two half-spaces and at most {MAX_LAYERS:,} layers, got {len(rows):,} rows"
        )
    records = [table.record(row, header, heads) for row in rows]
    number = table.number_reader(
        [cells["thickness"] for cells in records],
        [cells[name] for cells in records for name in ("n", "k", "n2") if name in cells],
    )
    look_up = lru_cache(None)(lambda name: _material(name, folder))

    def value(cells: dict[str, table.Cell], name: str) -> float:
        return number(cells[name]) if name in cells and cells[name].text else 0.0

    layers = []
    for position, cells in enumerate(records):
        thickness, half_space = cells["thickness"], position in (0, len(records) - 1)
        if half_space != (thickness.text.lower() in _INFINITE):
            raise thickness.error(
                "the first and last rows, and no others, are half-spaces with the thickness "
                f"'inf' or none; got {thickness.text!r}"
            )
        index, n2 = _index(cells, value, look_up), value(cells, "n2") * units["n2"]
        if half_space and n2:
            warnings.warn(
                f"Row {thickness.row}: a half-space is linear; its n2 is not used.", stacklevel=3
            )
        thickness_nm = 0.0 if half_space else number(thickness) * units["thickness"]
        with thickness.blamed():
            name = cells["material"].text if "material" in cells else ""
            layers.append(Layer(thickness_nm, index, n2, name))
    return Stack(layers[1:-1], layers[0].index, layers[-1].index)


def _index(
    cells: dict[str, table.Cell],
    value: Callable[[dict[str, table.Cell], str], float],
    look_up: Callable[[str], float | Material],
) -> complex | Material:
    n, k = value(cells, "n"), value(cells, "k")
    if "n" in cells and cells["n"].text:
        with cells["k" if k < 0 or k > 1e6 else "n"].blamed():
            passive_index("the index", complex(n, k))
        return complex(n, k) if k else n
    if "material" not in cells:
        raise cells["n"].error("n is empty, and there is no material column to look it up by")
    if k:
        raise cells["k"].error(f"k is {cells['k'].text!r} but n is empty; give both, or neither")
    with cells["material"].blamed():
        return look_up(cells["material"].text)


def _material(name: str, folder: Path | None) -> float | Material:
    if name.lower() in ("air", "vacuum"):
        return 1.0
    if name.lower().endswith((".csv", ".tsv", ".txt")):
        if folder is None:
            raise ValueError(f"an uploaded stack cannot open the file {name!r}; give n and k")
        return read_material(folder / name.replace("\\", "/"))
    if name.count("/") != 2:
        raise ValueError(
            f"n is empty, so {name!r} must be an n,k file or a name like 'main/SiO2/Malitson'"
        )
    return database_material(name)
