"""The switching power of a mode from another solver."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from cmtlib.theory.loops import trace
from cmtlib.theory.open_mode import OpenCavity
from cmtlib.validate import instance, number, positive

from ..files.modes import read_mode
from ..modes.solver_mode import SolverMode
from . import trust
from .effects import effects
from .lines import default_omega
from .result import ModeAnalysis, Remarks, Switching
from .switching import why_not


def analyse_mode(mode: SolverMode | str | Path, drive_nm: float | None = None) -> ModeAnalysis:
    """Find the powers at which a mode switches, as `cmtlib mode` does.

    Args:
        mode: The mode, or a file for `read_mode`.
        drive_nm: The laser; by default on the bistable side of the line.
    """
    remarks = Remarks()
    with remarks.listening():
        mode = read_mode(mode) if isinstance(mode, str | Path) else mode
    instance("mode", mode, SolverMode)
    cavity = mode.cavity()
    if drive_nm is None:
        drive_nm = mode.wavelength_nm / default_omega(cavity)
        remarks.note("No drive was given, so it is set on the bistable side of the line.")
    omega = mode.wavelength_nm / number("drive_nm", drive_nm, positive)
    if not 0.499 < omega <= 2:
        raise ValueError(
            f"the drive, {drive_nm:g} nm, is nowhere near the line at {mode.wavelength_nm:g} nm"
        )
    side = _switching(mode, cavity, omega)
    if not side.loop:
        remarks.note("There is no bistability, as nothing moves the line.")
    elif not side.directions:
        remarks.note(why_not(cavity, omega))
    result = ModeAnalysis(
        mode,
        cavity,
        float(drive_nm),
        mode.mode_volume_um3,
        P0_mW=cavity.I0 if np.isfinite(cavity.I0) and cavity.I0 else None,
        peak_transmission=cavity.peak_transmission,
        switching_mW=side.cmt,
        loop=side.loop,
        forward=side,
    )
    trust.judge_mode(result, remarks)
    return replace(result, notes=remarks.notes, warnings=remarks.warnings)


def _switching(mode: SolverMode, cavity: OpenCavity, omega: float) -> Switching:
    top = cavity.level(cavity.energy_past(omega))
    if np.isinf(top):
        return Switching()
    loop = trace(cavity, omega, top)
    folds = tuple(loop.turning_points.input.tolist())
    side = Switching(cmt=folds, directions=loop.directions, cmt_top=top).with_loop(loop)
    if not folds:
        return side
    energy = loop.fold_levels[:, None] / cavity.level(1)
    return replace(
        side,
        # The line has come to the drive, so somewhere the index has changed by this at least.
        index_change=abs(1 - omega) * float(np.sqrt(np.max(mode.permittivity.real))),
        effects=effects(cavity.response, energy, cavity.response.settled(energy), np.ones(1)),
    )
