"""Programs built on `cmtlib`: the analyser, its files and reports, and the explorers."""

import cmtlib.startup  # noqa: F401

from .analysis.analyser import analyse, analyse_file
from .analysis.own_mode import analyse_mode
from .analysis.pulses import send_pulse
from .analysis.result import Analysis, Effects, ModeAnalysis, Pulse, Switching
from .analysis.tolerances import thickness_spread
from .files.database import database_material
from .files.materials import read_material
from .files.modes import read_mode
from .files.stacks import read_stack
from .files.writing import write_stack
from .modes.solver_mode import SolverMode

__all__ = [
    "Analysis",
    "Effects",
    "ModeAnalysis",
    "Pulse",
    "SolverMode",
    "Switching",
    "analyse",
    "analyse_file",
    "analyse_mode",
    "database_material",
    "read_material",
    "read_mode",
    "read_stack",
    "send_pulse",
    "thickness_spread",
    "write_stack",
]
