"""Gaussian pulses through any coupled-mode model."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from cmtlib.films.linear import spectrum
from cmtlib.films.medium import is_mirror, mesh
from cmtlib.films.poles import PoleModel
from cmtlib.theory.dynamics import integrate, simulate
from cmtlib.theory.equations import Equations, intensity
from cmtlib.theory.model import Model, complete
from cmtlib.theory.steady import sample_curve
from cmtlib.units import frequency, time_unit_ps
from cmtlib.validate import Real, number, positive

from .result import Analysis, Pulse, Remarks
from .trust import TRUSTED_GAP, TRUSTED_INDEX_CHANGE

SPAN = 2.5  # widths on each side of the peak, where the intensity is 3e-8 of it
MOST_DOUBLINGS = 24  # of the peak, in the search for one that switches


def send_pulse(
    model: Model,
    omega: float | None = None,
    *,
    fwhm_ps: float,
    peak: float,
    wavelength_nm: float | None = None,
) -> Pulse:
    """Send a Gaussian pulse into an empty cavity from the left.

    Args:
        model: A coupled-mode model with a `reference_nm`, such as `pole_model` returns.
        omega: The frequency of the carrier.
        fwhm_ps: The full width at half maximum of the intensity.
        peak: The peak intensity, in MW/cm².
        wavelength_nm: In place of `omega`.

    >>> from cmtlib import from_formula, pole_model
    >>> model = pole_model(from_formula("(HL)^8(LH)^8"), 1.0)
    >>> round(send_pulse(model, 1.0, fwhm_ps=1000, peak=1e-6).transmitted_share, 3)
    1.0
    """
    model = complete(model)
    omega = frequency(model, omega, wavelength_nm)
    fwhm_ps, peak = number("fwhm_ps", fwhm_ps, positive), number("peak", peak, positive)
    ring_ps = time_unit_ps(model) / model.equations(omega).gamma.min()
    during = np.linspace(-SPAN, SPAN, 601) * fwhm_ps
    after = during[-1] + np.linspace(0, 8 * ring_ps, 401 if ring_ps > fwhm_ps / 100 else 2)[1:]
    time_ps = np.r_[during, after]
    run = simulate(model, omega, time_ps=time_ps, left=_gaussian(fwhm_ps, peak), rtol=1e-6)
    signals = run.input, run.output, run.reflected
    sent, passed, returned = (float(np.trapezoid(each, run.time)) for each in signals)
    return Pulse(fwhm_ps, peak, float(run.output.max()), passed / sent, returned / sent, run)


def least_switching_peak(
    model: Model, omega: float, fwhm_ps: float, level: float, tolerance: float = 2e-3
) -> float | None:
    """Return the lowest peak that shifts the first mode as far as the steady state at `level`."""
    model = complete(model)
    equations, steady = model.equations(omega), model.state(omega, level)
    wanted = line_shift(equations, equations.settled(steady), steady[-2:])
    width = fwhm_ps / time_unit_ps(model)
    time, empty = np.array([-SPAN * width, SPAN * width]), np.zeros_like(equations.settled(steady))

    def switches(peak: float) -> bool:
        wave = _gaussian(width, peak)

        def arrived(t: float, state: Real) -> float:
            return line_shift(equations, state, [wave(t), 0]) / wanted - 1

        arrived.terminal = True  # type: ignore[attr-defined]
        scale, step = math.sqrt(peak), width / 8
        run = integrate(equations, lambda t: [wave(t), 0], time, empty, scale, 1e-5, step, arrived)
        return run.status == 1

    # No pulse does it with much less than the steady input, nor with less than the stored energy.
    low = abs(steady[-2]) ** 2 * max(0.5, 0.1 / (width * equations.gamma[0]))
    high = 2 * low
    try:
        while not switches(high):
            if high > low * 2**MOST_DOUBLINGS:
                return None
            high *= 2
    except ValueError:  # the light has become absurdly strong
        return None
    low = high / 2
    while high > low * (1 + tolerance):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if switches(middle) else (middle, high)
    return float(high)


def line_shift(equations: Equations, state: Real, inputs: ArrayLike) -> float:
    """Return how far the first mode's line has been lowered."""
    z, slow = equations.unpack(state)
    light = intensity(equations.field(np.concatenate([z, inputs])))
    return float(equations.line_shifts(equations.response.change(light, slow))[0].real)


