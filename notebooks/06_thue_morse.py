# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% tags=["parameters"]
omega = 0.7046  # the drive, in units of ω_q
incident = 1.5  # MW/cm²
output_dir = ""  # where figures and results go; by default, a folder under build/runs

# %% [markdown]
# # 5.2 Second example: a Thue-Morse multilayer
#
# The second example has no designed cavity at all. Start with L, and repeatedly replace L by LH and
# H by HL. The result, LHHLHLLH…, is the Thue-Morse sequence, which is orderly but never periodic.
# Its spectrum has many partial band gaps, with fully transparent lines inside them
# ([Grigoriev 2010](80_references.ipynb#ref-grigoriev2010)). The paper takes
# the seventh generation and one such line. We give the search a broad window, and let it find the
# line.

# %%
import numpy as np
from matplotlib.patches import Rectangle
from numpy.polynomial import Chebyshev

import cmtlib
from cmtlib.article import examples, plots, style
from cmtlib.article.section import Section

section = Section("06_thue_morse", globals())

# %%
word = cmtlib.thue_morse(7)
stacks = {"alpha_beta": word, "beta_alpha": word[::-1], "alpha": word[:64], "beta": word[64:]}
stacks = {name: cmtlib.from_formula(letters) for name, letters in stacks.items()}

window = examples.THUE_MORSE_WINDOW
lines = {name: cmtlib.find_resonance(stack, window) for name, stack in stacks.items()}
omega0 = lines["alpha_beta"].peak_omega
alpha, beta = (
    cmtlib.stack_mode(stacks[name], lines[name].peak_omega).cavity() for name in ("alpha", "beta")
)
models = {
    "alpha": alpha,
    "beta": beta,
    "alpha_beta": cmtlib.Chain([alpha, beta]),
    "beta_alpha": cmtlib.Chain([beta, alpha]),
}
greek = {"alpha": "α", "beta": "β", "alpha_beta": "αβ", "beta_alpha": "βα"}

section.record({"thue_morse.omega0": omega0}, digits=8)
rows = [["Half", "$\\omega_0/\\omega_\\mathrm{q}$", "$Q$", "$I_0$ (MW/cm²)", "$g$", "Parity"]]
for name, c in (("alpha", alpha), ("beta", beta)):
    section.record({f"{name}.Q": c.Q, f"{name}.I0": c.I0, f"{name}.g": c.g})
    rows.append(
        [
            greek[name],
            f"{c.omega0:.6f}",
            f"{c.Q:.1f}",
            f"{c.I0:.4g}",
            f"{c.g:+.4f}",
            "even" if c.parity > 0 else "odd",
        ]
    )
section.say(
    f"Between {window[0]} and {window[1]} $\\omega_\\mathrm{{q}}$, the {len(word)} layers are "
    f"transparent at $\\omega_0$ = {omega0:.6f} $\\omega_\\mathrm{{q}}$. The field there has two "
    "humps [Fig. 4(a)], one in each half of the stack. Each half is mirror-symmetric, and is a "
    "cavity in its own right. We call them α and β."
)
section.table(rows)
section.close(
    "Each half of the Thue-Morse stack transmits fully at the same frequency, with phase zero, "
    "so the two join with no link phase",
    [cmtlib.spectrum(stacks[name], omega0).t for name in ("alpha", "beta")],
    1,
    1e-5,
    claim=True,
)
section.holds("The halves have opposite parity", (alpha.parity, beta.parity) == (-1, 1), claim=True)

# %% [markdown]
# ## Two cavities in a row
#
# Alone, each half follows [Eq. (71)](04_kerr.ipynb#eq-71). Together they follow the product of two
# matrices [(73)](04_kerr.ipynb#eq-73). In a linear chain the order would not affect the
# transmission. Here each matrix depends on the light that reaches it, and the sensitive cavity β
# behaves quite differently in front of α and behind it ([Fig. 4](#fig-4)). The authors had put
# that to use as an optical diode ([Grigoriev 2011a](80_references.ipynb#ref-grigoriev2011a)).

