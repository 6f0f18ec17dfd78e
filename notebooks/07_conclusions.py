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
max_periods = 16
output_dir = ""  # where figures and results go; by default, a folder under build/runs

# %% [markdown]
# # 6 Conclusions
#
# The paper turns coupled mode theory from a model into an approximation. Its equations follow from
# Maxwell's by projection on the two fields that share a resonant frequency. Its parameters follow
# from one of those fields: $\gamma$ from the stored energy, $I_0$ from a quartic integral, and the
# sign of the reflection from the parity. A structure of a hundred layers shrinks to a few numbers,
# and so does each cavity of a chain.
#
# An approximation has an error, and the paper closes by saying that this one is set by the quality
# factor, through the influence of other resonances. It gives one figure, for one cavity. We can
# draw the whole curve, by adding periods to both Bragg structures ([Fig. S5](#fig-s5)).

# %%
import numpy as np

import cmtlib
from cmtlib.article import examples, style
from cmtlib.article.section import Section

section = Section("07_conclusions", globals())


# %%
def errors(stack: cmtlib.Stack, cavity: cmtlib.Cavity) -> tuple[float, float, float]:
    """Return Q, its error against the linewidth, and the worse error of the two turning points."""
    line = cmtlib.find_resonance(stack, cavity.omega0 + cavity.gamma * np.array([-1, 1]))
    omega = cavity.omega0 - 3 * cavity.gamma
    exact = cmtlib.turning_points(cmtlib.Maxwell(stack), omega, 5 * cavity.I0, samples=100).input
    switching = (
        abs(cavity.switching_intensities(omega) / exact - 1).max() if exact.size == 2 else np.nan
    )
    return cavity.Q, cavity.Q * cmtlib.linewidth(stack, line) / cavity.omega0 - 1, switching


families = {
    pair: np.transpose([errors(*examples.bragg(p, pair)) for p in range(first, max_periods + 1)])
    for pair, first in (("HL", 4), ("LH", 6))
}

figure, axes = style.panels("ab", 2.8, sharey=True)
for column, ax in enumerate(axes, start=1):
    for pair, data in families.items():
        label = rf"$(\mathrm{{{pair}}})^p(\mathrm{{{pair[::-1]}}})^p$"
        ax.loglog(data[0], data[column], ".-", label=label)
    top = max(2e6, 1.5 * families["HL"][0, -1])
    ax.loglog([50, top], [1 / 50, 1 / top], ":", color=style.GREY, label="$1/Q$")
    ax.set(xlabel="quality factor $Q$", xlim=(50, top), ylim=(0.8 / top, 0.6))
for name, color, marker in (("alpha", style.GREEN, "s"), ("beta", style.PURPLE, "D")):
    Q, *values = errors(*examples.thue_morse_half(name))
    for ax, value in zip(axes, values, strict=True):
        ax.loglog(Q, abs(value), marker, color=color, label=rf"Thue-Morse $\{name}$")
axes[0].set_ylabel("relative error of CMT")
axes[0].legend(loc="upper right")
style.caption(axes[0], "linewidth")
style.caption(axes[1], "switching intensity")

Q, linewidth, switching = families["HL"]
excess = Q - Q / (1 + linewidth)
section.figure(
    figure,
    "S5",
    "error_against_Q",
    "The error of CMT falls as $1/Q$. (a) Eq. (77) against the width of the exact line. (b) The "
    "worse of the two turning points at a detuning of $-3\\gamma$, against Maxwell's equations. "
    f"In the first family, the integral exceeds the linewidth's $Q$ by {excess.min():.2f} to "
    f"{excess.max():.2f} throughout, and the switching error is close to "
    f"${(Q * switching)[-1]:.0f}/Q$.",
)
slopes = [
    np.polyfit(np.log(data[0, -6:]), np.log(abs(data[column, -6:])), 1)[0]
    for data in families.values()
    for column in (1, 2)
]
section.record({"accuracy.exponents": slopes}, digits=3)
section.close(
    "For both Bragg structures, the errors in linewidth and in switching fall as the first power "
    "of $1/Q$",
    slopes,
    -1,
    0.02,
    claim=True,
)

