"""The paper's two examples, ready made, for the notebooks and explorers that revisit them."""

from functools import cache

from ..cavity import Cavity, Chain
from ..formula import bragg_defect, from_formula, thue_morse
from ..mode import stack_mode
from ..resonance import find_resonance
from ..stack import Stack

THUE_MORSE_WINDOW = (0.69, 0.72)
THUE_MORSE_DRIVE = 0.7046


@cache
def bragg(periods: int = 8, pair: str = "HL") -> tuple[Stack, Cavity]:
    """Return a Bragg grating with a defect, and its resonance at the quarter-wave frequency."""
    stack = from_formula(bragg_defect(periods, pair))
    return stack, stack_mode(stack, 1.0).cavity()


@cache
def thue_morse_half(name: str) -> tuple[Stack, Cavity]:
    """Return the half "alpha" or "beta" of the seventh Thue-Morse word, and its resonance."""
    word = thue_morse(7)
    stack = from_formula({"alpha": word[:64], "beta": word[64:]}[name])
    return stack, stack_mode(stack, find_resonance(stack, THUE_MORSE_WINDOW).peak_omega).cavity()


@cache
def thue_morse_pair() -> tuple[Stack, Chain]:
    """Return the whole Thue-Morse stack, and the chain αβ that models it."""
    halves = [thue_morse_half(name)[1] for name in ("alpha", "beta")]
    return from_formula(thue_morse(7)), Chain(halves)
