"""Sandbox: `analyse` with controls, for a formula, an example or the reader's own files."""

from typing import Any

import ipywidgets as w
from matplotlib.axes import Axes

from cmtlib.article import plots, project
from cmtlib.article.style import RED
from cmtlib.films.formula import bragg_defect, from_formula
from cmtlib.films.profiles import pole_cavity
from cmtlib.films.stack import Stack

from ..analysis.analyser import analyse, analyse_file
from ..analysis.lines import default_omega
from ..analysis.result import Analysis, Remarks
from ..files import text
from ..files.stacks import is_stack_file, read_stack
from ..report import curves, page, panels, summary
from .controls import look, typed_number
from .frame import Explorer, Readout, listed

MAX_LAYERS = 1024  # keeps the explorer responsive; `cmtlib analyse` goes further
FORMULA = "the formula"
SUGGESTED = "(HL)⁸(LH)⁸", "(HL)^7L^4(LH)^8", "(HL)^8(LH)^8L(HL)^8(LH)^8"
NUMBERS = {
    "shortest": ("from (nm)", "a guess"),
    "longest": ("to (nm)", "a guess"),
    "drive_nm": ("drive (nm)", "a bistable one"),
    "angle_deg": ("angle (degrees)", "0"),
    "waist_um": ("waist (µm)", "a plane wave"),
    "conductivity_W_per_mK": ("conductivity (W/m/K)", "no heating"),
    "diffusivity_mm2_per_s": ("diffusivity (mm²/s)", "0.85, as silica"),
    "ramp_to": ("ramp to (MW/cm²)", "past the threshold"),
    "pulse_ps": ("pulse (ps)", "none"),
    "peak": ("its peak (MW/cm²)", "none"),
}


def sandbox_explorer(
    stack_file: str | None = None, between_nm: tuple[float, float] | None = None
) -> Explorer:
    """Return the explorer for the reader's own structures, starting from a file and a range."""
    return _Sandbox(stack_file, between_nm).explorer


