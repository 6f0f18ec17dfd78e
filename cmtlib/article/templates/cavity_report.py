# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% tags=["parameters"]
stack_file = "stack.csv"
between_nm = (1030.0, 1100.0)
drive_nm: float | None = None
thickness_error_nm = 0.5
seed = 0

# %% [markdown]
# The notebook behind `cmtlib analyse --report`. Its HTML outputs, in order, make the page.

# %%
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np
from IPython.display import display

from cmtlib import thickness_spread
from cmtlib.analysis import default_detuning
from cmtlib.article import cavity_figures, plots, style, summary
from cmtlib.article.cavity_page import picture, table, text

show = partial(display, raw=True)
result = summary.analyse_file(stack_file, between_nm, drive_nm)
stack, line, cavity = result.stack, result.nearest, result.cavity

show(text("h1", f"Cavity report: {Path(stack_file).name}"))
show(
    text(
        "p",
        f"{len(stack.layers):,} layers, {stack.thickness_nm:,.6g} nm thick, at normal incidence. "
        "Forward is from the first row of the file to the last.",
    )
)
for remark in summary.remarks(result):
    show(text("p", remark, "note"))
for title, rows in summary.tables(result).items():
    show(text("h2", title), table(rows))

# %%
figure, axes = style.panels("ab", 2.6)
plots.draw_transmission(axes[0], stack, result.between_nm, list(result.resonances))
omega = line.peak_omega if line else stack.reference_nm / result.drive_nm
if stack.thickness_nm:
    plots.draw_field(axes[1], stack, omega)
words = (
    f"(a) Linear transmission. (b) The field at {stack.reference_nm / omega:.7g} nm, "
    "for unit intensity from the left. Darker layers have a higher index."
)
show(text("h2", "Spectrum and field"), picture(figure, words))

# %%
switches = bool(cavity and np.isfinite(cavity.I0) and cavity.peak_transmission > 1e-60)
if cavity and switches:
    figure, axes = style.panels("ab", 2.8)
    cavity_figures.draw_loops(axes[0], result, cavity)
    cavity_figures.draw_regions(axes[1], result, cavity)
    words = (
        "(a) Hysteresis at the drive. Lines are coupled mode theory (CMT), dashed where unstable, "
        "and circles are Maxwell's equations. (b) The bistable region, from CMT."
    )
    show(text("h2", "Hysteresis and bistable region"), picture(figure, words))

# %%
if cavity and line and switches:
    samples = int(np.clip(10_000 // len(stack.layers), 10, 100))
    copies = thickness_spread(stack, line, error_nm=thickness_error_nm, samples=samples, seed=seed)
    drive = stack.reference_nm / result.drive_nm
    detuning = (drive - cavity.omega0) / cavity.gamma
    if not result.forward.cmt:
        detuning = default_detuning(cavity)
    values = cavity_figures.spread(result, copies, detuning)
    bistable = sum(copy.switching_intensities(drive).size > 0 for copy in copies)
    rows = [[name, f"{v.mean():.7g}", f"{v.std():.3g}"] for name, v in values.items() if v.size]
    figure, axes = style.panels("ab", 2.4)
    cavity_figures.draw_spread(axes, result, copies, detuning)
    words = (
        f"{samples} copies (seed {seed}), each layer with an independent normal error; "
        f"{len(copies)} keep the resonance. (a) How far it moves. "
        "(b) Both forward thresholds, from CMT. For the table, "
        "the laser is retuned to "
        f"{detuning:+.3g} half-widths from each copy's line. With the laser left where it is, "
        f"{bistable} copies have a bistable range."
    )
    show(text("h2", f"Spread under a thickness error of {thickness_error_nm:g} nm"))
    show(table([["quantity", "mean", "standard deviation"], *rows]), picture(figure, words))

# %%
rows = [["material", "layers", "index at the drive", "n₂ (cm²/MW)"]]
kinds = [(layer.name, layer.index, layer.n2_cm2_per_MW) for layer in stack.layers]
for (name, medium, n2), count in Counter(kinds).most_common(40):
    index = complex(stack.index(medium, stack.reference_nm / result.drive_nm))
    rows.append([name, str(count), f"{index.real:.5g} + {index.imag:.3g}i", f"{n2:.3g}"])
show(text("h2", "Materials, as they were read"), table(rows))
show(
    text(
        "p",
        "Made by cmtlib, which extends the coupled mode theory of V. Grigoriev and F. Biancalana.",
    )
)
