"""The reader's files, told apart by what they hold."""

import re
import warnings
from collections.abc import Callable
from contextlib import suppress

from ..files import text
from ..files.materials import read_material
from ..files.spectra import has_spectrum
from ..files.stacks import read_stack, stack_roles

STACK, NUMBERS, MATERIAL, SPECTRUM = "a stack", "a cavity's numbers", "n and k", "a spectrum"


def kind_of(name: str, content: bytes) -> str:
    """Return what a file holds. If that is nothing known, raise the stack reader's complaint."""
    tests: dict[str, Callable[[], object]] = {
        STACK: lambda: stack_roles(content),
        NUMBERS: lambda: re.search(r"(?im)^\s*(wavelength_nm|Q)\s*=", text.decode(content)),
        MATERIAL: lambda: read_material(name, content),
        SPECTRUM: lambda: has_spectrum(content),
    }
    with warnings.catch_warnings(action="ignore"):
        for kind, test in tests.items():
            with suppress(ValueError):
                if test():
                    return kind
        try:
            read_stack(name, content)
        except ValueError as error:
            raise ValueError(f"{error}. Nor is it {NUMBERS}, {MATERIAL}, or {SPECTRUM}") from None
    return STACK
