"""The names and module paths of versions 0.1 and 0.2, and the code that only they keep alive.

Nothing is loaded until an old name is asked for. Only this module of `cmtlib` knows of `cmttools`.
"""

import runpy
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import make_dataclass
from functools import partial
from html import escape
from importlib import import_module
from importlib.abc import InspectLoader
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

#: The old modules in each place, and the modules that now hold their names. A * is the old name.
PLACES = {
    ("", "analysis"): "cmttools.analysis.analyser .lines .result .switching .tolerances .trust",
    ("", "cli files report"): "cmttools.*",
    ("", "cavity closed_forms dynamics network stability steady"): "cmtlib.theory.* .chain",
    ("", "crystal fdfd lattice leads"): "cmtlib.grids.*",
    ("", "formula linear material maxwell resonance stack"): "cmtlib.films.* .medium cmtlib.units",
    ("", "hysteresis"): "cmtlib.theory.loops .track .attractor",
    ("", "mode open_cavity"): "cmtlib.theory.mode .open_mode cmtlib.films.profiles",
    ("analysis", "analyser beam own_mode pulses result"): "cmttools.analysis.* .effects",
    ("analysis", "switching tolerances trust"): "cmttools.analysis.*",
    (
        "analysis",
        "drive search selection",
    ): "cmttools.analysis.lines .tuning .ranges .films .analyser",
    ("analysis", "thresholds"): "cmttools.analysis.switching",
    ("article", "cavity_figures"): "cmttools.report.panels cmttools.analysis.tolerances",
    ("article", "cavity_page"): "cmttools.report.page",
    ("article", "experiments runner stored"): "cmttools.publish.* .stored",
    ("article", "explore"): "cmttools.explorers.server",
    ("article", "explorers"): "cmttools.explorers",
    ("article", "summary"): "cmttools.report.summary .record cmttools.analysis.analyser .ranges",
    ("article.explorers", "bistability canvas controls diode"): "cmttools.explorers.*",
    ("article.explorers", "frame mode sandbox switching"): "cmttools.explorers.* .controls",
    ("files", "curves"): "cmttools.files.dispersion",
    ("files", "database headings materials modes"): "cmttools.files.* .database",
    ("files", "stacks table text workbook writing"): "cmttools.files.* .text .headings",
    ("grids", "solver_mode"): "cmttools.modes.solver_mode",
    ("report", "curves page panels record summary"): "cmttools.report.* cmttools.files.writing",
    ("report", "html"): "cmttools.report.page",
    ("report", "plots style"): "cmtlib.article.*",
}
GONE = {
    ".".join(filter(None, ["cmtlib", parent, name])): homes.replace("*", name)
    for (parent, names), homes in PLACES.items()
    for name in names.split()
}
#: Modules that remain, but have lost some names.
SHRUNK = {
    "cmtlib": "cmttools",
    "cmtlib.films.medium": "cmtlib.theory.matter",
    "cmtlib.films.resonance": "",
    "cmtlib.grids": "",
    "cmtlib.theory.equations": "cmtlib.theory.fixed_point",
    "cmtlib.films.maxwell": "cmtlib.theory.fixed_point",
    "cmtlib.theory.loops": "cmtlib.theory.track .attractor",
}
RENAMED = {
    "Element": "between_mirrors",
    "HEADINGS": "COEFFICIENTS",
    "PATIENCE": "MOST_BATCHES",
    "MAX_PASSES": "MAX_ITERATIONS",
    "EARLY_PASSES": "MEMORY",
    "OPAQUE": "DEEPEST",
    "mode_as_json": "as_json",
    "mode_as_page": "as_page",
    "mode_as_text": "as_text",
    "mode_headline": "headline",
    "mode_tables": "tables",
}
TOOLS = "Analysis Effects ModeAnalysis Pulse SolverMode Switching analyse analyse_file analyse_mode"
TOOLS += (
    " database_material read_material read_mode read_stack send_pulse thickness_spread write_stack"
)

_KEPT: dict[str, dict[str, Any]] = defaultdict(dict)


def keep_old_names() -> None:
    """Make the old paths importable, and teach the modules that remain where their names went."""
    sys.meta_path.append(_Importer())  # type: ignore[arg-type]
    for name in {*SHRUNK, *_KEPT} - set(GONE):
        forward(vars(import_module(name)), name)
    package = vars(sys.modules["cmtlib"])
    package["__dir__"] = lambda: [*package, *TOOLS.split()]
    for name in ("cmtlib.hysteresis", "cmtlib.open_cavity"):  # an import must not hide the function
        sys.modules[name] = type(sys)(name)
        forward(vars(sys.modules[name]), name)


def forward(namespace: dict[str, Any], module: str) -> None:
    """Let a namespace stand for an old module. As a script, run the module's successor."""
    namespace["__getattr__"] = partial(look_up, module)
    if namespace["__name__"] == "__main__":
        runpy.run_module(GONE[module].split()[0], run_name="__main__")


