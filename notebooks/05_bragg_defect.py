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
periods = 8
detuning = -3.0  # of the hysteresis, in half-widths
drive = 4.0  # the input of the spectrum, in units of I₀
output_dir = ""  # where figures and results go; by default, a folder under build/runs

# %% [markdown]
# # 5.1 First example: a Bragg grating with a defect
#
# A multilayer is the simplest on-channel cavity, and one for which Maxwell's equations can be
# solved to any accuracy. That makes it a fair test. The paper's first example is
# $(\mathrm{HL})^p(\mathrm{LH})^p$, two Bragg mirrors of $p$ periods placed back to back. H is
# rutile and L is the polydiacetylene 9-BCMU, with the constants that the paper takes from
# [Tocci 1995](80_references.ipynb#ref-tocci1995) and
# [Biancalana 2008](80_references.ipynb#ref-biancalana2008). Each layer is a quarter of a wavelength
# thick,
#
# <a id="eq-74"></a>
#
# $$
# n_\mathrm{L}d_\mathrm{L} = n_\mathrm{H}d_\mathrm{H} = \lambda_\mathrm{q}/4, \tag{74}
# $$
#
# so the two central layers form a half-wave defect. It resonates at
# $\omega_\mathrm{q}=2\pi c/\lambda_\mathrm{q}$, in the middle of the mirrors' band gap.

# %%
import numpy as np
from scipy.integrate import solve_ivp

import cmtlib
from cmtlib.article import examples, plots, style
from cmtlib.article.section import Section

section = Section("05_bragg_defect", globals())

# %%
layers = cmtlib.quarter_wave_layers()
stacks = {pair: cmtlib.from_formula(cmtlib.bragg_defect(periods, pair)) for pair in ("HL", "LH")}
lines = {pair: cmtlib.find_resonance(stack, (0.9, 1.1)) for pair, stack in stacks.items()}

section.record({f"d_{name}_nm": layer.thickness_nm for name, layer in layers.items()})
section.table(
    [
        [
            "Layer",
            "Index",
            "$n_2$ (cm²/MW)",
            f"Thickness for $\\lambda_\\mathrm{{q}}$ = {stacks['HL'].reference_nm:g} nm",
        ],
        *(
            [
                name,
                layer.index,
                style.scientific(layer.n2_cm2_per_MW, 2),
                f"{layer.thickness_nm:.2f} nm",
            ]
            for name, layer in layers.items()
        ),
    ]
)
section.close(
    "A search of the band gap finds a line at $\\omega_\\mathrm{q}$ that transmits everything",
    [[line.peak_omega, line.peak_transmission] for line in lines.values()],
    1,
    1e-8,
    eqs=[74],
    claim=True,
)

# %% [markdown]
# ## Two integrals
#
# In one dimension, Eqs. [(31)](03_envelopes.ipynb#eq-31) and [(66)](04_kerr.ipynb#eq-66) reduce to
#
# <a id="eq-75"></a>
#
# $$
# \gamma = \left[\frac1c\int_0^\ell \varepsilon E_0^2\,dx\right]^{-1}, \tag{75}
# $$
#
# <a id="eq-76"></a>
#
# $$
# I_0 = \left[\frac{2\pi}{\lambda_0}\int_0^\ell \varepsilon\,n_2E_0^4\,dx\right]^{-1}, \tag{76}
# $$
#
# and the quality factor $Q=\omega_0/2\gamma$ is
#
# <a id="eq-77"></a>
#
# $$
# Q = \frac{\pi}{\lambda_0}\int_0^\ell \varepsilon E_0^2\,dx. \tag{77}
# $$
#
# Here $E_0$ is the modulus of the travelling wave at resonance, for unit incident intensity. We
# have two other ways to find $Q$, which share nothing with this integral: the width of the
# transmission peak, and its **pole**. Continued to complex frequencies, the Lorentzian of
# [Eq. (33)](03_envelopes.ipynb#eq-33) is infinite at $\omega_0-i\gamma$, and so is the exact $t(\omega)$ at a point
# close by. There the cavity has an output with no input: it rings down. We apply all three to the
# paper's structure, the HL cavity, and to the LH cavity, its twin with H and L exchanged.