# %% [markdown]
# The claim holds, and takes a simple form. The mode integral overshoots the true $Q$ by a constant,
# which depends on the family of structures but not on the thickness of the mirrors. The switching
# intensities inherit an error of the same order.
#
# ## A better Q from the same profile
#
# That constant has a cause. Near resonance the exact reflection is
# $r\approx i\,(\omega-\omega_0)\,g/\gamma$, by [Eq. (30)](03_envelopes.ipynb#eq-30). For a single pole of
# half-width $\gamma_\mathrm{p}$, energy conservation makes that slope $1/\gamma_\mathrm{p}$ in
# size. The slope of $t$ cannot serve as well, since it also holds the plain time of flight through
# the mirrors. So $\gamma_\mathrm{p}=\gamma/|g|$, and
#
# <a id="eq-s2"></a>
#
# $$
# Q_\mathrm{p} \approx |g|\,Q = \frac{\pi}{\lambda_0}\left|\int_0^\ell\varepsilon E_m^2\,dx\right|. \tag{S2}
# $$
#
# The modulus has moved outside the integral. This is the norm of a leaky, or quasinormal, mode,
# which has no complex conjugate ([Ching et al. 1998](80_references.ipynb#ref-ching1998);
# [Sauvan et al. 2013](80_references.ipynb#ref-sauvan2013)). By [Eq. (36)](03_envelopes.ipynb#eq-36), the excess
# $Q\,(1-|g|)$ is twice the share of the weak standing wave. That wave lives in the outer layers,
# and does not care how many lie behind them.
#
# Does $I_0$ need a matching correction? A small $\Delta\varepsilon$ reflects in proportion to
# $\int\Delta\varepsilon E_m^2\,dx$, so it moves the zero of $r$ by
# $-\omega_0\int\Delta\varepsilon E_m^2\,dx\,/\,2\int\varepsilon E_m^2\,dx$. Set that equal to
# $-\gamma_\mathrm{p}$, and $g$ cancels:
#
# <a id="eq-s3"></a>
#
# $$
# I_0 \approx \left|\frac{2\pi}{\lambda_0}\int_0^\ell\varepsilon\,n_2\,|E_m|^2E_m^2\,dx\right|^{-1}. \tag{S3}
# $$
#
# This differs from [Eq. (76)](05_bragg_defect.ipynb#eq-76) only by the tiny cross term of [Section 4](04_kerr.ipynb).
# So $I_0$ was right already, and the whole correction is in $\gamma$.

# %%
rows = [["Cavity", "$Q$: Eq. (77)", "Eq. (S2)", "Change in $I_0$", "Switching: paper", "corrected"]]
before, after = [], []
for name, (stack, cavity) in {
    "HL, $p=8$": examples.bragg(8),
    "LH, $p=8$": examples.bragg(8, "LH"),
    "Thue-Morse α": examples.thue_morse_half("alpha"),
    "Thue-Morse β": examples.thue_morse_half("beta"),
}.items():
    mode = cmtlib.stack_mode(stack, cavity.omega0)
    pole = cmtlib.find_resonance(stack, cavity.omega0 + cavity.gamma * np.array([-1, 1]))
    I0 = 1 / abs(mode.wavenumber * mode.integral(mode.nonlinearity * abs(mode.E) ** 2 * mode.E**2))
    better = cmtlib.Cavity(cavity.omega0, cavity.omega0 / (2 * mode.Q_corrected), I0)
    omega = cavity.omega0 - 3 * cavity.gamma
    exact = cmtlib.turning_points(cmtlib.Maxwell(stack), omega, 5 * I0).input[:2]
    gaps = [abs(each.switching_intensities(omega) / exact - 1).max() for each in (cavity, better)]
    misses = [abs(each.Q / pole.Q - 1) for each in (cavity, better)]
    before.append([misses[0], gaps[0]])
    after.append([misses[1], gaps[1]])
    changes = *misses, abs(I0 / cavity.I0 - 1)
    rows.append(
        [name, *(style.scientific(each, 2) for each in changes), *(f"{gap:.2%}" for gap in gaps)]
    )
section.say(
    "The table gives the relative errors against the pole, and against Maxwell's turning points "
    "at $-3\\gamma$."
)
section.table(rows)
gain = np.divide(before, after)
section.record({"corrected.Q_error": np.array(after)[:, 0]}, digits=2)
section.holds(
    "In both Bragg cavities, Eq. (S2) is over a hundred times nearer to the pole", gain[:2, 0] > 100
)
weak_share = Q * (1 - np.array([examples.bragg(p)[1].g for p in range(4, max_periods + 1)]))
section.close(
    "The constant excess of the first family is $Q\\,(1-|g|)$", weak_share[-1], excess[-1], 0.001
)

# %% [markdown]
# The linewidth is all but cured. The thresholds gain less, because they have a second error of
# order $1/Q$: the Kerr effect mixes other resonances into the mode, as the paper says. No change of
# two constants can follow that.
#
# ## What the later sections add
#
# - The time-domain equations follow one full-wave switching event, in one cavity, provided that the
#   third harmonic is not resonant too ([B1](09_switching.ipynb)). Their steady states and their
#   stability are tested far more widely, against Maxwell's equations.
# - The recipe survives substrates, absorption, dispersion and tilt, once the profile is taken at
#   the pole ([B2](10_your_cavity.ipynb)).
# - It holds in a two-dimensional crystal, where [Eq. (S2)](#eq-s2) also removes most of the
#   dependence on the reference planes ([B3](11_crystal.ipynb)).
# - With every nearby pole kept, no stack needs to be cut in two by hand, and the error for the
#   Thue-Morse pair falls more than tenfold. Maxwell's equations confirm its oscillating branch
#   ([B4](12_poles.ipynb)).
# - Two-photon absorption, carriers and heat are integrals over the mode as well. In a real sample
#   they, and not the Kerr effect, usually set the threshold ([B5](13_laboratory.ipynb)).
# - In three dimensions, with radiation, the recipe holds if the Kerr overlap is taken complex
#   ([B6](14_pillar.ipynb)). A mode with all three field components remains untested.

# %%
section.save()
