# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% tags=["parameters"]
periods = 8
detuning = -3.0  # in half-widths
seed = 3
output_dir = ""  # where figures and results go; by default, a folder under build/runs

# %% [markdown]
# # 4 The Kerr nonlinearity
#
# So far the cavity is a filter. We now let the light change the refractive index. The change is
# small, a fraction of a per cent at most, so it hardly alters the mode's shape. But the line is
# narrow, and a small change is enough to move it by more than its width.
#
# ## The perturbation
#
# A small change $\Delta\hat{\rho}$ of the medium adds one term to the left-hand side of
# [Eq. (38)](03_envelopes.ipynb#eq-38):
#
# <a id="eq-56"></a>
#
# $$
# \hbar\omega_m\,\Delta\hat{\rho}\left(A\,|\psi_\mathrm{A}\rangle + iB\,|\psi_\mathrm{B}\rangle\right). \tag{56}
# $$
#
# In a Kerr medium the real fields obey
#
# <a id="eq-57"></a>
#
# $$
# \mathbf{D} = \varepsilon\mathbf{E} + \varepsilon_\mathrm{K}\mathbf{E}^3. \tag{57}
# $$
#
# For a field of fixed polarisation, the cube of an oscillation has two parts,
#
# <a id="eq-58"></a>
#
# $$
# \left(\operatorname{Re}\left[\mathbf{E}_\omega e^{-i\omega t}\right]\right)^3 = \tfrac14\operatorname{Re}\left[\mathbf{E}_\omega^3e^{-3i\omega t}\right] + \tfrac34\,|\mathbf{E}_\omega|^2\operatorname{Re}\left[\mathbf{E}_\omega e^{-i\omega t}\right]. \tag{58}
# $$
#
# The first radiates a third harmonic. The paper drops it, and [Section B1](09_switching.ipynb) measures what
# that costs. The second gives, for the complex amplitudes,
#
# <a id="eq-59"></a>
#
# $$
# \mathbf{D} = \varepsilon\mathbf{E} + \tfrac34\,\varepsilon_\mathrm{K}|\mathbf{E}|^2\,\mathbf{E}, \tag{59}
# $$
#
# so the perturbation is
#
# <a id="eq-60"></a>
#
# $$
# \Delta\hat{\rho} = \frac34\begin{pmatrix}\varepsilon_\mathrm{K}|\mathbf{E}|^2\hat{I} & 0\\ 0 & 0\end{pmatrix}. \tag{60}
# $$
#
# Tables list $n_2$, defined by $\Delta n=n_2I$. The intensity in a medium is $I=n|E|^2$, so
# $\Delta\varepsilon=2\varepsilon n_2|E|^2$, and $\varepsilon_\mathrm{K}=\tfrac83\varepsilon n_2$.

# %%
import numpy as np

import cmtlib
from cmtlib.article import examples, style
from cmtlib.article.section import Section

section = Section("04_kerr", globals())
section.define(57, 60, 61, 72)
rng = np.random.default_rng(seed)
stack, cavity = examples.bragg(periods)
mode = cmtlib.stack_mode(stack, 1.0)
gamma, I0 = cavity.gamma, cavity.I0

# %%
amplitude, eps, eps_K = complex(*rng.normal(size=2)), 2.4, 0.3
E = (amplitude * np.exp(-2j * np.pi * np.arange(16) / 16)).real  # one cycle
harmonics = 2 * np.fft.ifft(eps * E + eps_K * E**3)
section.close(
    "The Fourier series of a cubed oscillation has these two terms",
    harmonics[[1, 3]],
    [(eps + 3 / 4 * eps_K * abs(amplitude) ** 2) * amplitude, eps_K / 4 * amplitude**3],
    1e-12,
    eqs=[58, 59],
)

