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
output_dir = ""  # where figures and results go; by default, a folder under build/runs

# %% [markdown]
# # S Symbols and references
#
# ## Symbols
#
# Upright H and L are layers, and upright s and p are polarisations. Subscripts A and B name the
# even and the odd standing wave. In Sections B6 and B7, $r$ is the distance from the axis, and in
# [Eq. (S4)](09_switching.ipynb#eq-s4), $\kappa$ is an overlap.
#
# | Symbol | Meaning | First in |
# |:--|:--|:--|
# | $\mathbf{E}$, $\mathbf{H}$ | Electric and magnetic field | [Eq. (1)](02_eigenproblem.ipynb#eq-1) |
# | $\varepsilon$, $n$, $n_2$ | Permittivity, index, Kerr coefficient | [Eq. (1)](02_eigenproblem.ipynb#eq-1), [Eq. (60)](04_kerr.ipynb#eq-60) |
# | $\hat{\Lambda}$, $\hat{\rho}$ | The curl operator, and the weight | [Eq. (3)](02_eigenproblem.ipynb#eq-3) |
# | $\ell$, $\varphi$ | Distance and Bloch phase between the ports | [Eq. (10)](02_eigenproblem.ipynb#eq-10) |
# | $\hat{Z}$ | The operator that reverses $\mathbf{H}$ | [Eq. (13)](02_eigenproblem.ipynb#eq-13) |
# | $a_\pm$; $A$, $B$ | Amplitudes of travelling and standing waves | [Eq. (18)](03_envelopes.ipynb#eq-18), [Eq. (37)](03_envelopes.ipynb#eq-37) |
# | $g$, $v_\mathrm{g}$ | Overlap of the travelling waves, group velocity | [Eq. (25)](03_envelopes.ipynb#eq-25), [Eq. (28)](03_envelopes.ipynb#eq-28) |
# | $u_\pm$, $v_\pm$ | Waves at the left and right port; + goes in | [Eq. (29)](03_envelopes.ipynb#eq-29) |
# | $r$, $t$; $R$, $T$ | Reflected and transmitted amplitude; power | [Eq. (29)](03_envelopes.ipynb#eq-29), [Eq. (71)](04_kerr.ipynb#eq-71) |
# | $\gamma$, $Q$ | Half-width, and quality factor $\omega_0/2\gamma$ | [Eq. (31)](03_envelopes.ipynb#eq-31) |
# | $\sigma$ | The mode's flux through a port | [Eq. (32)](03_envelopes.ipynb#eq-32) |
# | $\Gamma$ | Kerr overlaps | [Eq. (61)](04_kerr.ipynb#eq-61) |
# | $I_0$, $P_0$ | Characteristic intensity and power | [Eq. (66)](04_kerr.ipynb#eq-66), [Eq. (71)](04_kerr.ipynb#eq-71) |
# | $\mathcal{S}$, $\mathcal{K}$, $\mathbf{M}$ | Scattering, transfer and layer matrix | [Eq. (29)](03_envelopes.ipynb#eq-29), [Eq. (72)](04_kerr.ipynb#eq-72), [Eq. (81)](08_appendix.ipynb#eq-81) |
# | $p$ | Periods in each mirror | [Section 3](03_envelopes.ipynb) |
# | $\delta$, $w$, $\nu$ | Detuning over $\gamma$, output over $I_0$, exponent | [Eq. (S1)](04_kerr.ipynb#eq-s1) |
# | $\lambda_0$, $\lambda_\mathrm{q}$ | Resonant and quarter-wave wavelength | [Eq. (74)](05_bragg_defect.ipynb#eq-74) |
# | $W$, $\zeta$ | Stored energy, and the line's shift per unit of it | [Eq. (S5)](10_your_cavity.ipynb#eq-s5), [Eq. (S7)](10_your_cavity.ipynb#eq-s7) |
# | $\tilde\omega_m$, $\tilde E_m$, $b_m$ | A pole, its leaky mode, and that mode's amplitude | [Eq. (S10)](12_poles.ipynb#eq-s10) |
# | $\alpha_0$, $\beta_2$ | Linear and two-photon absorption; plain α and β are halves of a stack | [Eq. (S14)](13_laboratory.ipynb#eq-s14) |
# | $N$, $a_0$ | Rods or pairs in a barrier, lattice constant | [Section B3](11_crystal.ipynb) |
# | $N_\mathrm{c}$, $\Sigma$, $\Theta$ | Carrier density and cross-section, temperature rise | [Eq. (S13)](13_laboratory.ipynb#eq-s13) |
# | $\kappa$, $D$, $R_\Theta$, $Y$ | Thermal conductivity, diffusivity, resistance, conductance | [Eq. (S15)](13_laboratory.ipynb#eq-s15) |
# | $S$, $s_\mathrm{out}$ | Flux, and the output port's share of the decay | [Eq. (S6)](10_your_cavity.ipynb#eq-s6), [Eq. (S19)](14_pillar.ipynb#eq-s19) |
# | $r_0$, $k_\perp$, $\ell_\mathrm{d}$ | Waist, wavenumber along the films, diffraction length | [Eq. (S14)](13_laboratory.ipynb#eq-s14), [Eq. (S20)](15_beam.ipynb#eq-s20) |
#
# The paper writes $L$ for both $\ell$ and $\hat{\Lambda}$, $\hat{\sigma}_z$ for $\hat{Z}$, and
# $\mathbf{T}$ for $\mathcal{K}$.
#
# ## References
#
# The dispersive example stack takes its indices from refractiveindex.info
# ([Polyanskiy 2024](80_references.ipynb#ref-polyanskiy2024)), with data by
# [Gao et al. 2012](80_references.ipynb#ref-gao2012) and
# [Malitson 1965](80_references.ipynb#ref-malitson1965). Section B5 and the example files name their
# own sources.

# %%
import json

from cmtlib.article import project
from cmtlib.article.section import Section

section = Section("80_references", globals())
works = json.loads((project.DATA / "references.json").read_text(encoding="utf-8"))

for key, work in works.items():
    if not work.get("as_cited"):
        doi = work.get("doi") and f"doi:{work['doi']}"
        note = work.get("note") and f"({work['note']})"
        fields = work.get("authors"), f"*{work['title']}*", work.get("where"), doi, note
        section.say(
            f'<a id="ref-{key}"></a>**{work["label"]}.** {", ".join(filter(None, fields))}.'
        )

# %% [markdown]
# We had the paper's text without its bibliography. We know the following works only by the first
# author and year under which it cites them, and could not confirm more.

# %%
cited = [
    f'<a id="ref-{key}"></a>**{work["label"]}**'
    for key, work in works.items()
    if work.get("as_cited")
]
section.say("; ".join(cited) + ".")

text = "".join(map(project.source, project.sections()))
section.holds("Every work above is cited in the article", [f"#ref-{key})" in text for key in works])

# %%
section.save()