def look_up(module: str, name: str) -> Any:
    """Return what `name` meant in an old module."""
    if f"{module}.{name}" in GONE:
        return import_module(f"{module}.{name}")
    if name in ("TEMPLATE", "HEAD") and "page" in GONE.get(module, ""):
        path = Path(_now("cmttools.report.page.__file__")).parent / "templates" / "head.html"
        head = path.read_text(encoding="utf-8").replace("{", "{{").replace("}", "}}")
        return path if name == "TEMPLATE" else head.replace("{{{{ title }}}}", "{title}")
    if name in _KEPT.get(module, ()):
        return _KEPT[module][name]
    if name == "__all__" and module in GONE:
        return [each for home in _homes(module) for each in vars(home) if each[0] != "_"]
    if name[0] != "_" and (module != "cmtlib" or name in TOOLS.split()):
        for home in _homes(module):
            for each in (name, RENAMED.get(name, name)):
                if each in vars(home) or each in _KEPT.get(home.__name__, ()):
                    return getattr(home, each)
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def _homes(module: str) -> Iterator[Any]:
    package = ""
    for home in (GONE.get(module) or f"{module} {SHRUNK.get(module, '')}").split():
        package = package if home.startswith(".") else home.rpartition(".")[0]
        yield import_module(home, package)


class _Importer(InspectLoader):
    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        is_package = any(other.startswith(f"{name}.") for other in GONE)
        return ModuleSpec(name, self, is_package=is_package) if name in GONE else None

    def get_source(self, name: str) -> str:
        return f"import cmtlib.moved as _moved; _moved.forward(globals(), {name!r})"


def _now(path: str) -> Any:
    module, _, name = path.rpartition(".")
    return getattr(import_module(module), name)


def _kept(*modules: str) -> Callable[[Any], Any]:
    def register(thing: Any) -> Any:
        for module in modules:
            _KEPT[f"cmtlib.{module}"][thing.__name__] = thing
        return thing

    return register


# The paper's models.


def _complete(model: Any) -> Any:
    return _now("cmtlib.theory.model.complete")(model)


@_kept("theory.model")
def faint_ratios(model: Any, omega: Any) -> Any:
    faint = _complete(model).states(omega, 1e-250)
    return faint._make(None if each is None else 1e250 * each for each in faint)


@_kept("theory.stability")
def spectrum_of(jacobian: Any) -> Any:
    return np.sort(np.linalg.eigvals(jacobian).astype(complex))[..., ::-1]


@_kept("theory.survey")
def survey(model: Any, omegas: Any, tops: Any, **options: Any) -> Any:
    sample = _now("cmtlib.theory.survey.sample")
    return sample(_complete(model).inputs, omegas, tops + 0 * omegas, **options)


@_kept("films.medium")
def kerr_coefficient(stack: Any, layer: Any, index: Any, omega: Any) -> Any:
    constants = layer.n2_cm2_per_MW, layer.beta_cm_per_GW
    matter = _now("cmtlib.theory.matter.Matter")(
        stack.reference_nm / omega, np.array([index]), *constants
    )
    return matter.response().slope(0)[0]


@_kept("grids.fdfd")
def kerr_states(solve: Any, nonlinearity: Any, omega: Any, output: Any) -> Any:
    model = SimpleNamespace(solve=solve, nonlinearity=nonlinearity)
    return _now("cmtlib.grids.fdfd.GridModel").states(model, omega, output)


_KEPT["cmtlib.theory.model"] |= {
    "states": lambda model, omega, level: _complete(model).states(omega, level),
    "is_opaque": lambda model, omega: _complete(model).opaque(omega),
    "level_of": lambda model, omega, output: _complete(model).at_output(omega, output)[0],
}
_KEPT["cmtlib.theory.stability"] |= {
    "judge": lambda model: _complete(model).judge,
    "exponents": lambda model, *at, quick=False: _complete(model).exponents(*at, quick),
}
_KEPT["cmtlib.files.headings"]["INDEX_ROLES"] = _KEPT["cmtlib.files.table"]["INDEX_ROLES"] = {
    **dict.fromkeys(["n", "index", "refractive_index", "refractive_index_n", "n_real"], "n"),
    **dict.fromkeys(["k", "κ", "kappa", "extinction", "extinction_coefficient", "n_imag"], "k"),
    "extinction_coefficient_k": "k",
}
_KEPT["cmtlib.films.maxwell"]["DARK"] = np.log(1e-30)


@_kept("theory.chain")
def as_chain(model: Any) -> Any:
    return model if hasattr(model, "cavities") else _now("cmtlib.Chain")([model])


_FIELDS = "omega0 inertia gamma self_kerr cross_kerr mixing coupling feed emission direct"


@_kept("theory.network")
class Network(make_dataclass("Fields", _FIELDS.split())):  # type: ignore[misc]
    """A chain as matrices; see `Joined`."""

    def linear(self, omega: Any) -> Any:
        detuning = (np.asarray(omega)[..., None, None] - self.omega0) * self.inertia
        return self.coupling + 1j * self.mixing * detuning

    def nonlinear(self, z: Any) -> Any:
        kerr = self.self_kerr * abs(z) ** 2 * z
        if self.cross_kerr is not None:  # Eqs. 62–63
            other = z.reshape(-1, 2)[:, ::-1].ravel()
            kerr += self.cross_kerr * (2 * abs(other) ** 2 * z - other**2 * z.conj())
        return 1j * self.mixing @ (self.gamma * kerr)