# %%
cavities, widths = {}, {}
for pair, stack in stacks.items():
    cavities[pair] = cavity = cmtlib.stack_mode(stack, lines[pair].peak_omega).cavity()
    widths[pair] = cavity.omega0 / cmtlib.linewidth(stack, lines[pair])
    numbers = {
        "Q": cavity.Q,
        "Q_fwhm": widths[pair],
        "Q_pole": lines[pair].Q,
        "I0": cavity.I0,
        "g": cavity.g,
    }
    section.record({f"bragg_{pair.lower()}.{key}": value for key, value in numbers.items()})

names = {
    pair: rf"$(\mathrm{{{pair}}})^{{{periods}}}(\mathrm{{{pair[::-1]}}})^{{{periods}}}$"
    for pair in stacks
}
section.table(
    [
        ["Structure", "$Q$, Eq. (77)", "$Q$, linewidth", "$Q$, pole", "$I_0$ (MW/cm²)", "$g$"],
        *(
            [
                names[pair],
                f"{c.Q:.1f}",
                f"{widths[pair]:.1f}",
                f"{lines[pair].Q:.1f}",
                f"{c.I0:.4g}",
                f"{c.g:+.4f}",
            ]
            for pair, c in cavities.items()
        ),
    ]
)
hl, lh = cavities["HL"], cavities["LH"]
accuracy = 100 * (hl.Q / widths["HL"] - 1)
section.record({"bragg_hl.accuracy_percent": accuracy}, digits=4)
section.say(
    f"For the HL cavity, the integral is {accuracy:.2f}% from the linewidth. Exchanging the "
    f"layers lowers $Q$ by a factor of {hl.Q / lh.Q:.1f} and raises $I_0$ by a factor of "
    f"{lh.I0 / hl.I0:.0f}. The mirrors now meet the vacuum with their low index, and the field "
    "has a node at the centre, where it had a peak in the nonlinear polymer [Fig. 3(a, b)]."
)
section.close(
    "The mode integral gives the linewidth of the HL cavity",
    hl.Q,
    widths["HL"],
    2e-3,
    eqs=[75, 77],
    claim=True,
)

# %% [markdown]
# ## Against Maxwell's equations
#
# The reference is the nonlinear wave equation itself, with no assumption about modes or envelopes:
#
# <a id="eq-78"></a>
#
# $$
# \partial_xE_y = i\,\frac{\omega}{c}\,H_z, \tag{78}
# $$
#
# <a id="eq-79"></a>
#
# $$
# \partial_xH_z = i\,\frac{\omega}{c}\,\varepsilon\left(1+2n_2|E_y|^2\right)E_y. \tag{79}
# $$
#
# These too are easiest backwards. Behind the stack there is only the transmitted wave, so choosing
# it fixes both fields there. A Runge–Kutta integration to the front then reveals the input that it
# needs. Our solver treats many intensities at once, so we first compare it with a plain,
# general-purpose integrator.


# %%
def plain_input(stack: cmtlib.Stack, omega: float, output: float) -> float:
    def slope(_: float, y: np.ndarray, layer: cmtlib.Layer) -> np.ndarray:
        eps = layer.index**2 * (1 + 2 * layer.n2_cm2_per_MW * abs(y[0]) ** 2)
        return 1j * stack.wavenumber(omega) * np.array([y[1], eps * y[0]])

    y = np.full(2, np.sqrt(output), complex)
    for layer in reversed(stack.layers):
        y = solve_ivp(
            slope, (layer.thickness_nm, 0), y, "DOP853", args=(layer,), rtol=1e-12, atol=1e-14
        ).y[:, -1]
    return abs(y.sum() / 2) ** 2


maxwell = {pair: cmtlib.Maxwell(stack) for pair, stack in stacks.items()}
omegas = {pair: c.omega0 + detuning * c.gamma for pair, c in cavities.items()}
outputs = hl.I0 * np.array([1, 3, 5])
section.close(
    "The two integrators agree",
    maxwell["HL"].input_intensity(omegas["HL"], outputs)
    / [plain_input(stacks["HL"], omegas["HL"], out) for out in outputs],
    1,
    1e-6,
    eqs=[78, 79],
)