# %% [markdown]
# With $\mathbf{E}=A\mathbf{E}_\mathrm{A}+iB\mathbf{E}_\mathrm{B}$, projecting [Eq. (56)](#eq-56) on
# a standing wave produces integrals of four profiles,
#
# <a id="eq-61"></a>
#
# $$
# \Gamma_{\mathrm{A}^p\mathrm{B}^q} = \frac{3\omega_m}{4}\,\frac{\int\varepsilon_\mathrm{K}\,\mathbf{E}_\mathrm{A}^p\,\mathbf{E}_\mathrm{B}^q\,dV}{\int\varepsilon\,(\mathbf{E}_\mathrm{A}^2+\mathbf{E}_\mathrm{B}^2)\,dV}, \qquad
# p+q=4. \tag{61}
# $$
#
# Those with odd powers vanish by symmetry. The other three enter Eqs.
# [(39)](03_envelopes.ipynb#eq-39) and [(40)](03_envelopes.ipynb#eq-40):
#
# <a id="eq-62"></a>
#
# $$
# \begin{aligned}&(1+g)\,\partial_tA + (\mathbf{v}_\mathrm{g}\cdot\nabla)\,B\\ &\quad = i\,\Gamma_\mathrm{AAAA}\,|A|^2A + i\,\Gamma_\mathrm{AABB}\left(2|B|^2A - B^2A^*\right),\end{aligned} \tag{62}
# $$
#
# <a id="eq-63"></a>
#
# $$
# \begin{aligned}&(1-g)\,\partial_tB + (\mathbf{v}_\mathrm{g}\cdot\nabla)\,A\\ &\quad = i\,\Gamma_\mathrm{BBBB}\,|B|^2B + i\,\Gamma_\mathrm{AABB}\left(2|A|^2B - A^2B^*\right).\end{aligned} \tag{63}
# $$
#
# In order, the terms on the right are self-phase modulation, cross-phase modulation with its usual
# factor of two, and phase conjugation. They are very unequal. One standing wave grows through the
# mirror as fast as the other decays, so each exchange of $\mathbf{E}_\mathrm{A}^2$ for
# $\mathbf{E}_\mathrm{B}^2$ costs dearly.

# %%
AAAA, AABB, BBBB = cavity.kerr
A, B = rng.normal(size=2) + 1j * rng.normal(size=2)

weak = cmtlib.stack_mode(examples.bragg(2)[0], 1.0)  # a poor cavity, where every term counts
E_A, E_B = weak.E.real, weak.E.imag
E = A * E_A + 1j * B * E_B
polarisation = weak.wavenumber * 2 * weak.nonlinearity * abs(E) ** 2 * E
even, cross, odd = weak.cavity().kerr
section.close(
    "Projecting the perturbation gives these terms and no others",
    [weak.integral(E_A * polarisation), weak.integral(-1j * E_B * polarisation)],
    [
        even * abs(A) ** 2 * A + cross * (2 * abs(B) ** 2 * A - B**2 * A.conjugate()),
        odd * abs(B) ** 2 * B + cross * (2 * abs(A) ** 2 * B - A**2 * B.conjugate()),
    ],
    1e-10,
    eqs=[56, 62, 63],
)

section.record(
    {"bragg_hl.Gamma_AAAA": AAAA, "bragg_hl.Gamma_AABB": AABB, "bragg_hl.Gamma_BBBB": BBBB}
)
section.say(
    f"For a Bragg cavity with {periods} periods in each mirror, $\\Gamma_\\mathrm{{AAAA}}$ is {AAAA:.5g} "
    f"in units of $\\gamma$ per MW/cm². That is {AAAA / AABB:,.0f} times $\\Gamma_\\mathrm{{AABB}}$, "
    f"which in turn is {AABB / BBBB:.1f} times $\\Gamma_\\mathrm{{BBBB}}$."
)
section.holds(
    "In a good cavity each coefficient is over ten times the next, so only self-phase modulation matters",
    AAAA > 10 * AABB > 100 * BBBB > 0,
    claim=True,
)

