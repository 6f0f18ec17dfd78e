"""Stacks from formulas such as ``(HL)^8(LH)^8``, and the paper's two materials."""

import re
from collections.abc import Mapping

from .stack import MAX_LAYERS, Layer, Stack
from .validate import positive, whole

QUARTER_WAVE_NM = 700.0
N_H, N2_H = 2.3, 1e-8  # rutile; n₂ in cm²/MW
N_L, N2_L = 1.55, 2.5e-5  # polydiacetylene 9-BCMU


def quarter_wave_layers(
    *, n_H: float = N_H, n_L: float = N_L, wavelength_nm: float = QUARTER_WAVE_NM
) -> dict[str, Layer]:
    """Return the layers H and L of Eq. 74. The defaults, and both n₂, are the paper's.

    >>> round(quarter_wave_layers(n_H=2.5)["H"].thickness_nm, 6)
    70.0
    """
    quarter = positive("wavelength_nm", wavelength_nm) / 4
    return {
        "H": Layer(float(quarter / positive("n_H", n_H)), n_H, N2_H, "H"),
        "L": Layer(float(quarter / positive("n_L", n_L)), n_L, N2_L, "L"),
    }


def from_formula(
    formula: str,
    layers: Mapping[str, Layer] | None = None,
    *,
    reference_nm: float = QUARTER_WAVE_NM,
) -> Stack:
    """Build a stack in vacuum from letters, brackets and powers.

    Each letter names one of `layers`, by default the paper's H and L.

    >>> "".join(layer.name for layer in from_formula("(HL)^2 H^2").layers)
    'HLHLHH'
    """
    known = quarter_wave_layers() if layers is None else layers
    word = _expand(formula, "".join(known))
    return Stack([known[letter] for letter in word], reference_nm=reference_nm)


def bragg_defect(periods: int, pair: str = "HL") -> str:
    """Return the formula of two Bragg mirrors placed back to back.

    >>> bragg_defect(8, "LH")
    '(LH)^8(HL)^8'
    """
    whole("periods", periods, 1, MAX_LAYERS // 4)
    return f"({pair})^{periods}({pair[::-1]})^{periods}"


def thue_morse(generation: int) -> str:
    """Return the word that L → LH, H → HL makes from L in so many generations.

    >>> thue_morse(3)
    'LHHLHLLH'
    """
    whole("generation", generation, 0, MAX_LAYERS.bit_length() - 1)
    return "".join("LH"[position.bit_count() % 2] for position in range(2**generation))


def _expand(formula: str, letters: str) -> str:
    def refuse(problem: str, position: int) -> ValueError:
        shown = formula if len(formula) <= 60 else formula[:57] + "..."
        return ValueError(f"formula {shown!r}, character {position + 1}: {problem}")

    if not isinstance(formula, str):
        raise ValueError(f"a formula is text such as '(HL)^8(LH)^8', got {formula!r}")
    groups = [""]  # the open brackets, innermost last
    last = ""  # what a power would repeat
    count = 0
    for match in re.finditer(r"\^\s*([0-9]*)|\S", formula):
        token, position = match[0], match.start()
        if token[0] == "^":
            if not last or not match[1].strip("0"):
                raise refuse("'^' goes between a letter or ')' and a positive integer", position)
            extra = int(match[1].lstrip("0")[:9]) - 1
            count += len(last) * extra
            if count <= MAX_LAYERS:
                groups[-1] += last * extra
            last = ""
        elif token == "(":
            groups.append("")
            last = ""
        elif token == ")":
            if len(groups) == 1 or not groups[-1]:
                raise refuse("')' has no '(' before it, or encloses nothing", position)
            last = groups.pop()
            groups[-1] += last
        elif token in letters:
            groups[-1] += token
            last, count = token, count + 1
        else:
            known = ", ".join(letters)
            raise refuse(f"{token!r} is not a layer ({known}), a bracket or '^'", position)
        if count > MAX_LAYERS:
            raise refuse(f"it expands to more than {MAX_LAYERS:,} layers", position)
    if len(groups) > 1:
        raise refuse("a '(' is never closed", len(formula) - 1)
    if not groups[0]:
        raise ValueError(f"formula {formula!r} is empty; try '(HL)^8(LH)^8'")
    return groups[0]