class _Sandbox:
    def __init__(self, stack_file: str | None, between_nm: tuple[float, float] | None) -> None:
        paths = [
            *sorted((project.DATA / "stacks").glob("*.csv")),
            *([project.DATA / "stacks" / stack_file] if stack_file else []),
        ]
        self.paths = {path.name: path for path in paths if is_stack_file(text.load(path))}
        self.uploads: dict[str, bytes] = {}
        self.result: Analysis | None = None
        self.title = self.refused = ""
        start = {
            "source": paths[-1].name if stack_file else FORMULA,
            "formula": bragg_defect(8),
            "polarisation": "s",
            **dict.fromkeys(NUMBERS, ""),
        }
        start |= {
            name: f"{nm:.10g}"
            for name, nm in zip(("shortest", "longest"), between_nm or (), strict=False)
        }
        self.opening_range = start["shortest"], start["longest"]

        self.controls: dict[str, Any] = {
            "source": w.Dropdown(
                options=[FORMULA, *self.paths],
                value=start["source"],
                description="structure",
                **look(),
            ),
            "formula": w.Text(
                start["formula"], description="formula", continuous_update=False, **look()
            ),
            **{
                name: w.Text(
                    start[name],
                    description=label,
                    placeholder=blank,
                    continuous_update=False,
                    **look(300),
                )
                for name, (label, blank) in NUMBERS.items()
            },
            "polarisation": w.Dropdown(options=["s", "p"], description="polarisation", **look(300)),
        }
        self.choice = w.Dropdown(description="resonance", **look())
        self.uploader = w.FileUpload(description="Upload files", multiple=True, icon="")
        report, self.links = w.Button(description="Make the report"), w.HTML()
        self.controls["formula"].observe(self._use_formula, "value")
        self.controls["source"].observe(self._leave_structure, "value")
        hint = (
            "This is the command cmtlib analyse, with the same numbers and warnings. Choose an "
            "example, upload a stack file with its n,k files, or type a formula in H and L, the "
            f"paper's quarter-wave layers: try {SUGGESTED[1]} or {SUGGESTED[2]}. An empty box "
            "takes its default."
        )
        alt = "The linear spectrum", "The field at the line", "Output against input, or the pulse"
        extras = [self.choice, self.uploader, report]
        self.explorer = Explorer(
            "Sandbox", hint, self.controls, self._draw, mosaic="abc", extras=extras, alt=alt
        )
        self.explorer.widget.children += (self.links,)
        self.uploader.observe(self._use_files, "value")
        self.choice.observe(self._use_line, "value")
        report.on_click(lambda _: self._offer(report=True))

    def _quietly(self, **values: str) -> None:
        """Change controls from within the handling of another, which then redraws."""
        with self.explorer.holding():
            for name, value in values.items():
                self.controls[name].value = value

    def _use_formula(self, _: Any) -> None:
        if not self.explorer.busy:
            self._leave_structure(None)
            self._quietly(source=FORMULA)

    def _leave_structure(self, _: Any) -> None:
        """A range that the reader typed stays. One that came with a structure goes with it."""
        if not self.explorer.busy:
            own = (
                tuple(self.controls[name].value for name in ("shortest", "longest"))
                != self.opening_range
            )
            self._quietly(drive_nm="", **({} if own else {"shortest": "", "longest": ""}))

    def _use_files(self, _: Any) -> None:
        sent = {
            each.name: bytes(each.content[: text.MAX_BYTES + 1]) for each in self.uploader.value
        }
        if not sent:
            return
        self.uploader.value = ()  # so that the same file can be sent again
        if large := [name for name, content in sent.items() if len(content) > text.MAX_BYTES]:
            self.refused = f"{large[0]} is larger than {text.MAX_BYTES // 10**6} MB"
            return self.explorer.set()
        self.uploads |= sent
        source = self.controls["source"]
        # n,k files may follow the stack that needs them. Anything else is taken for a stack.
        waiting = source.value.endswith(" (yours)") and any(
            name.encode() in self.uploads[source.value[:-8]] for name in sent
        )
        stacks = [name for name in sent if is_stack_file(sent[name])] or (
            [] if waiting else list(sent)
        )
        if stacks:
            self._leave_structure(None)
            with self.explorer.holding():
                source.options = list(dict.fromkeys([*source.options, f"{stacks[0]} (yours)"]))
                source.value = f"{stacks[0]} (yours)"
        self.explorer.set()

    def _use_line(self, _: Any) -> None:
        if self.result and not self.explorer.busy and self.choice.index is not None:
            cavity = pole_cavity(self.result.stack, self.result.resonances[self.choice.index].pole)
            self.explorer.set(
                drive_nm=f"{self.result.stack.reference_nm / default_omega(cavity):.11g}"
            )

    def _analyse(
        self, source: str, formula: str, polarisation: str, **typed: str
    ) -> tuple[str, Analysis]:
        refused, self.refused = self.refused, ""
        if refused:
            raise ValueError(refused)
        options: dict[str, Any] = {
            name: typed_number(value, NUMBERS[name][0]) if value.strip() else None
            for name, value in typed.items()
        }
        ends = options.pop("shortest"), options.pop("longest")
        if ends.count(None) == 1:
            raise ValueError("give both ends of the range, or neither")
        options |= {
            "between_nm": None if None in ends else ends,
            "polarisation": polarisation if options["angle_deg"] else None,
        }
        if source == FORMULA:
            return f"the formula {formula[:40]}", analyse(_small(from_formula(formula)), **options)
        name = source.removesuffix(" (yours)")
        file: dict[str, Any] = (
            {"path": self.paths[name]}
            if name == source
            else {"path": name, "content": self.uploads[name], "files": self.uploads}
        )
        with Remarks().listening():
            _small(read_stack(**file))
        return f"the file {name}", analyse_file(**file, **options)

    def _draw(self, axes: list[Axes], **values: str) -> Readout:
        title, result = self._analyse(**values)
        stack, line, loops = result.stack, result.line or result.nearest, curves.loops(result)
        plots.draw_transmission(
            axes[0], stack, result.between_nm, list(result.resonances), result.in_reflection
        )
        axes[0].axvline(result.drive_nm, color=RED, linewidth=0.6)
        if stack.thickness_nm:
            panels.draw_profile(axes[1], result)
        if result.pulse:
            panels.draw_pulse(axes[2], result.pulse)
        elif loops:
            panels.draw_loops(axes[2], result, loops=loops)
        self.title, self.result, self.loops = title, result, loops
        self.controls["formula"].description = "formula" + " (not in use)" * (
            values["source"] != FORMULA
        )
        self.choice.options = [
            f"{result.wavelength_nm(each):.8g} nm, Q = {each.Q:.5g}" for each in result.resonances
        ]
        self.choice.index = result.resonances.index(line) if line in result.resonances else None
        self._offer(report=False)
        found = {
            "showing": title,
            "range (nm)": "{:g} to {:g}".format(*result.between_nm),
            "drive (nm)": f"{result.drive_nm:.8g}",
        }
        if line:
            found |= {
                "wavelength (nm)": f"{result.wavelength_nm(line):#.8g}",
                "Q of the pole": f"{line.Q:.6g}",
            }
        for name, side in result.sides.items():
            for theory, folds in (("Maxwell", side.maxwell), ("CMT", side.cmt)):
                pairs = zip(side.directions, folds, strict=False)
                points = ", ".join(f"{way} {listed([value])}" for way, value in pairs)
                if side.maxwell:
                    found[f"{name}, {theory} (MW/cm²)"] = points or "none"
        return Readout(
            found,
            [f"Warning: {each}" for each in result.warnings],
            summary.headline(result),
            summary.notes(result),
        )

    def _offer(self, report: bool) -> None:
        if self.result:
            files = {"report.html": page.as_page(self.result, self.title)} if report else {}
            files |= page.data_files(self.result, self.loops)
            files["sample_stack.csv"] = self.paths["polymer_1064.csv"].read_text(encoding="utf-8")
            self.links.value = page.PARTS.downloads(files)


def _small(stack: Stack) -> Stack:
    if len(stack.layers) > MAX_LAYERS:
        raise ValueError(
            f"the sandbox takes up to {MAX_LAYERS:,} layers, not {len(stack.layers):,}; use "
            "`cmtlib analyse` for this one"
        )
    return stack
