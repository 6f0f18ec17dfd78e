"""The sentences that qualify a result: warnings, which doubt it, and notes, which explain it."""

import numpy as np

from cmtlib.films.medium import MAX_KERR
from cmtlib.films.resonance import core
from cmtlib.films.stack import Heating
from cmtlib.theory.model import complete

from .films import thick_layers
from .result import Analysis, ModeAnalysis, Remarks, Result

TRUSTED_INDEX_CHANGE = 0.01
TRUSTED_GAP = 0.02
TRUSTED_PEAK = 0.95  # of a plane wave's, for a beam
HOT_K = 100.0
SILICA_W_PER_MK = 1.4
LOSSY_ENTRANCE, LOSSY_EXIT = 1e-5, 1e-3  # k/n of a half-space
FAINT_K = 1e-4  # a table of k that ends below this is harmless to continue with zero


def judge_stack(result: Analysis, remarks: Remarks) -> None:
    """Add all that qualifies the result for a stack."""
    _about_the_layers(result, remarks)
    _about_the_materials(result, remarks)
    _about_the_switching(result, remarks)
    if any(len(side.cmt) != len(side.maxwell) for side in result.sides.values()):
        remarks.warn("CMT and Maxwell differ in their number of turning points; rely on Maxwell.")
    gap = max(side.gap or 0 for side in result.sides.values())
    if gap > TRUSTED_GAP:
        remarks.warn(f"CMT is {gap:.1%} from Maxwell; rely on Maxwell.")
    _about_the_beam(result, remarks)
    layers = result.stack.layers
    if not result.stack.heating and any(each.dn_dT_per_K for each in layers):
        remarks.note("dn_dT_per_K is not used: heating needs a waist and a conductivity.")
    two_photon = any(each.beta_cm_per_GW for each in layers)
    carriers = any(each.lifetime_ns for each in layers)
    _left_out(remarks, two_photon, carriers, bool(result.stack.heating))


def judge_mode(result: ModeAnalysis, remarks: Remarks) -> None:
    """Add all that qualifies the result for a mode."""
    mode = result.mode
    for doubt in mode.doubts():
        remarks.warn(doubt)
    _about_the_switching(result, remarks)
    if mode.is_flat:
        remarks.note(
            f"The grid is flat, so volumes and powers are for a depth of {mode.depth_um:g} µm."
        )
    if not np.ndim(mode.n2_cm2_per_MW) and mode.n2_cm2_per_MW and np.ndim(mode.permittivity):
        remarks.note("n2 is a single number, so it is applied everywhere, in the cladding too.")
    if np.imag(mode.permittivity).any():
        remarks.note(
            "The permittivity's imaginary part is not used: Q and share_absorbed hold the loss."
        )
    two_photon = bool(np.any(mode.beta_cm_per_GW))
    _left_out(remarks, two_photon, bool(mode.lifetime_ns), bool(mode.thermal_time_ns))


def _about_the_switching(result: Result, remarks: Remarks) -> None:
    for name in ("carriers", "heat"):
        own = [each for each in result.cavity.slow if each.name == name] if result.cavity else []
        if own and not any(each.one_photon or each.two_photon for each in own):
            remarks.warn(
                f"Nothing absorbs where it would make {name}: both the linear absorption and "
                "beta_cm_per_GW are zero or missing there."
            )
    change = max(side.index_change for side in result.sides.values())
    if change > TRUSTED_INDEX_CHANGE:
        remarks.warn(
            f"The index changes by {change:.2g}, too large to trust: above {TRUSTED_INDEX_CHANGE} "
            "real materials saturate or break, and first-order CMT drifts."
        )
    rises = [0.0]
    for name, side in result.sides.items():
        if side.blocked:
            remarks.note(f"Light cannot enter {name}: {side.blocked}.")
        segments = side.loop.segments if side.loop else []
        lost = [i for i, each in enumerate(segments) if each.kind == "beyond"]
        if lost and (lost[0] < 3 or lost[0] < len(segments) - 1):
            remarks.warn(
                f"The {name} curve leaves the solver's range at an input of "
                f"{segments[lost[0]].input[0]:.3g} {result.unit}, so turning points may be "
                f"missing. There the index change is too large to trust (Δε/ε above {MAX_KERR}), "
                "or the temperature has no steady value."
            )
        for (start, end), period in zip(side.oscillation, side.periods_ps, strict=True):
            at_least = "at least " if end == segments[-1].input[-1] else ""
            remarks.warn(
                f"Lit {name}, a rising branch is unstable for inputs from {start:.4g} to "
                f"{at_least}{end:.4g} {result.unit}. There the output self-pulses, with a period "
                f"near {period:.3g} ps, or leaves for another branch."
            )
        rises += side.effects.temperature_rise_K if side.effects else ()
    if max(rises) > HOT_K:
        remarks.warn(
            f"The temperature rises by {max(rises):.0f} K. Above {HOT_K:.0f} K the constants "
            "drift, and a real sample may be damaged."
        )