# %%
maxwell = {name: cmtlib.Maxwell(stack) for name, stack in stacks.items()}
colors = {
    "alpha": style.GREEN,
    "beta": style.PURPLE,
    "alpha_beta": style.BLUE,
    "beta_alpha": style.RED,
}
span = (0.703, 0.7075)

figure, (field, *axes) = style.panels("aa;bc;de", 6.9, height_ratios=[0.62, 0.9, 1.1])
plots.draw_field(field, stacks["alpha_beta"], omega0, style.INK)
middle = stacks["alpha"].thickness_nm / 1e3
field.axvline(middle, color=style.INK, linestyle="--", linewidth=0.8)
for x, name in ((0.12, r"$\alpha$"), (0.62, r"$\beta$")):
    field.text(x, 0.75, name, transform=field.transAxes, size=14)

curves, spectra = {}, {}
for (loop, peak), names in (
    (axes[:2], ("alpha", "beta")),
    (axes[2:], ("alpha_beta", "beta_alpha")),
):
    loop.set(
        xlim=(0, 3 if "alpha" in names else 3.6),
        ylim=(0, 2.3 if "alpha" in names else 1.65),
        xlabel=f"input {style.UNIT}",
        ylabel=f"output {style.UNIT}",
    )
    peak.set(xlim=span, ylim=(0, 1.05), xlabel=r"$\omega/\omega_\mathrm{q}$", ylabel="transmission")
    plots.guide(loop, x=incident)
    plots.guide(peak, x=omega)
    for name in names:
        model, color = models[name], colors[name]
        curves[name] = cmtlib.hysteresis(model, omega, 3, samples=800)
        label = "$" + "".join(f"\\{part}" for part in name.split("_")) + "$"
        plots.draw_hysteresis(loop, curves[name], color=color, label=label)
        plots.draw_circles(
            loop, maxwell[name], omega, 3, color=color, count=44 if name == "alpha_beta" else 28
        )
        branches = cmtlib.nonlinear_spectrum(model, span, incident, points=450)
        plots.draw_branches(peak, model, branches, unit=incident, color=color)
        plots.draw_sweep_jumps(peak, model, branches, incident, unit=incident, color=color)
        spectra[name] = branches
        points = cmtlib.nonlinear_spectrum(
            maxwell[name], span, incident, points=46, samples=70, refinements=0
        )
        plots.draw_branch_circles(peak, points, unit=incident, color=color)
    loop.legend(loc="upper left")

insets = {}
for segment in [each for each in curves["alpha_beta"].segments if each.kind == "oscillatory"][:1]:
    x, y = segment.input.mean(), segment.output.mean()
    wide, tall = 1.2 * np.ptp(segment.input), 1.2 * np.ptp(segment.output)
    insets[axes[2]] = stretch = axes[2].inset_axes(
        (0.74, 0.5, 0.24, 0.27), xlim=(x - wide, x + wide), ylim=(y - tall, y + tall)
    )
    stretch.locator_params(nbins=2)
    plots.draw_hysteresis(stretch, curves["alpha_beta"], arrows=False)
    for ax in (axes[2], stretch):
        ax.plot(segment.input, segment.output, color=style.ORANGE, linewidth=4, zorder=1)
insets[axes[3]] = side_loops = axes[3].inset_axes(
    (0.7, 0.62, 0.28, 0.35), xlim=(0.7032, 0.7044), ylim=(0, 0.16)
)
for name in ("alpha_beta", "beta_alpha"):
    plots.draw_branches(side_loops, models[name], spectra[name], unit=incident, color=colors[name])