# %% [markdown]
# ## One nonlinear mode
#
# Keep the largest term, and put the carrier $e^{-i\omega_mt}$ back into the amplitudes. Eqs.
# [(52)](03_envelopes.ipynb#eq-52) and [(54)](03_envelopes.ipynb#eq-54) become
#
# <a id="eq-64"></a>
#
# $$
# \frac{dA}{dt} = -\left[i\left(\omega_m-\gamma\frac{|A|^2}{I_\mathrm{A}}\right)+\gamma\right]A + \gamma\,(u_++v_+), \tag{64}
# $$
#
# <a id="eq-65"></a>
#
# $$
# \frac{dB}{dt} = -\left[i\left(\omega_m-\gamma\frac{|B|^2}{I_\mathrm{B}}\right)+\gamma\right]B + \gamma\,(u_+-v_+). \tag{65}
# $$
#
# The Kerr effect does one thing: it lowers the resonance, by one half-width when the squared
# amplitude reaches
#
# <a id="eq-66"></a>
#
# $$
# I_\mathrm{A,B} = \frac{c\,\sigma}{\omega_m\int\varepsilon\,n_2\,\mathbf{E}_\mathrm{A,B}^4\,dV}. \tag{66}
# $$
#
# This is the paper's second main result. The field inside scales as $\sqrt{Q}$, where
# $Q=\omega_m/2\gamma$, so this characteristic intensity falls as $1/Q^2$. We can test it on
# Maxwell's equations: a cavity that transmits $I_\mathrm{A}$ should be fully transparent one
# half-width below its linear resonance.

# %%
shifts = []
for pair, power in (("HL", 4), ("LH", 0)):
    layers, model = examples.bragg(12, pair)
    intensity = 2 / cmtlib.stack_mode(layers, 1.0).Gamma(power)  # Eq. 66
    offsets = np.linspace(-2, 0, 2001)
    needed = cmtlib.Maxwell(layers).input_intensity(1 + model.gamma * offsets, intensity)
    shifts.append(offsets[needed.argmin()])
section.close(
    "At the characteristic intensity, Maxwell's resonance has moved by one half-width, for either parity",
    shifts,
    -1,
    2e-3,
    eqs=[64, 65, 66],
    claim=True,
)

# %% [markdown]
# One pair of equations covers both parities. From here on, $A$ is the amplitude of the dominant
# wave and $\omega_0$ its frequency, and the upper sign belongs to an even mode:
#
# <a id="eq-67"></a>
#
# $$
# \frac{dA}{dt} = -\left[i\left(\omega_0-\gamma\frac{|A|^2}{I_0}\right)+\gamma\right]A + \gamma\,(u_+\pm v_+), \tag{67}
# $$
#
# <a id="eq-68"></a>
#
# $$
# \begin{pmatrix}u_-\\ v_-\end{pmatrix} = \mp\begin{pmatrix}u_+\\ v_+\end{pmatrix} + A\begin{pmatrix}\pm1\\ 1\end{pmatrix}. \tag{68}
# $$
#
# ## Steady states
#
# Under a steady drive the scattering matrix keeps its linear form,
#
# <a id="eq-69"></a>
#
# $$
# \mathcal{S} = \frac{1}{1-i\,\delta\omega_\mathrm{eff}/\gamma}\begin{pmatrix}\pm i\,\delta\omega_\mathrm{eff}/\gamma & 1\\ 1 & \pm i\,\delta\omega_\mathrm{eff}/\gamma\end{pmatrix}, \tag{69}
# $$
#
# but the detuning is counted from the shifted line,
# $\delta\omega_\mathrm{eff}=\omega-\omega_0+\gamma|A|^2/I_0$. The amplitude must agree with the
# shift that it causes:
#
# <a id="eq-70"></a>
#
# $$
# \left[1-i\left(\frac{\omega-\omega_0}{\gamma}+\frac{|A|^2}{I_0}\right)\right]A = u_+\pm v_+. \tag{70}
# $$
#
# Its squared modulus is a cubic in $|A|^2$. It can have three roots, provided that the drive is
# more than $\sqrt3\,\gamma$ below resonance. The cavity may then be nearly empty and stay detuned,
# or be full and hold itself in tune.
#
# There is no need to solve the cubic if we ask the question backwards. With light from the left
# only, $A=v_-$, and the output power $P_\mathrm{out}=\sigma|v_-|^2$ fixes the input:
#
# <a id="eq-71"></a>
#
# $$
# T = \frac{P_\mathrm{out}}{P_\mathrm{in}} = \left[1+\left(\frac{\omega-\omega_0}{\gamma}+\frac{P_\mathrm{out}}{P_0}\right)^2\right]^{-1}, \tag{71}
# $$
#
# with $P_0=\sigma I_0$. The same trick joins cavities into chains. Define a transfer matrix from
# the right port to the left,
#
# <a id="eq-72"></a>
#
# $$
# \begin{pmatrix}u_+\\ u_-\end{pmatrix} = \mathbf{T}\begin{pmatrix}v_-\\ v_+\end{pmatrix}. \tag{72}
# $$
#
# [Eq. (68)](#eq-68) gives $A$ from the waves on the right alone, so this matrix is explicit:
#
# <a id="eq-73"></a>
#
# $$
# \mathbf{T} = \mathbf{I} - i\left(\frac{\omega-\omega_0}{\gamma}+\frac{|v_+\pm v_-|^2}{I_0}\right)\begin{pmatrix}1 & \pm1\\ \mp1 & -1\end{pmatrix}. \tag{73}
# $$
#
# Starting from the last exit, we apply one such matrix for each cavity and arrive at the input.
# These are five views of one model. To see that they agree, we integrate the first in time, driving
# both ports, and test its final state against the others.

