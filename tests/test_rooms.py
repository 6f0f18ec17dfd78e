"""The architecture: who may import whom, and what the public names explain."""

import ast
import dataclasses
import inspect
import pkgutil
import re
import subprocess
import sys
from importlib.util import resolve_name

import pytest

import cmtlib
import cmttools
from cmtlib.article.project import ROOT, sections, source

ROOMS = [
    *(f"cmtlib.{name}" for name in ("validate", "units", "theory", "films", "grids", "article")),
    *(
        f"cmttools.{name}"
        for name in (
            "modes",
            "files",
            "analysis",
            "fitting",
            "report",
            "publish",
            "explorers",
            "cli",
        )
    ),
]


def loaded_by(code):
    code += "\nimport sys; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", code], text=True).split())


@pytest.mark.parametrize("room", ROOMS)
def test_a_room_imports_only_those_below_it(room):
    folder = ROOT / room.replace(".", "/")
    paths = list(folder.rglob("*.py")) or [folder.with_suffix(".py")]
    for path in paths:
        package = ".".join(path.relative_to(ROOT).parts[:-1])
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                target = ".".join([*module.split("."), node.names[0].name][:2])
                if target.startswith("cmt") and target != "cmtlib.moved":
                    assert ROOMS.index(target) <= ROOMS.index(room), (path, target)


def test_the_library_loads_no_tool_and_the_command_no_presentation():
    heavy = {"matplotlib", "IPython", "ipywidgets", "papermill", "nbformat", "jinja2"}
    readers = {"refractiveindex", "openpyxl", "h5py", "yaml"}
    library, command = loaded_by("import cmtlib"), loaded_by("import cmttools.cli")
    assert "scipy" in library and not library & {"cmttools", *heavy, *readers}
    assert not command & {*heavy, *readers}


@pytest.mark.parametrize("name", sections()[:8])
def test_the_papers_own_sections_need_the_tools_only_to_show_an_explorer(name):
    for cell in source(name).split("\n# %%"):
        if "cmttools" in cell and not cell.startswith(" [markdown]"):
            assert re.fullmatch(r"\s*from cmttools.explorers import (\w+)\s+\1\(.*\)\s*", cell)
    used = set(re.findall(r"(?m)^[^#]*?\bcmtlib\.(\w+)\(", source(name)))
    assert not used & set(cmttools.__all__)


def test_no_module_is_shadowed_and_only_the_adapter_asks_what_a_model_can_do():
    assert not {each.name for each in pkgutil.iter_modules(cmtlib.__path__)} & set(cmtlib.__all__)
    paths = [*ROOT.glob("cmtlib/*/*.py"), *ROOT.glob("cmttools/analysis/*.py")]
    asking = [path.name for path in paths if "hasattr" in path.read_text(encoding="utf-8")]
    assert asking == ["model.py"]


@pytest.mark.parametrize("name", cmtlib.__all__)
def test_every_public_name_explains_its_arguments(name):
    thing = getattr(cmtlib, name)
    assert thing.__doc__
    if inspect.isfunction(thing) or dataclasses.is_dataclass(thing):
        for argument in inspect.signature(thing).parameters:
            assert (
                argument[0] == "_"
                or f"{argument}:" in thing.__doc__
                or f"`{argument}`" in thing.__doc__
            ), argument
