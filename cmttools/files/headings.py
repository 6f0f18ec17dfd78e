"""What a column's heading means: its quantity, and the factor to our units."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

LENGTH_NM = {
    **dict.fromkeys(["nm", "nanometer", "nanometers", "nanometre", "nanometres"], 1.0),
    **dict.fromkeys(["um", "micron", "microns", "micrometer", "micrometers"], 1e3),
    **dict.fromkeys(["micrometre", "micrometres"], 1e3),
    **dict.fromkeys(["å", "a", "ang", "angstrom", "angstroms", "ångström"], 0.1),
    **{"mm": 1e6, "cm": 1e7, "m": 1e9},
}
INDEX_ROLES = {
    **dict.fromkeys(["n", "index", "refractive_index", "refractive_index_n", "n_real"], "n"),
    **dict.fromkeys(["k", "κ", "kappa", "extinction", "extinction_coefficient", "n_imag"], "k"),
    "extinction_coefficient_k": "k",
}


def _per(top: dict[str, float], bottom: dict[str, float]) -> dict[str, float]:
    forms = "{}_per_{}", "{}_{}_1"
    return {
        f.format(a, b).strip("_"): x / y
        for a, x in top.items()
        for b, y in bottom.items()
        for f in forms
    }


_CM = {"nm": 1e-7, "um": 1e-4, "mm": 0.1, "cm": 1.0, "m": 100.0}
_AREA, _VOLUME = ({f"{unit}{power}": cm**power for unit, cm in _CM.items()} for power in (2, 3))
_ONE = {"": 1.0, "1": 1.0}
_PER_CM = _per(_ONE, _CM)
_SECONDS = {"fs": 1e-6, "ps": 1e-3, "ns": 1.0, "us": 1e3, "ms": 1e6, "s": 1e9}
#: Photon energies, wavenumbers and frequencies: this over the value is the wavelength in nm.
RECIPROCAL_NM = {
    "ev": 1239.841984332,
    "mev": 1239841.984332,
    "thz": 299792.458,
    "hz": 2.99792458e17,
}
RECIPROCAL_NM |= {unit: 1e7 / per_cm for unit, per_cm in _PER_CM.items()}

_COEFFICIENT = r"(_coef\w*?|_constant)?"
#: For each column of a stack file: the spellings of its name, and its units.
_STACK = {
    "thickness": (r"((layer|film|physical|geometric(al)?)_)?thick(ness)?(_d)?|d", LENGTH_NM),
    "n2": (
        rf"(n_?2_)?(kerr|non_?linear)(_refractive)?(_index|_nonlinearity)?{_COEFFICIENT}(_n_?2)?|n_?2",
        {
            k: v * 1e6
            for k, v in _per(_AREA, {"w": 1, "kw": 1e3, "mw": 1e6, "gw": 1e9, "tw": 1e12}).items()
        },
    ),
    # To n²n₂ in cm²/MW, by n₂ = 3χ³/(4n²ε₀c).
    "chi3": (
        r"(re_)?(chi|χ)_?3(_eff)?",
        _per({"m2": 2.82548e12, "pm2": 2.82548e-12}, {"v2": 1})
        | {"m2_v_2": 2.82548e12, "esu": 39451.1},
    ),
    "beta_cm_per_GW": (
        rf"(beta|β)(_tpa)?|(tpa|two_photon(_absorption)?){_COEFFICIENT}(_beta|_β)?",
        _per(_CM, {"w": 1e-9, "kw": 1e-6, "mw": 1e-3, "gw": 1, "tw": 1e3}),
    ),
    "lifetime_ns": (r"((free_)?carrier_)?life_?time|tau|τ", _SECONDS),
    "dn_dN_cm3": (r"d_?n(_per)?_?d_?n", _VOLUME),
    "sigma_cm2": (r"(sigma|σ)(_fca)?|(fca_|(free_)?carrier_)?(absorption_)?cross_section", _AREA),
    "dn_dT_per_K": (
        rf"d_?n(_per)?_?d_?t|thermo_?optic{_COEFFICIENT}",
        _per(_ONE | {"ppm": 1e-6}, {"k": 1, "c": 1}),
    ),
}
_AXES = {
    "wl",
    "wvl",
    "wavelength",
    "wavelengths",
    "wave",
    "lambda",
    "λ",
    "energy",
    "hv",
    "hν",
    "wavenumber",
    "frequency",
}
_NOT_A_VALUE = {
    "err",
    "error",
    "uncertainty",
    "std",
    "stdev",
    "sigma",
    "delta",
    "δ",
    "dn",
    "dk",
    "group",
    "min",
    "max",
    "per",
    "temp",
    "temperature",
    "t",
    "nonlinear",
    "kerr",
    "n2",
    "2",
    "molar",
}
_PLAIN = {
    "n",
    "k",
    "κ",
    "kappa",
    "refractive",
    "refraction",
    "index",
    "of",
    "real",
    "re",
    "part",
    "linear",
    "value",
    "at",
    "nm",
    "um",
    "extinction",
    "ext",
    "extinct",
    "coefficient",
    "coeff",
    "coef",
    "im",
    "imag",
    "imaginary",
    "absorption",
    "n0",
    "0",
}
_POWER_OF_TEN = re.compile(r"[×x*·]? ?(?:10\^?[({]?|1e)[-−](\d{1,2})[)}]?", re.IGNORECASE)


class Meaning(NamedTuple):
    """A column's `role`. An `exact` heading wins over one that only resembles it."""

    role: str
    factor: float | None = 1.0  #: None if the unit is missing or unknown
    exact: bool = False
    reciprocal: bool = False  #: for an axis: the wavelength is the factor over the value