side_loops.set(xticks=[0.7035, 0.7041], yticks=[0, 0.1])
for ax, inset in insets.items():
    inset.tick_params(labelsize=7, length=2)
    (left, right), (bottom, top) = inset.get_xlim(), inset.get_ylim()
    ax.add_patch(Rectangle((left, bottom), right - left, top - bottom, fill=False, linewidth=0.5))
section.figure(
    figure,
    "4",
    "thue_morse",
    "The Thue-Morse multilayer. (a) Its field at resonance. (b) Hysteresis and (c) nonlinear "
    "spectrum of each half alone. (d, e) The same for the whole stack, lit from either side. "
    "Lines are CMT: solid where stable, dashed at saddles, and dotted on orange where an "
    "oscillation grows. Circles are Maxwell's equations. The insets enlarge the boxes: that "
    "stretch, and the side loops. Arrows in (b, d) end where the equations of motion come to "
    f"rest, and in (c, e) on the nearest stable state. Grey lines mark the drive, {omega} "
    f"$\\omega_\\mathrm{{q}}$ and {incident} MW/cm².",
)

# %%
rows, folds = (
    [["Structure", "Turning points, CMT (MW/cm²)", "Turning points, Maxwell (MW/cm²)"]],
    {},
)
for name, curve in curves.items():
    folds[name] = cmt, exact = (
        curve.turning_points.input,
        cmtlib.turning_points(maxwell[name], omega, 3).input,
    )
    section.record({f"switching.{name}.cmt": cmt, f"switching.{name}.maxwell": exact}, digits=6)
    rows.append(
        [
            greek[name],
            *(", ".join(f"{value:.3f}" for value in each) or "none" for each in (cmt, exact)),
        ]
    )
section.table(rows)

ratios = np.array(
    [a / b for cmt, exact in folds.values() for a, b in zip(cmt, exact, strict=False)]
)
section.holds(
    "CMT finds as many turning points as Maxwell's equations, in every case",
    [a.size == b.size for a, b in folds.values()],
)
section.close(
    "CMT places every turning point of the pair and its halves with no fitting",
    ratios,
    1,
    0.07,
    eqs=[73],
    claim=True,
)
section.holds(
    "The pair is multistable from one side, with four turning points, and bistable from the other",
    (folds["alpha_beta"][1].size, folds["beta_alpha"][1].size) == (4, 2),
    claim=True,
)

outputs = np.linspace(0, 3, 40)
needed = models["alpha_beta"].input_intensity(omega, outputs)
section.close(
    "The pair's input is a polynomial of degree nine in its output, where one cavity gives a cubic",
    Chebyshev.fit(outputs, needed, 9)(outputs),
    needed,
    1e-10,
    claim=True,
)

# %% [markdown]
# The table lists the turning points in order of rising output. The remaining error comes mostly
# from α, whose line is the broader. It is also lopsided, because the gap around it is shallower on
# the high-frequency side. We measure both effects on the linear spectra, and then collect every
# solution of Maxwell's equations at the paper's drive.

# %%
misfit = {}
for name in ("alpha", "beta"):
    c = models[name]
    omegas = c.omega0 + c.gamma * np.outer([-1, 1], np.linspace(0, 3, 61))
    misfit[name] = abs(
        cmtlib.spectrum(stacks[name], omegas).T - 1 / (1 + c.detuning(omegas) ** 2)
    ).max(axis=1)
section.say(
    f"The Lorentzian misses the transmission of α by up to {misfit['alpha'][0]:.3f} below "
    f"resonance and {misfit['alpha'][1]:.3f} above it. For β the worst miss is "
    f"{misfit['beta'].max():.3f}."
)
section.holds(
    "The error is larger for α than for β, and larger above α's resonance than below",
    misfit["alpha"][1] > misfit["alpha"][0] and misfit["alpha"].max() > 3 * misfit["beta"].max(),
    claim=True,
)

