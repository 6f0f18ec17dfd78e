"""How a beam of finite width switches, and whether a bright state survives ripples across it."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from cmtlib.films.diffraction import curvature, heat_spread
from cmtlib.films.maxwell import Maxwell
from cmtlib.films.profiles import pole_cavity
from cmtlib.theory.beam import Beam
from cmtlib.theory.loops import Hysteresis, trace
from cmtlib.theory.open_mode import OpenCavity
from cmtlib.theory.ramp import ramp_along
from cmtlib.theory.ripples import fastest_ripple
from cmtlib.units import milliwatts

from .curve import ABOVE
from .result import Analysis, Remarks, Ripples, Spot, Switching
from .switching import overlapping
from .words import duration, figure

SAMPLES = 200
RETUNED = 0.1  # of the detuning: how far one mode's line may be moved to match Maxwell's loop
ADEQUATE = 1.25  # the factor within which one mode must then give Maxwell's threshold


def with_ripples(result: Analysis, remarks: Remarks) -> Analysis:
    """Add the diffraction length, and any ripples that grow on a plane wave's bright state."""
    assert result.line
    if not (result.waist_um or result.switches):
        return result
    try:
        rise = curvature(result.stack, result.line.pole)
    except ValueError as error:
        remarks.note(f"Ripples across the beam were not tested: {error}.")
        return result
    length = float(np.sqrt(rise / result.line.gamma)) if rise > 0 else None
    sides = dict.fromkeys(result.sides.values())
    found = next(filter(None, (_ripples(result, side, rise) for side in sides)), None)
    if found:
        text = (
            f"A plane wave's bright state breaks up: at {figure(found.input)} MW/cm², a ripple "
            f"with a period of {figure(found.period_um, 3)} µm grows on it, by a factor of e in "
            f"{duration(found.growth_time_ps)}."
        )
        if result.waist_um:
            remarks.warn(f"{text} The beam's own states are tested against round ripples only.")
        else:
            remarks.note(f"{text} The plane-wave answer holds for a single-mode guide.")
    return replace(result, diffraction_length_um=length, ripples=found)


def _ripples(result: Analysis, side: Switching, rise: float) -> Ripples | None:
    """Test each stable bright branch where the first jump would land on it, and lower down."""
    if not (side.loop and side.directions and isinstance(side.loop.model, Maxwell)):
        return None
    maxwell, omega = side.loop.model, result.omega
    places = []
    for path in side.loop.track.paths:
        if path.kind == "stable" and path.level[0] > side.loop.fold_levels[0]:
            top = float(np.clip(side.thresholds[0], path.knob[0], path.knob[-1]))
            top = top if top > path.knob[0] else min(ABOVE * top, path.knob[-1])
            places += [path.level_at(top), path.level_at((top + path.knob[0]) / 2)]
    moving = maxwell.dynamics(omega)
    if not (places and moving):
        return None
    inside, spread = maxwell.interior(omega, np.array(places)), heat_spread(maxwell.stack, omega)
    for incident, E, slow in zip(inside.states.input, inside.E, inside.slow, strict=True):
        ripple = np.isfinite(incident) and fastest_ripple(
            moving.equations(omega), E, slow, rise, spread
        )
        if ripple:
            time_ps = result.stack.time_unit_ps / ripple.rate
            return Ripples(float(incident), ripple.period_um, time_ps)
    return None


def with_spots(result: Analysis, remarks: Remarks) -> Analysis:
    """Add how the whole beam switches from each side, or say why that is not known."""
    try:
        beam = _beam(result)
        spots = {
            name: _spot(result, side, beam if name == "forward" else beam.reversed())
            for name, side in result.sides.items()
            if side.loop
        }
    except ValueError as error:
        remarks.warn(
            f"The powers are a plane wave's, with its intensity on the beam's axis: {error}."
        )
        return result
    for spot in spots.values():
        if spot.is_lost and not spot.collapses:
            remarks.warn(
                "Past its threshold the beam could not be followed to a bright state, so the "
                "power at which it switches down is not known."
            )
    sides = {name: replace(result.sides[name], spot=spot) for name, spot in spots.items()}
    return replace(result, **sides)  # type: ignore[arg-type]