def key(heading: str) -> str:
    """Reduce a heading to one spelling: "n₂ (cm²/W)" becomes "n2_cm2_per_w"."""
    text = unicodedata.normalize("NFKC", heading).lower().replace("μ", "u").replace("^", "")
    return "_".join(re.findall(r"[^\W_]+", text.replace("/", " per ")))


def is_unit(text: str) -> bool:
    """Say whether a cell holds a unit and nothing else."""
    name = _scaled(text)[0]
    units = RECIPROCAL_NM, *(units for _, units in _STACK.values())
    return any(name in each for each in units) and (
        len(name) > 1 or name in "åm" or text[0] in "(["
    )


@lru_cache(1024)
def in_stack(heading: str) -> Meaning | None:
    """Return the meaning of a heading in a stack file."""
    name, scale = _scaled(heading)
    if name in ("material", "symbol"):
        return Meaning(name, exact=True)
    if name in ("materials", "material_name", "medium"):
        return Meaning("material")
    for role, (spellings, units) in _STACK.items():
        for unit, factor in units.items():
            if name.endswith(f"_{unit}") and re.fullmatch(
                f"({spellings})(_in)?", name[: -len(unit) - 1]
            ):
                return Meaning(
                    role, factor * scale, name.split("_")[0] in ("thickness", "n2") and scale == 1
                )
    for role, (spellings, _) in _STACK.items():
        if re.match(f"({spellings})(_|$)", name) and name != "d" and not name.startswith("d_"):
            return Meaning(role, None)
    words = {word for word in name.split("_") if not re.fullmatch(r"\d{3,}(nm)?", word)}
    return _index(heading) if words <= _PLAIN else None


@lru_cache(1024)
def in_material(heading: str) -> Meaning | None:
    """Return the meaning of a heading in a material file, which may name the material too."""
    name, scale = _scaled(heading)
    words = set(name.split("_"))
    if words & {"alpha", "α", "absorption", "abs"} and (unit := _unit_in(name, _PER_CM)):
        return Meaning("alpha", _PER_CM[unit] * scale)
    if words & _AXES or name in RECIPROCAL_NM or name in ("nm", "um", "å", "e_ev"):
        if name == "wl":
            return Meaning("axis", 1e3, exact=True)
        if unit := _unit_in(name, RECIPROCAL_NM):
            return Meaning("axis", RECIPROCAL_NM[unit] / scale, reciprocal=True)
        unit = _unit_in(name, LENGTH_NM)
        return Meaning("axis", LENGTH_NM[unit] * scale if unit else None, exact=bool(unit))
    if part := re.fullmatch(r"(e|eps|epsilon|ε)_?([12])", name):
        return Meaning(f"epsilon{part[2]}", scale)
    return _index(heading)


def _index(heading: str) -> Meaning | None:
    name, scale = _scaled(heading)
    if name in INDEX_ROLES:
        return Meaning(INDEX_ROLES[name], scale, exact=scale == 1)
    words = set(re.sub(r"\d+_k(_|$)", "", name).split("_"))  # as in "n at 300 K"
    if words & _NOT_A_VALUE or re.search(r"[×x*] ?10|1e\+?\d|10\^|/|%", heading) and scale == 1:
        return None
    real = words & {"n", "n0", "index", "refractive", "refraction", "ri"}
    if words & {"k", "κ", "kappa", "ext"} or re.search(r"(^|_)extinct", name):
        return None if "n" in words or _unit_in(name, _PER_CM) else Meaning("k", scale)
    if real and words & {"im", "imag", "imaginary", "absorption"}:
        return Meaning("k", scale)
    return Meaning("n", scale) if real else None


def _unit_in(name: str, units: dict[str, float]) -> str | None:
    found = [unit for unit in units if f"_{unit}_" in f"_{name}_"]
    return max(found, key=lambda unit: (name.endswith(unit), len(unit)), default=None)


def _scaled(heading: str) -> tuple[str, float]:
    """Split off a factor such as the 10⁻¹⁶ of "n₂ (10⁻¹⁶ cm²/W)"."""
    text = unicodedata.normalize("NFKC", heading[:200])
    power = _POWER_OF_TEN.search(text)
    return key(_POWER_OF_TEN.sub(" ", text, count=1)), 10.0 ** -int(power[1]) if power else 1.0