rows, solutions = (
    [["Direction", "$\\omega/\\omega_\\mathrm{q}$", f"Every $T$ at {incident} MW/cm² (Maxwell)"]],
    {},
)
for name, frequency in (
    ("alpha_beta", omega),
    ("beta_alpha", omega),
    ("alpha_beta", 0.7041),
    ("beta_alpha", 0.7035),
):
    solutions[name, frequency] = T = (
        cmtlib.steady_states(maxwell[name], frequency, incident) / incident
    )
    section.record({f"spectrum.{name}.{frequency}": T}, digits=6)
    rows.append([greek[name], frequency, ", ".join(f"{value:.4f}" for value in T)])
section.table(rows)
section.holds(
    "The response is nonreciprocal: no state from one side transmits like the state from the other",
    abs(solutions["alpha_beta", omega][:, None] - solutions["beta_alpha", omega]) > 0.1,
    claim=True,
)

# %% [markdown]
# The last two rows lie on narrow side loops of [Fig. 4](#fig-4)(e). A frequency sweep would pass
# them by.
#
# ## A rising branch that is not stable
#
# The paper marks no stability for the pair, and it is tempting to read it from the slope, as for
# one cavity. The eigenvalues of the coupled equations say otherwise.

# %%
window = [segment for segment in curves["alpha_beta"].segments if segment.kind == "oscillatory"]
section.holds(
    "In the direction αβ, one stretch of a rising branch is unstable",
    len(window) == 1 and (np.diff(window[0].input)[1:] > 0).all(),
)
for segment in window[:1]:
    section.record({"stability.alpha_beta.oscillatory": segment.output[[0, -1]]}, digits=4)
    section.say(
        f"From its fold at an output of {segment.output[0]:.3f} MW/cm² up to "
        f"{segment.output[-1]:.3f} MW/cm², in this model, energy sloshes between the two cavities "
        "with growing amplitude. As the input is lowered, the middle branch is therefore lost at "
        f"{segment.input[-1]:.3f} MW/cm², before its fold at {segment.input[0]:.3f} MW/cm²."
    )
    jumps = [
        jump for jump in curves["alpha_beta"].jumps if np.isclose(jump.start, segment.output[-1])
    ]
    section.holds(
        "Integrated in time, the state at the edge of that stretch falls to the lowest branch",
        [
            jump.end is not None and jump.end < curves["alpha_beta"].turning_points.output[0]
            for jump in jumps
        ],
    )

# %%
from cmttools.explorers import diode_explorer

diode_explorer(omega=omega, incident=incident)

# %% [markdown]
# ## Exercises
#
# **Exercise 5.3.** Is the pair a diode in weak light too? Compare the two directions at $10^{-6}$
# MW/cm².

# %% jupyter={"source_hidden": true} tags=["solution"]
# The code for the solution.
weak = [
    cmtlib.steady_states(maxwell[name], omega, 1e-6)[0] / 1e-6
    for name in ("alpha_beta", "beta_alpha")
]
section.solution(
    f"No: they transmit {weak[0]:.5f} and {weak[1]:.5f}. A linear stack is reciprocal, however "
    "lopsided it is."
)

# %% [markdown]
# **Exercise 5.4.** Put a quarter wave of vacuum between the halves, as a link phase of $\pi/2$.
# What becomes of the line?

# %% jupyter={"source_hidden": true} tags=["solution"]
# The code for the solution.
apart = cmtlib.Chain([alpha, beta], links=[np.pi / 2])
omegas = omega0 + alpha.gamma * np.linspace(-2, 2, 2001)
widths = [
    np.mean(1e-9 / each.input_intensity(omegas, 1e-9) > 0.5) * 4
    for each in (models["alpha_beta"], apart)
]
section.solution(
    "Both halves are still transparent at $\\omega_0$, so the peak stays. But their reflections, "
    f"which partly cancelled, now add. The width goes from {widths[0]:.2f} to {widths[1]:.2f} "
    "half-widths of α."
)

# %%
section.save()