# %%
figure, (field_hl, field_lh, loop, peak, loop_T, peak_T) = style.panels(
    "ab;cd;ef", 6.6, height_ratios=[0.75, 1, 1]
)
peaks = [
    plots.draw_field(ax, stacks[pair], 1.0) for ax, pair in ((field_hl, "HL"), (field_lh, "LH"))
]
style.caption(field_hl, names["HL"])
style.caption(field_lh, names["LH"])

reach = max(5, abs(detuning) + 2)  # outputs up to this many I₀
curve = cmtlib.hysteresis(hl, omegas["HL"], reach * hl.I0)
right = max([7, *1.35 * curve.turning_points.input / hl.I0])
loop.set(
    xlim=(0, right * hl.I0),
    ylim=(0, 0.9 * reach * hl.I0),
    xlabel=f"input {style.UNIT}",
    ylabel=f"output {style.UNIT}",
)
loop_T.set(xlim=(0, right), ylim=(0, 1.05), xlabel="input / $I_0$", ylabel="transmission")
plots.draw_hysteresis(loop, curve, label="CMT")
plots.draw_hysteresis(loop_T, curve, unit=hl.I0, transmission=True)
plots.draw_circles(loop, maxwell["HL"], omegas["HL"], reach * hl.I0, label="Maxwell")

span = np.array([-drive - 3, 3])  # in half-widths
branches = cmtlib.nonlinear_spectrum(hl, hl.omega0 + hl.gamma * span, drive * hl.I0)
plots.draw_branches(peak, hl, branches, unit=1)
plots.draw_branches(peak_T, hl, branches, unit=drive * hl.I0, x=hl.detuning, label="CMT, both")
plots.draw_sweep_jumps(peak, hl, branches, drive * hl.I0, unit=1)
plots.draw_sweep_jumps(peak_T, hl, branches, drive * hl.I0, unit=drive * hl.I0, x=hl.detuning)

for (pair, c), look in zip(
    cavities.items(), ({}, {"color": style.GREEN, "marker": "^"}), strict=True
):
    plots.draw_circles(
        loop_T,
        maxwell[pair],
        omegas[pair],
        reach * c.I0,
        unit=c.I0,
        transmission=True,
        count=25 if look else 32,
        **look,
    )
    between = c.omega0 + c.gamma * (span + (0.15 if look else 0))
    try:
        points = cmtlib.nonlinear_spectrum(
            maxwell[pair], between, drive * c.I0, points=34, samples=60, refinements=0
        )
    except ValueError as error:  # with few periods, the index change is absurd
        section.say(f"There is no Maxwell spectrum for {names[pair]}: {error}.")
        continue
    plots.draw_branch_circles(
        peak_T, points, unit=drive * c.I0, x=c.detuning, label=names[pair], **look
    )
    if pair == "HL":
        plots.draw_branch_circles(peak, points, unit=1)
peak.set(
    xlim=hl.omega0 + hl.gamma * span,
    ylim=(0, 1.08 * drive * hl.I0),
    xlabel=r"$\omega/\omega_\mathrm{q}$",
    ylabel=f"output {style.UNIT}",
)
peak.locator_params(axis="x", nbins=4)
peak_T.set(xlim=span, ylim=(0, 1.05), xlabel=r"$(\omega-\omega_0)/\gamma$", ylabel="transmission")
loop.legend(loc="upper left")
peak_T.legend(loc="upper right", borderaxespad=0.2, handletextpad=0.4)
section.figure(
    figure,
    "3",
    "bragg_defect",
    f"Bragg gratings with a defect. (a, b) At resonance, $|E|^2$ peaks at {peaks[0]:.0f} and "
    f"{peaks[1]:.0f} times its incident value. Dark layers are H. (c) Hysteresis and (d) "
    "nonlinear spectrum of the first structure, from Eq. (71) (lines, dashed where unstable) and "
    "from Maxwell's equations (circles). Arrows mark the jumps. (e, f) In normalised units, one "
    "CMT curve serves both structures. The paper does not state its drive; we take a detuning of "
    f"${detuning:g}\\gamma$ in (c, e) and an input of ${drive:g}I_0$ in (d, f).",
)