def spectral_error(model: PoleModel, omega: float, fwhm_ps: float, in_reflection: bool) -> float:
    """Return the model's error in the linear signal, relative, across the spectrum of a pulse."""
    stack, equations = model.stack, model.equations(omega)
    sigma = math.sqrt(2 * math.log(2)) * stack.time_unit_ps / fwhm_ps
    lines = [p.real - p.imag * np.sinh(np.linspace(-5, 5, 41)) for p in model.poles]
    samples = np.concatenate([omega + sigma * np.linspace(-3, 3, 401), *lines])
    omegas = np.unique(samples.clip(*stack.window(omega, omega - 3 * sigma, omega + 3 * sigma)))
    z = -equations.linear[:, -2] / (np.diag(equations.linear) + 1j * (omegas[:, None] - omega))
    R, T = abs(equations.emission[:, :-2] @ z.T + equations.emission[:, -2:-1]) ** 2
    exact, weight = spectrum(stack, omegas), np.exp(-(((omegas - omega) / sigma) ** 2) / 2)
    ours, true = (R, exact.R) if in_reflection else (T, exact.T)
    error, signal = np.trapezoid(weight * [abs(ours - true), true], omegas)
    return float(error / (signal or 1))


def _gaussian(width: float, peak: float) -> Callable[[float], float]:
    return lambda t: math.sqrt(peak) * math.exp(-2 * math.log(2) * (t / width) ** 2)


def with_pulse(result: Analysis, fwhm_ps: float, peak: float, remarks: Remarks) -> Analysis:
    """Add a pulse to a result, with the reasons to doubt it."""
    model, omega = result.model, result.omega
    if model is None:
        remarks.warn("The pulse was not sent: with no resonance there is no coupled-mode model.")
        return result
    pulse = send_pulse(model, omega, fwhm_ps=fwhm_ps, peak=peak)
    if is_mirror(model.stack, omega):  # what enters a metal is absorbed
        pulse = replace(pulse, peak_output=0.0, transmitted_share=0.0)
    if len(result.forward.cmt) > 1:
        curve = sample_curve(model, omega, result.forward.cmt_top)
        least = least_switching_peak(model, omega, fwhm_ps, curve.level[curve.folds()[0][1]])
        pulse = replace(pulse, least_switching_peak=least)
    if pulse.least_switching_peak is None:
        remarks.note(f"No pulse of {fwhm_ps:g} ps switches the cavity at this drive.")
    heating = model.stack.heating
    if heating and fwhm_ps < heating.time_ps:
        remarks.note(
            f"The pulse is shorter than the thermal time, {heating.time_ps / 1e6:.3g} µs. Heat "
            "follows one exponential here, so its share in such a pulse is a rough estimate."
        )
    error = spectral_error(model, omega, fwhm_ps, result.in_reflection)
    if error > TRUSTED_GAP:
        remarks.warn(
            f"The pulse's spectrum is too wide for the {len(model.poles)} pole(s) kept: across it "
            f"their linear response is {error:.0%} off. Use a longer pulse."
        )
    equations, run = model.equations(omega), pulse.trace
    fullest = abs(run.amplitudes).sum(axis=1).argmax()
    light = intensity(equations.field(np.r_[run.amplitudes[fullest], run.u_plus[fullest], 0]))
    index = mesh(model.stack, omega).index(omega)
    change = abs(equations.response.change(light, run.slow[fullest]) / (2 * index)).max(initial=0)
    if change > TRUSTED_INDEX_CHANGE:
        remarks.warn(f"In the pulse the index changes by {change:.2g}, too large to trust.")
    return replace(result, pulse=pulse)
