"""How to tilt a sample so that its line comes to the laser."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.optimize import brentq

from cmtlib.films.profiles import pole_cavity
from cmtlib.films.resonance import follow_pole
from cmtlib.films.stack import Stack

from .lines import best_pole, default_detuning, default_omega, one_mode_folds, poles_within
from .ranges import Range, likely_range_nm
from .result import Remarks

STEEPEST_DEG, STEP_DEG = 85.0, 2.5
FIRST_SLOPE = 0.15  # of the frequency per sin²θ, as for an effective index of 1.8
REACH, STRAYED = 0.05, 0.03  # of the frequency: how far a pole is sought, and is still the same


def tuning_curve(
    stack: Stack, pole: complex, angles_deg: Iterable[float]
) -> Iterator[tuple[float, complex]]:
    """Follow one of a stack's poles through some angles, for as long as it can be followed."""
    last, slope = _square(stack.incidence_deg(pole.real)), FIRST_SLOPE * pole.real
    for angle in angles_deg:
        step = _square(angle) - last
        guess = pole + slope * step
        found = follow_pole(stack.tilted(angle), guess, REACH * pole.real)
        if found is None or abs(found - guess) > STRAYED * pole.real:
            return
        slope = (found - pole).real / step if step else slope
        last, pole = _square(angle), found
        yield angle, pole


def tuning_angle(stack: Stack, pole: complex, omega: float) -> tuple[float | None, complex]:
    """Return the angle that puts `omega` on the bistable side of a line at 0°, and its pole there.

    If there is none, return None, and the pole as near as it gets.
    """

    def miss(angle: float, pole: complex) -> float:
        return default_omega(pole_cavity(stack.tilted(angle), pole)) - omega

    if miss(0.0, pole) >= 0:  # tilting only moves a line to the blue
        cavity = pole_cavity(stack, pole)
        near = abs(omega - pole.real) < 3 * abs(default_detuning(cavity)) * cavity.gamma
        return 0.0 if near and one_mode_folds(cavity, omega).size else None, pole
    angles, poles = [0.0], [pole]
    for angle, found in tuning_curve(stack, pole, np.arange(STEP_DEG, STEEPEST_DEG + 1, STEP_DEG)):
        angles.append(angle)
        poles.append(found)
        if miss(angle, found) >= 0:
            break
    else:
        return None, poles[-1]

    def pole_at(angle: float) -> complex:
        guess = complex(np.interp(_square(angle), list(map(_square, angles)), poles))
        return follow_pole(stack.tilted(angle), guess, REACH * omega) or guess

    best = brentq(lambda angle: miss(angle, pole_at(angle)), *angles[-2:], xtol=1e-9)
    return best, pole_at(best)


def tuned_to_drive(
    stack: Stack, between_nm: Range | None, drive_nm: float | None, remarks: Remarks
) -> tuple[Stack, bool]:
    """Return the stack at the angle that makes the drive bistable, and whether there is one."""
    if drive_nm is None or stack.angle_deg:
        raise ValueError("tuning finds the angle for a drive, so it needs --drive and no --angle")
    if not stack.polarisation:
        remarks.note("No polarisation was given, so the sample is tuned in s.")
    stack, omega = stack.tilted(0, stack.polarisation or "s"), stack.reference_nm / drive_nm
    found = [poles_within(stack, each) for each in (likely_range_nm(stack), between_nm) if each]
    # Tilting moves a line to the blue, so those on the red side of the drive are tried first.
    redder = [poles[poles.real + 10 * poles.imag < omega] for poles in found]
    options = [*{best_pole(stack, poles): 0 for poles in (*redder, *found) if poles.size}]
    if not options:
        remarks.warn("Tilting cannot reach the drive: there is no line at 0° to tune.")
        return stack, False
    best = best_pole(stack, np.array(options))
    tries = [best, *(pole for pole in options if pole != best and pole.imag > 3 * best.imag)]
    results = [tuning_angle(stack, pole, omega) for pole in tries]
    for angle, _ in results:
        if angle is not None:
            remarks.note(
                f"Tuned: at {angle:.4f}° in {stack.polarisation} the drive is on the bistable "
                "side of the line."
            )
            return stack.tilted(angle), True
    start_nm, end_nm = stack.reference_nm / best.real, stack.reference_nm / results[0][1].real
    reach = f"by up to {STEEPEST_DEG:g}° takes it no further than {end_nm:.6g} nm"
    remarks.warn(
        f"Tilting cannot reach {drive_nm:g} nm: the line is at {start_nm:.6g} nm, and tilting "
        f"{'only moves it to shorter wavelengths' if start_nm == end_nm else reach}. The result "
        "is for 0°."
    )
    return stack, False


def _square(angle_deg: float) -> float:
    """A line moves nearly in proportion to sin²θ."""
    return float(np.sin(np.radians(angle_deg)) ** 2)