# %%
for pair, parity in (("HL", "even"), ("LH", "odd")):
    model = examples.bragg(periods, pair)[1]
    omega = 1 + detuning * model.gamma
    u, v = np.sqrt(model.I0) * np.array([2, 0.4j])
    run = cmtlib.simulate(
        model, omega, np.linspace(0, 60, 30) / model.gamma, left=u, right=v, rtol=1e-10
    )
    A, outgoing = run.amplitudes[-1, 0], [run.u_minus[-1], run.v_minus[-1]]
    roots = model.amplitudes(omega, u + model.parity * v)
    section.close(
        f"An {parity} cavity settles on a root of the cubic, and both matrices reproduce its port waves",
        [
            roots[abs(roots - A).argmin()],
            *model.scattering_matrix(omega, abs(A) ** 2) @ [u, v],
            *model.transfer_matrix(omega, outgoing[1], v) @ [outgoing[1], v],
        ],
        [A, *outgoing, u, outgoing[0]],
        1e-7,
        eqs=[67, 68, 69, 70, 73],
    )

omega = 1 + detuning * gamma
outputs = abs(cavity.amplitudes(omega, np.sqrt(4 * I0))) ** 2
section.close(
    f"All {outputs.size} roots of the cubic lead back to the input that made them",
    cavity.input_intensity(omega, outputs),
    4 * I0,
    1e-9,
    eqs=[70, 71],
)

# %% [markdown]
# ## In time
#
# The paper stops at the steady states. Its equations also say which of them survive a disturbance.
# Linearise [Eq. (67)](#eq-67) about a state with $w=|A|^2/I_0$, at the detuning
# $\delta=(\omega-\omega_0)/\gamma$. A small deviation grows as $e^{\lambda t}$, with
#
# <a id="eq-s1"></a>
#
# $$
# \lambda = \gamma\left[-1\pm\sqrt{-(\delta+w)(\delta+3w)}\right]. \tag{S1}
# $$
#
# One exponent is positive exactly where the output falls as the input rises. For a single cavity,
# then, the middle branch is a saddle and the other two are stable. Chains are less simple, as
# [Section 5.2](06_thue_morse.ipynb) shows.

# %%
x = np.linspace(0.025, 4.975, 100)
growth = cmtlib.eigenvalues(cavity, omega, x * I0)[:, 0].real / gamma
section.close(
    "The Jacobian's leading eigenvalue is that of Eq. (S1)",
    growth,
    -1 + np.emath.sqrt(-(detuning + x) * (detuning + 3 * x)).real,
    1e-6,
)
slope = cavity.input_intensity(omega, (x + 1e-6) * I0) - cavity.input_intensity(omega, x * I0)
section.holds(
    "A single cavity is unstable where its curve slopes backwards, and nowhere else",
    (growth > 0) == (slope < 0),
    claim=True,
)