# %% [markdown]
# [Fig. 3](#fig-3) compares the two theories. As the input rises, the cavity stays dark until the
# little light that enters has pulled the line
# close enough. The pull then runs away, and the output jumps. On the way down the stored light
# keeps the cavity in tune, so it stays bright to a lower input. Seen against frequency, the same
# effect bends the Lorentzian until it overhangs. The turning points are the sharpest test of the
# theory.

# %%
rows, errors = [["Structure", "Jump", "CMT (MW/cm²)", "Maxwell (MW/cm²)", "Error"]], {}
for pair, c in cavities.items():
    cmt, exact = (
        cmtlib.turning_points(model, omegas[pair], reach * c.I0).input
        for model in (c, maxwell[pair])
    )
    section.record(
        {
            f"switching.bragg_{pair.lower()}.cmt": cmt,
            f"switching.bragg_{pair.lower()}.maxwell": exact,
        },
        digits=6,
    )
    errors[pair] = [a / b - 1 for a, b in zip(cmt, exact, strict=False)]
    rows += [
        [names[pair], way, f"{a:#.4g}", f"{b:#.4g}", f"{a / b - 1:+.2%}"]
        for way, a, b in zip(("up", "down"), cmt, exact, strict=False)
    ]
section.table(rows)
section.close(
    "CMT gives the hysteresis of the HL cavity",
    errors["HL"],
    0,
    0.01,
    eqs=[71, 76],
    claim=True,
)
section.close(
    "In normalised units the LH cavity has the same hysteresis",
    errors["LH"],
    0,
    0.05,
    claim=True,
)

# %% [markdown]
# The LH cavity agrees less well, and its $Q$ is lower. [Section 6](07_conclusions.ipynb)
# makes that connection quantitative.

# %%
from cmttools.explorers import bistability_explorer

bistability_explorer(periods=periods, detuning=detuning, drive=drive)

# %% [markdown]
# ## Exercises
#
# **Exercise 5.1.** You have a laser of 1 kW/cm². How many periods does the HL cavity need to switch
# with it, three half-widths from its line?

# %% jupyter={"source_hidden": true} tags=["solution"]
# The code for the solution.
for count in range(4, 20):
    stack = cmtlib.from_formula(cmtlib.bragg_defect(count))
    cavity = cmtlib.stack_mode(stack, 1.0).cavity()
    if (up := cavity.switching_intensities(1 - 3 * cavity.gamma)[0]) < 1e-3:
        break
section.solution(
    f"With {count} periods it switches at {1e3 * up:.2f} kW/cm². The price is a line only "
    f"{1e3 * stack.reference_nm / cavity.Q:.0f} pm wide, and a response time of "
    f"{stack.time_unit_ps / cavity.gamma:.0f} ps."
)

# %% [markdown]
# **Exercise 5.2.** Draw the exact field of the bright state at its switch-down point, with
# `Maxwell.fields`. How far is its shape from that of the linear mode?

# %% jupyter={"source_hidden": true} tags=["solution"]
# The code for the solution.
stack, cavity = examples.bragg()
x_nm, omega = plots.depths_nm(stack, 1.0), cavity.omega0 - 3 * cavity.gamma
bright = cmtlib.Maxwell(stack).fields(omega, 2.8 * cavity.I0, x_nm)[0]
linear = cmtlib.fields(stack, 1.0, x_nm)[0]
overlap = abs(np.vdot(linear, bright)) / np.linalg.norm(linear) / np.linalg.norm(bright)
section.solution(
    f"The part of it that the linear mode cannot supply is {np.sqrt(1 - overlap**2):.2%} of its "
    "size. The line has moved by nearly three half-widths, and the shape has hardly noticed. "
    "That is why one profile is enough."
)

# %%
section.save()
