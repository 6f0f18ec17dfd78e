"""Coupled mode theory for on-channel nonlinear microcavities, after Grigoriev and Biancalana.

Data flows one way: stack → linear fields → resonance → cavity → steady states, dynamics.
Equation numbers are the paper's. These conventions hold throughout:

- Time goes as exp(−iωt), and an index is n + ik with k > 0 for loss.
- Light comes from the left. For the other direction, use the ``reversed()`` of a stack or model.
- `omega` and `gamma` are in units of ω_ref = 2πc / ``stack.reference_nm``, and time in 1/ω_ref.
  For the paper's stacks ω_ref is the quarter-wave frequency ω_q. For a `Crystal` it is 2πc/a.
- Intensities are in MW/cm². In a medium of index n the intensity is n∣E∣², and the Kerr term is
  Δε = 2 n² n₂ ∣E∣² with n₂ in cm²/MW.
- Any other dimensional argument carries its unit in its name.
- Bad input raises `ValueError`.
"""

from .analysis import Analysis, analyse, thickness_spread
from .cavity import Cavity, Chain
from .closed_forms import bragg_Q, bragg_Q_asymptote
from .crystal import Crystal
from .dynamics import Trace, simulate
from .files.materials import database_material, read_material
from .files.stacks import read_stack
from .formula import bragg_defect, from_formula, quarter_wave_layers, thue_morse
from .hysteresis import Hysteresis, hysteresis
from .linear import Spectrum, fields, spectrum
from .material import Material
from .maxwell import Maxwell
from .mode import Mode, stack_mode
from .open_cavity import OpenCavity, open_cavity
from .resonance import NoResonanceError, Resonance, find_resonance, find_resonances, linewidth
from .stability import classify, eigenvalues
from .stack import Layer, Stack
from .steady import Model, nonlinear_spectrum, steady_states, turning_points

__all__ = [
    "Analysis",
    "Cavity",
    "Chain",
    "Crystal",
    "Hysteresis",
    "Layer",
    "Material",
    "Maxwell",
    "Mode",
    "Model",
    "NoResonanceError",
    "OpenCavity",
    "Resonance",
    "Spectrum",
    "Stack",
    "Trace",
    "analyse",
    "bragg_Q",
    "bragg_Q_asymptote",
    "bragg_defect",
    "classify",
    "database_material",
    "eigenvalues",
    "fields",
    "find_resonance",
    "find_resonances",
    "from_formula",
    "hysteresis",
    "linewidth",
    "nonlinear_spectrum",
    "open_cavity",
    "quarter_wave_layers",
    "read_material",
    "read_stack",
    "simulate",
    "spectrum",
    "stack_mode",
    "steady_states",
    "thickness_spread",
    "thue_morse",
    "turning_points",
]