@_kept("theory.network")
def assemble(chain: Any, *, two_mode: bool = False) -> Network:
    parts = [cavity.element(two_mode) for cavity in chain.cavities]
    joined = _now("cmtlib.theory.network.join")(parts, chain.links)
    kerr = joined.response.slope(np.zeros(joined.profile.shape[1])).real
    network = Network(
        **{name: vars(joined)[name] for name in _FIELDS.split() if "kerr" not in name},
        self_kerr=abs(joined.profile) ** 4 @ kerr,
        cross_kerr=np.repeat(2 * kerr[2::4], 2) if two_mode else None,
    )
    network.equations = joined.equations
    return network


# The analyser and its report.


@_kept("analysis.analyser")
@contextmanager
def remarks_caught() -> Iterator[tuple[list[str], list[str]]]:
    remarks, found = _now("cmttools.analysis.result.Remarks")(), ([], [])  # type: ignore[var-annotated]
    with remarks.listening():
        yield found
    found[0].extend(remarks.notes)
    found[1].extend(remarks.warnings)


def _stage(path: str, *arguments: Any) -> Any:
    """Run a stage of `analyse` whose last argument was a list of notes, or a dict of two lists."""
    *others, lists = arguments
    lists = lists if isinstance(lists, dict) else {"notes": lists, "warnings": []}
    remarks = SimpleNamespace(note=lists["notes"].append, warn=lists["warnings"].append)
    return _now(f"cmttools.analysis.{path}")(*others, remarks)


_KEPT["cmtlib.analysis.thresholds"]["with_switching"] = partial(_stage, "switching.with_switching")
_KEPT["cmtlib.analysis.pulses"]["with_pulse"] = partial(_stage, "pulses.with_pulse")
_KEPT["cmtlib.analysis.selection"] = {
    "linear_analysis": partial(_stage, "analyser.linear_analysis"),
    "tuned_to_drive": partial(_stage, "tuning.tuned_to_drive"),
}
_KEPT["cmtlib.analysis.trust"] = {
    "warnings_for": lambda result: iter(result.warnings),
    "notes_for": lambda result: iter(result.notes),
}


@_kept("files.stacks")
def is_stack_file(content: bytes) -> bool:
    return bool(_now("cmttools.files.stacks.stack_roles")(content))


@_kept("article.summary", "report.summary")
def remarks(result: Any) -> list[str]:
    return [*result.notes, *(f"Warning: {text}" for text in result.warnings)]


@_kept("article.cavity_page", "report.page")
def write_page(
    target: Any,
    stack_file: Any,
    *,
    between_nm: Any,
    drive_nm: Any,
    thickness_error_nm: float,
    seed: int,
) -> None:
    _now("cmttools.files.writing.check_writable")(target, (".html", ".htm"))
    result = _now("cmttools.analyse_file")(stack_file, between_nm, drive_nm)
    as_page = _now("cmttools.report.page.as_page")
    page = as_page(result, stack_file.name, thickness_error_nm=thickness_error_nm, seed=seed)
    _now("cmtlib.article.project.write")(target, page)


@_kept("article.cavity_page", "report.html")
def text(tag: str, content: str, kind: str = "") -> dict[str, str]:
    return {"text/html": f'<{tag} class="{kind}">{escape(content)}</{tag}>'}


@_kept("article.cavity_page", "report.html")
def table(rows: Sequence[Sequence[str]]) -> dict[str, str]:
    return {"text/html": str(_now("cmttools.report.page.PARTS").table(rows))}


@_kept("article.cavity_page", "report.html")
def picture(figure: Any, description: str) -> dict[str, str]:
    address = _now("cmttools.report.page.embedded")(figure)
    return {"text/html": str(_now("cmttools.report.page.PARTS").gallery([(address, description)]))}


@_kept("report.html")
def group(tag: str, kind: str, parts: list[dict[str, str]]) -> dict[str, str]:
    inside = "\n".join(part["text/html"] for part in parts)
    return {"text/html": f'<{tag} class="{kind}">{inside}</{tag}>'}


@_kept("report.html")
def document(title: str, parts: list[dict[str, str]]) -> str:
    head = look_up("cmtlib.report.html", "HEAD").format(title=escape(title))
    return f"{head}{group('main', '', parts)['text/html']}\n</html>\n"


_KEPT["cmtlib.report.html"] |= {
    "Bundle": dict[str, Any],
    "data_url": lambda kind, content: _now("cmttools.report.page.data_url")(content, kind),
    "downloads": lambda files: {"text/html": _now("cmttools.report.page.PARTS").downloads(files)},
}
_KEPT["cmtlib.article.cavity_page"] |= _KEPT["cmtlib.report.html"]
_KEPT["cmtlib.files.materials"]["Point"] = tuple
_KEPT["cmtlib.report.curves"]["field_omega"] = lambda result: result.line_omega
_KEPT["cmtlib.article.explorers.sandbox"]["Upload"] = tuple[str, bytes] | None
