"""Programs built on `cmtlib`: the analyser, its files and reports, and the explorers."""

import cmtlib.startup  # noqa: F401

from .analysis.analyser import analyse, analyse_file
from .analysis.own_mode import analyse_mode
from .analysis.pulses import send_pulse
from .analysis.result import Analysis, Effects, Fit, ModeAnalysis, Pulse, Switching
from .analysis.tolerances import thickness_spread
from .files.database import database_material
from .files.materials import read_material
from .files.modes import read_mode
from .files.spectra import Measurement, read_spectrum
from .files.stacks import read_stack
from .files.writing import write_stack
from .fitting.fit import fit_stack
from .fitting.fitted import analyse_fit, analyse_measured, write_fitted
from .modes.lumped import LumpedMode
from .modes.solver_mode import SolverMode

__all__ = [
    "Analysis",
    "Effects",
    "Fit",
    "LumpedMode",
    "Measurement",
    "ModeAnalysis",
    "Pulse",
    "SolverMode",
    "Switching",
    "analyse",
    "analyse_file",
    "analyse_fit",
    "analyse_measured",
    "analyse_mode",
    "database_material",
    "fit_stack",
    "read_material",
    "read_mode",
    "read_spectrum",
    "read_stack",
    "send_pulse",
    "thickness_spread",
    "write_fitted",
    "write_stack",
]