def _about_the_layers(result: Analysis, remarks: Remarks) -> None:
    stack, omega = result.stack, result.omega
    front, back = (complex(stack.index(medium, omega)) for medium in (stack.left, stack.right))
    if front.imag > LOSSY_ENTRANCE * front.real:
        remarks.warn(
            f"The entrance half-space absorbs (k = {front.imag:.3g}), so the incident and "
            "reflected waves interfere in its flux: R, T and A need not lie between 0 and 1, and "
            "the input is quoted at the face of the stack."
        )
    if result.backward.loop and back.imag > LOSSY_EXIT * back.real:
        remarks.warn(
            f"The backward input crosses an absorbing half-space (k = {back.imag:.3g}); "
            "its intensity is quoted at the face of the stack."
        )
    inner = core(stack)
    for i in thick_layers(inner.stack, omega)[:1]:
        layer = inner.stack.layers[i]
        name = f"layer {layer.name!r}" if layer.name else "layer"
        remarks.warn(
            f"The {name} that is {layer.thickness_nm / 1e3:.4g} µm thick adds its fringes to the "
            "lines. If it is a substrate, it is better made a half-space: a real one is seldom "
            "parallel enough to ring."
        )
    idle_nm = inner.front_nm + inner.back_nm
    if idle_nm:
        remarks.note(
            f"Outer layers, {idle_nm / 1e3:.4g} µm in all, match the half-space beside them, or "
            "nearly. They are no part of the cavity, and are taken as linear."
        )


def _about_the_materials(result: Analysis, remarks: Remarks) -> None:
    needed_nm = np.array([result.drive_nm, *result.between_nm])
    for material in result.stack.materials:
        if material.k_range_nm == ():
            remarks.note(f"{material.name} has no k, so it is taken not to absorb.")
        elif material.k_range_nm:
            low, high = material.k_range_nm
            text = f"{material.name} has k from {low:g} to {high:g} nm only, and 0 is used outside."
            outside = needed_nm.clip(low, high) != needed_nm
            if outside[0] and np.imag(material.function(needed_nm[:1].clip(low, high))) > FAINT_K:
                remarks.warn(text)
            elif outside.any():
                remarks.note(text)


def _about_the_beam(result: Analysis, remarks: Remarks) -> None:
    if not result.waist_um:
        return
    absorbed = 0.0
    for side in result.sides.values():
        if side.loop and side.directions and not result.stack.heating:
            folds = complete(side.loop.model).states(result.omega, side.loop.fold_levels)
            absorbed = max(absorbed, (folds.input - folds.output - folds.reflected).max())
    rise = absorbed * Heating(result.waist_um, SILICA_W_PER_MK).kelvin_per_intensity
    if rise > HOT_K:
        remarks.warn(
            "On silica, a continuous beam at these thresholds would raise the temperature by "
            f"{rise:.0f} K. Use pulses, or include the heating."
        )
    if result.beam_peak and result.beam_peak[0] < TRUSTED_PEAK * result.beam_peak[1]:
        what = "depth of the dip" if result.in_reflection else "peak transmission"
        remarks.warn(
            f"At a waist of {result.waist_um:g} µm diffraction spoils the line: by angular "
            f"spectrum the {what} is {result.beam_peak[0]:.3f}, where a plane wave gives "
            f"{result.beam_peak[1]:.3f}. The thresholds are a plane wave's."
        )


def _left_out(remarks: Remarks, two_photon: bool, carriers: bool, heat: bool) -> None:
    given = {"two-photon absorption": two_photon, "free carriers": carriers, "heat": heat}
    absent = [name for name in given if not given[name]]
    if absent:
        remarks.note(left_out(absent))


def left_out(effects: list[str]) -> str:
    """Say in one line which effects a result lacks."""
    names = " and ".join(filter(None, [", ".join(effects[:-1]), effects[-1]]))
    return f"This result leaves out {names}, which can dominate in a real sample."