# %% [markdown]
# We can also ask what was lost with the weak standing wave. It needs the short time
# $\tau=(1-|g|)/2\gamma$ to follow its drive. The one-mode model sets that time to zero, so it
# reflects at once whatever arrives. We send the same pulses through both models, the two-mode one
# with all the Kerr terms of Eqs. [(62)](#eq-62) and [(63)](#eq-63) ([Fig. S4](#fig-s4)).

# %%
ps = stack.time_unit_ps


def both_models(model: cmtlib.Cavity, width: float) -> list[cmtlib.Trace]:
    """Send a resonant Gaussian pulse with a peak of 2 I₀ through each model."""
    time = np.linspace(-4, 6, 121) * width

    def pulse(t: float) -> float:
        return np.sqrt(2 * model.I0) * np.exp(-0.5 * (t / width) ** 2)

    return [
        cmtlib.simulate(model, 1.0, time, left=pulse, two_mode=two, rtol=1e-5)
        for two in (False, True)
    ]


figure, (decay, echo, validity) = style.panels("abc", 2.45)

time = np.linspace(0, 4, 81) / gamma
ring = cmtlib.simulate(cavity, 1.0, time, start=[np.sqrt(3 * I0)])
decay.semilogy(time * ps, ring.output, label="Eq. (67)")
decay.semilogy(
    time[::8] * ps,
    3 * I0 * np.exp(-2 * gamma * time[::8]),
    "+",
    color=style.INK,
    markersize=5,
    label=r"$e^{-2\gamma t}$",
)
decay.set(xlabel="time (ps)", ylabel=f"output {style.UNIT}")
decay.legend()

widths, gaps = np.geomspace(1, 1000, 7), {}
for count in (6, 8, 10):
    model = examples.bragg(count, "LH")[1]
    tau = (1 - abs(model.g)) / (2 * model.gamma)
    runs = [both_models(model, width * tau) for width in widths]
    gaps[count] = [
        abs(one.u_minus - two.u_minus).max() / abs(one.u_plus).max() for one, two in runs
    ]
    validity.loglog(widths, gaps[count], ".-", label=f"$Q$ = {model.Q:.0f}")
validity.set(xlabel=r"pulse width / $\tau$", ylabel="error in reflected field", xmargin=0.04)
validity.legend(loc="lower left")

one, two = runs[0]
fs = 1e3 * ps
echo.fill_between(one.time * fs, one.input / model.I0, color="0.88", label="input")
echo.plot(one.time * fs, abs(one.u_minus) ** 2 / model.I0, label="one mode")
echo.plot(two.time * fs, abs(two.u_minus) ** 2 / model.I0, label="two modes")
echo.set(xlabel="time (fs)", ylabel="reflected intensity / $I_0$", ylim=(0, 3))
echo.legend(loc="upper right")
section.figure(
    figure,
    "S4",
    "time_domain",
    f"The paper's equations in time. (a) With the drive off, the energy decays in {ps / (2 * gamma):.2f} ps, "
    "however far the Kerr effect has shifted the line. "
    f"(b) A pulse of width $\\tau$ = {tau * fs:.1f} fs, reflected by $(\\mathrm{{LH}})^{{{count}}}(\\mathrm{{HL}})^{{{count}}}$. "
    "(c) The largest difference between the two models, over the peak incident field, for three cavities of that family.",
)
section.close(
    "The stored energy rings down at twice the decay rate",
    ring.output,
    3 * I0 * np.exp(-2 * gamma * time),
    1e-6,
    eqs=[67],
)
section.holds(
    "The one-mode model is within 2% for pulses of $100\\tau$ or longer, and over 20% off at $\\tau$",
    [max(gap[4:]) < 0.02 and gap[0] > 0.2 for gap in gaps.values()],
)

# %% [markdown]
# The limit is set by $\tau$, which is about one optical cycle, and not by the cavity's lifetime.
# For long pulses a small error remains, which falls with $1-|g|$. In a good cavity the one-mode
# model thus holds for pulses far shorter than the ring-down, and we use it from now on.

# %%
section.save()
