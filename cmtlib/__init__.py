"""Coupled mode theory for on-channel nonlinear microcavities, after Grigoriev and Biancalana.

This package holds the physics. To analyse a cavity of your own, start with `cmttools`.
Equation numbers are the paper's. These conventions hold throughout:

- Time goes as exp(−iωt), and an index is n + ik with k > 0 for loss.
- Light comes from the left. For the other direction, use the ``reversed()`` of a stack or model.
- `omega` and `gamma` are in units of ω_ref = 2πc / ``reference_nm``, and time in 1/ω_ref. For the
  paper's stacks ω_ref is the quarter-wave frequency ω_q. To work in nm and ps instead, pass
  ``wavelength_nm=``, ``between_nm=`` and ``time_ps=``.
- Intensities are in MW/cm². In a medium of index n the intensity is n∣E∣², and the Kerr term is
  Δε = 2 n² n₂ ∣E∣² with n₂ in cm²/MW.
- At an angle, the input is the intensity across the beam. The output is T times the input, and the
  reflection R times it, where R and T are fractions of the power.
- Any other dimensional argument carries its unit in its name.
- Bad input raises `ValueError`.
"""

from . import startup as startup  # isort: skip
from . import moved
from .films.diffraction import (
    diffraction_length_um as diffraction_length_um,
    stack_beam as stack_beam,
)
from .films.formula import (
    bragg_defect as bragg_defect,
    from_formula as from_formula,
    quarter_wave_layers as quarter_wave_layers,
    thue_morse as thue_morse,
)
from .films.linear import Spectrum as Spectrum, fields as fields, spectrum as spectrum
from .films.material import Material as Material
from .films.maxwell import Maxwell as Maxwell
from .films.poles import PoleModel as PoleModel, pole_model as pole_model
from .films.profiles import open_cavity as open_cavity, stack_mode as stack_mode
from .films.resonance import (
    find_resonance as find_resonance,
    find_resonances as find_resonances,
    linewidth as linewidth,
)
from .films.stack import Heating as Heating, Layer as Layer, Stack as Stack
from .grids.crystal import Crystal as Crystal
from .grids.pillar import Pillar as Pillar
from .theory.beam import Beam as Beam
from .theory.cavity import Cavity as Cavity
from .theory.chain import Chain as Chain
from .theory.closed_forms import bragg_Q as bragg_Q, bragg_Q_asymptote as bragg_Q_asymptote
from .theory.dynamics import Trace as Trace, simulate as simulate
from .theory.line import NoResonanceError as NoResonanceError, Resonance as Resonance
from .theory.loops import (
    Hysteresis as Hysteresis,
    Jump as Jump,
    Oscillation as Oscillation,
    Segment as Segment,
    hysteresis as hysteresis,
)
from .theory.mode import Mode as Mode
from .theory.model import Model as Model, States as States
from .theory.open_mode import OpenCavity as OpenCavity
from .theory.ramp import (
    Limit as Limit,
    Pulsing as Pulsing,
    Ramp as Ramp,
    Switch as Switch,
    ramp as ramp,
)
from .theory.stability import classify as classify, eigenvalues as eigenvalues
from .theory.steady import (
    Branch as Branch,
    Points as Points,
    nonlinear_spectrum as nonlinear_spectrum,
    steady_states as steady_states,
    turning_points as turning_points,
)
from .units import milliwatts as milliwatts

__version__ = "0.3.0"
__all__ = [name for name, thing in vars().items() if callable(thing) and name[0] != "_"]
__all__ += moved.TOOLS.split()

moved.keep_old_names()