def _beam(result: Analysis) -> Beam:
    assert result.line and result.model and result.waist_um
    stack, pole = result.stack, result.line.pole
    if stack.angle_deg:
        raise ValueError("a beam is not modelled at an angle")
    if overlapping(pole, np.array(result.model.poles)).size:
        raise ValueError("a beam is not modelled where lines overlap")
    if not result.diffraction_length_um:
        raise ValueError("this line has no diffraction length")
    if 1e3 * result.waist_um < result.drive_nm:
        raise ValueError("a beam that is narrower than the wavelength is not modelled")
    cavity = pole_cavity(stack, pole)
    side = result.forward if result.forward.loop else result.backward
    lit = cavity if result.forward.loop else cavity.reversed()
    cavity = replace(cavity, omega0=_matching_line(lit, result.omega, side))
    reach_mW = float(milliwatts(result.inputs.get("ramp_to", 0), result.waist_um))
    spread = heat_spread(stack, result.omega)
    return Beam(cavity, result.waist_um, result.diffraction_length_um, spread, reach_mW)


def _matching_line(cavity: OpenCavity, omega: float, side: Switching) -> float:
    """Return where one mode's line must lie, for its loop to be as wide as Maxwell's.

    One mode is off by a few times 1/Q, and by nearly as much for a beam as for a plane wave. So we
    match its two plane-wave thresholds to Maxwell's, and ask it only what the beam changes.
    """

    def excess(omega0: float) -> float:
        folds = replace(cavity, omega0=omega0).switching_intensities(omega)
        return (folds[0] / folds[1] if folds.size > 1 else 1) - side.maxwell[0] / side.maxwell[1]

    if len(side.maxwell) > 1:
        ends = cavity.omega0 + RETUNED * (omega - cavity.omega0) * np.array([-1, 1])
        with suppress(ValueError):  # no line nearby has that loop
            return brentq(excess, *ends, xtol=1e-3 * cavity.gamma)
    return cavity.omega0


def _spot(result: Analysis, side: Switching, beam: Beam) -> Spot:
    omega, folds = result.omega, beam.cavity.switching_intensities(result.omega)
    if side.maxwell:
        scale = side.maxwell[0] / folds[0] if folds.size else np.inf
        if not 1 / ADEQUATE < scale < ADEQUATE:
            raise ValueError("a beam is modelled with one mode, which does not describe this loop")
        beam = replace(beam, scale=float(scale))
    loop = trace(beam, omega, beam.top(omega), SAMPLES)
    if not loop.directions and side.directions and not beam.is_whole(omega):
        raise ValueError("this beam is too wide, at this detuning, for its states to be resolved")
    thresholds = loop.turning_points.input
    highest = float(max(each.input.max() for each in loop.segments))
    to = min(ABOVE * thresholds[0] if thresholds.size else highest, highest * ABOVE)
    to = beam.reach_mW or float(to)
    has_landing = bool(thresholds.size) and _is_bright_at(loop, "stable")
    collapses = bool(thresholds.size and not has_landing and result.ripples)
    is_lost = collapses or bool(
        thresholds.size and not has_landing and not _is_bright_at(loop, "oscillatory")
    )
    if is_lost:  # keep the dark branch, and the saddle that ends it
        saddle = next(i for i, each in enumerate(loop.segments) if each.kind == "saddle")
        loop = trace(beam, omega, loop.levels[saddle][-2], SAMPLES)
    return Spot(beam, loop, ramp_along(loop, to, result.in_reflection), is_lost, collapses)


def _is_bright_at(loop: Hysteresis, kind: str) -> bool:
    """Say whether a state of this kind lies past the first turning point, at its input."""
    paths = loop.track.at(loop.turning_points.input[0] * (1 + 1e-3), kind)
    return any(path.level[0] > loop.fold_levels[0] for path in paths)
