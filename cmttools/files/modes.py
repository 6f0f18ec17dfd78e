"""Mode files: the arrays of a `SolverMode`, in NumPy's .npz or in HDF5."""

import math
import zipfile
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any

import numpy as np

from cmtlib.validate import Caution, warn

from ..modes.solver_mode import SolverMode
from .text import as_path

# For the arrays in memory. It admits 200³ points with both fields, in double precision.
MAX_BYTES = 1_200_000_000

_NAMES = [field.name for field in fields(SolverMode)]


def read_mode(path: str | Path) -> SolverMode:
    """Read a mode that another solver exported. Nothing is ever unpickled.

    Args:
        path: An .npz file, or an HDF5 file if h5py is installed. Its arrays are named like the
            arguments of `SolverMode`, and take at most 1.2 GB together.

    Returns:
        The mode. An array that is not used is named in a Python warning.
    """
    path = as_path(path)
    try:
        with path.open("rb") as file:
            is_hdf5 = file.read(4) == b"\x89HDF" or path.suffix.lower() in (".h5", ".hdf5")
        return SolverMode(**(_hdf5 if is_hdf5 else _npz)(path))
    except (zipfile.BadZipFile, EOFError) as error:
        raise ValueError(
            f"{path.name}: this is neither a whole .npz file nor HDF5 ({error})"
        ) from None
    except OSError as error:
        raise ValueError(f"{path.name}: cannot read the file: {error.strerror or error}") from None
    except ValueError as error:
        raise ValueError(f"{path.name}: {error}") from None


def _npz(path: Path) -> dict[str, Any]:
    layout: dict[str, Any] = {}
    with zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            layout[name := member.removesuffix(".npy")] = None
            if name in _NAMES:
                with archive.open(member) as file:
                    old = np.lib.format.read_magic(file) == (1, 0)
                    read = (
                        np.lib.format.read_array_header_1_0
                        if old
                        else np.lib.format.read_array_header_2_0
                    )
                    layout[name] = read(file)[::2]
    with np.load(path, allow_pickle=False) as arrays:
        return {name: arrays[name] for name in _checked(path, layout)}


def _hdf5(path: Path) -> dict[str, Any]:
    try:
        import h5py
    except ImportError:
        raise ValueError("reading HDF5 needs h5py: pip install h5py, or save an .npz") from None
    with h5py.File(path) as file:
        found = {
            name: np.asarray(value) for name, value in file.attrs.items() if name in _NAMES
        } | dict(file)
        layout = {
            name: (each.shape, each.dtype) if hasattr(each, "dtype") else None
            for name, each in found.items()
        }
        return {name: found[name][()] for name in _checked(path, layout)}


def _checked(path: Path, layout: dict[str, Any]) -> list[str]:
    """Judge the names, types and sizes before anything is loaded; return the names to load."""
    names = [name for name in _NAMES if layout.get(name)]
    if missing := [
        f.name for f in fields(SolverMode) if f.default is MISSING and f.name not in names
    ]:
        raise ValueError(
            f"there is no array {', '.join(map(repr, missing))}; it holds "
            f"{', '.join(layout) or 'none'}"
        )
    for name in names:
        if layout[name][1].kind not in "iufc":
            raise ValueError(f"{name} holds objects or text, not numbers; pickles are never loaded")
    if (
        size := sum(math.prod(layout[name][0]) * layout[name][1].itemsize for name in names)
    ) > MAX_BYTES:
        raise ValueError(
            f"the arrays take {size / 1e9:.3g} GB, above the limit of {MAX_BYTES / 1e9:g} GB; "
            "use a coarser grid"
        )
    if unread := [name for name in layout if name not in names]:
        warn(f"{path.name}: the array(s) {', '.join(map(repr, unread))} are not read.", Caution)
    return names
