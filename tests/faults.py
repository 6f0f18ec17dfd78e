"""Plant a fault behind each checked equation, and require a check of that equation to catch it.

Run by `make faults`; equation numbers may be given in ARGS. A fault is in the library where the
library holds the equation, and otherwise in the notebook's own retyping of it. For an S equation,
any check of its section may catch the fault.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from cmtlib.article import project

CAVITY, MODE, NETWORK = (f"cmtlib/theory/{name}.py" for name in ("cavity", "mode", "network"))
FORMS, MARCH = "cmtlib/theory/closed_forms.py", "cmtlib/films/march.py"
MATTER, STACK = "cmtlib/theory/matter.py", "cmtlib/films/stack.py"
PROFILES, POLES = "cmtlib/films/profiles.py", "cmtlib/films/poles.py"
PILLAR = "cmtlib/grids/pillar.py"
OWN = None  # the notebook that holds the equation

FAULTS = [
    ([1, 2], OWN, "[dz, 0 * dx, -dx]", "[dz, 0 * dx, dx]"),
    (
        [3, 7],
        OWN,
        "return 1j * np.block([[0 * curl, curl], [-curl",
        "return 1j * np.block([[0 * curl, curl], [curl",
    ),
    ([8], OWN, "waves * (1j * k) @", "waves * (1j * k + 0.1) @"),
    ([9], OWN, "np.outer(H[:, i].conj(), E[:, i]) for", "np.outer(H[:, i], E[:, i]) for"),
    ([11], OWN, "random @ random.transpose(0, 2, 1)", "random @ random"),
    ([12, 16, 17], OWN, "E.conj().T @ epsilon @ E,", "E.conj().T @ E,"),
    ([14], OWN, "np.repeat([1, -1], 3 * points)", "np.repeat([1, 1], 3 * points)"),
    ([15], OWN, "partner = sigma * psi.conj()", "partner = psi.conj()"),
    (
        [19, 20, 26, 42, 43],
        OWN,
        "return -1j * slope * psi[::-1, 0]",
        "return 1j * slope * psi[::-1, 0]",
    ),
    ([27, 41], OWN, "slope * psi[::-1, 0]", "slope * psi[:, 0]"),
    (
        [21, 22, 28, 39, 40],
        MODE,
        "return self.length / self.norm",
        "return 1.1 * self.length / self.norm",
    ),
    ([23, 36], MODE, "self.permittivity * self.E**2)", "self.permittivity * self.E**2 * 0.99)"),
    ([24], MODE, "self.permittivity * abs(self.E) ** 2)", "abs(self.E) ** 2)"),
    ([30], CAVITY, "_symmetric(self.g * 1j * delta", "_symmetric(-self.g * 1j * delta"),
    ([31, 51, 75], MODE, "return self.omega / (2 * self.Q)", "return self.omega / (2.02 * self.Q)"),
    (
        [32],
        "cmtlib/films/linear.py",
        "np.sqrt(entrance(stack, omega)[0])",
        "np.sqrt(1.01 * entrance(stack, omega)[0])",
    ),
    ([33], CAVITY, "(omega - self.omega0) / self.gamma", "(self.omega0 - omega) / self.gamma"),
    ([38], OWN, "basis = psi_A, 1j * psi_B", "basis = psi_A, psi_B"),
    ([46], CAVITY, "emission=np.array([[1, -1], [1, 1]])", "emission=np.array([[1, 1], [1, -1]])"),
    ([47], OWN, "2 * (B - u_in + v_in)", "2 * (B - u_in - v_in)"),
    ([48], OWN, "2 * (A - u_in - v_in)", "(A - u_in - v_in)"),
    ([49], CAVITY, "inertia=np.array([(1 + self.g) / 2,", "inertia=np.array([1.0,"),
    ([49], CAVITY, "0.5j * (1 + self.g) * delta", "0.5j * delta"),
    *(
        ([50], CAVITY, "(1 - self.g) / 2]", f"{factor} * (1 - self.g) / 2]")
        for factor in (1e-9, 1.5, 2)
    ),
    ([52, 53, 69], CAVITY, "_symmetric(self.parity * 1j", "_symmetric(-self.parity * 1j"),
    ([54, 55], CAVITY, "return 1 if self.g >= 0 else -1", "return 1"),
    (
        [56],
        MODE,
        "return 2 * self.wavenumber * self.integral(self.nonlinearity * product)",
        "return self.wavenumber * self.integral(self.nonlinearity * product)",
    ),
    ([58], OWN, "eps_K / 4 * amplitude**3", "eps_K / 3 * amplitude**3"),
    ([59], OWN, "eps + 3 / 4 * eps_K", "eps + eps_K"),
    ([60], OWN, "delta_rho = 3 / 4 *", "delta_rho = 1 / 2 *"),
    ([62, 63], CAVITY, "[0, 1j, 1j, -1j]", "[0, 1j, 1, -1]"),  # the sign of phase conjugation
    ([64, 65, 67], CAVITY, "np.array([1 / self.I0])", "np.array([1.05 / self.I0])"),
    (
        [66],
        MODE,
        'self.E.real ** whole("p", p, 0, 4)',
        'abs(self.E.real) ** (0.9 * whole("p", p, 0, 4))',
    ),
    ([68], NETWORK, "direct=np.array([[-r, 0],", "direct=np.array([[r, 0],"),
    ([70], CAVITY, "[1, 2 * delta, 1 + delta**2, -kerr]", "[1, 2 * delta, delta**2, -kerr]"),
    ([71], CAVITY, "output * (1 + self.detuning", "output * (1.02 + self.detuning"),
    ([73], CAVITY, "[[1, sign], [-sign, -1]]", "[[1, sign], [sign, -1]]"),
    ([74], "cmtlib/films/formula.py", "positive) / 4\n", "positive) / 4.001\n"),
    (
        [76],
        MODE,
        "self.nonlinearity * abs(self.E) ** 4",
        "1.02 * self.nonlinearity * abs(self.E) ** 4",
    ),
    ([77, 80], MODE, "self.wavenumber * self.norm / 2", "self.wavenumber * self.norm / 2.01"),
    ([78], MARCH, "push = -1j *", "push = -1.01j *"),
    ([79], MATTER, "(n**2 * strength)", "(n * strength)"),
    ([81, 82], OWN, "-1j * np.sin(xi) / n], [-1j * n", "1j * np.sin(xi) / n], [1j * n"),
    ([83], OWN, "[n_H / n_L, n_L / n_H]", "[n_L / n_H, n_H / n_L]"),
    ([84], OWN, "n_H + n_H**2 / n_L", "n_H + n_H / n_L"),
    ([85], FORMS, "(-2 * k) / n_outer**2", "(-2 * k) / n_outer"),
    ([86], FORMS, "prefactor = n_outer * n_inner if", "prefactor = n_outer**2 if"),
    ([87], FORMS, "if ratio > 1 else 1", "if ratio > 1 else n_outer"),
    (["S1"], CAVITY, "np.array([1 / self.I0])", "np.array([1.05 / self.I0])"),
    (["S2"], MODE, "abs(self.g) * self.Q", "abs(self.g) ** 2 * self.Q"),
    (["S3"], OWN, "I0 = 1 / abs(", "I0 = 1.2 / abs("),
    (["S4"], OWN, "6 * E_0**2 * E_3**2", "2 * E_0**2 * E_3**2"),
    (["S5"], PROFILES, "+ absorbed) / (2 * gamma)", "+ absorbed) / (1.9 * gamma)"),
    (
        ["S6"],
        PROFILES,
        "gamma_left=kept[0],\n        gamma_right=kept[1]",
        "gamma_left=kept[1],\n        gamma_right=kept[0]",
    ),
    (["S7", "S16"], PROFILES, "weight = omega / 2 *", "weight = omega / 2.1 *"),
    (
        ["S8"],
        "cmtlib/theory/open_mode.py",
        "self.gamma**3 / (2 * self.gamma_left)",
        "self.gamma**2",
    ),
    (
        ["S9"],
        "cmtlib/grids/fdfd.py",
        "coefficient(nonlinearity)",
        "coefficient(1.1 * nonlinearity)",
    ),
    (
        ["S10"],
        PROFILES,
        "E[edges.size :] / np.sqrt(norm / 2)",
        "E[edges.size :] / np.sqrt(norm / 2.1)",
    ),
    (["S11"], POLES, "omega**2 / (2 * poles)", "omega**2 / (2.1 * poles)"),
    (
        ["S12"],
        POLES,
        "rest = np.array(driven) - np.einsum(",
        "rest = np.array(driven) - 0.98 * np.einsum(",
    ),
    (["S13"], MATTER, "where * self.dn_dT_per_K", "where * self.dn_dT_per_K / 2"),
    (["S13"], MATTER, ': self.dn_dN_cm3, "', ': self.dn_dN_cm3 / 2, "'),
    (["S13"], MATTER, "0.5j * self.sigma_cm2", "1j * self.sigma_cm2"),
    (["S13"], MATTER, "0.5e-3j * self.beta", "1e-3j * self.beta"),
    (["S14"], MATTER, "np.where(heat, 1, 0.5)", "1"),
    (["S14"], MATTER, "reabsorbed=source * heat", "reabsorbed=0 * source"),
    (["S14"], STACK, "np.sqrt(np.pi / 8) * 1e4", "np.sqrt(np.pi / 2) * 1e4"),
    (["S14"], STACK, "(8 * self.diffusivity_mm2_per_s", "(4 * self.diffusivity_mm2_per_s"),
    (
        ["S14"],
        "cmtlib/films/medium.py",
        "thermal_time_ps(stack, omega) / 1e3",
        "thermal_time_ps(stack, omega) / 5e2",
    ),
    (["S14"], "cmtlib/films/medium.py", "elongation * 1e-7", "elongation * 2e-7"),
    (["S15"], "cmtlib/films/conduction.py", "(own + Y * depth)", "(own + 2 * Y * depth)"),
    (["S15"], "cmtlib/films/conduction.py", "(Y + own * depth)", "(Y + 2 * own * depth)"),
    (["S15"], "cmtlib/films/conduction.py", "return carried(0 * q", "return 2 * carried(0 * q"),
    (["S14"], "cmtlib/films/conduction.py", "return time_ps * _half", "return 2 * time_ps * _half"),
    (["S8"], "cmtlib/theory/open_mode.py", "self.gamma_right / shift", "self.gamma_left / shift"),
    (["S10"], PROFILES, "(slopes * integrals)", "(ringing / pole * integrals)"),
    (["S10"], PROFILES, "[1, -1] + at_ends", "[1, -1] - at_ends"),
    (["S11"], POLES, "-1j * outer.admittance *", "-1j * outer.admittance**2 *"),
    (["S18"], PILLAR, "overlap = volume.real", "overlap = 1.5 * volume.real"),
    (
        ["S19"],
        "cmttools/modes/base.py",
        "share_in, gamma * self.share_out",
        "share_out, gamma * self.share_in",
    ),
    (["S22"], "cmtlib/theory/ripples.py", "float(2 * np.pi / q[best])", "float(np.pi / q[best])"),
    (["S17"], PILLAR, "_laplacian(2 / np.diff(r**2))", "_laplacian(2.1 / np.diff(r**2))"),
    (["S18"], PILLAR, "pole.real / 2 * overlap", "pole.real / 2.1 * overlap"),
    (
        ["S19"],
        "cmttools/modes/base.py",
        "volume * light / (2 * energy)",
        "volume * light / (2.2 * energy)",
    ),
    (
        ["S20"],
        "cmtlib/films/diffraction.py",
        "np.sqrt(rise / resonance.gamma)",
        "np.sqrt(1.1 * rise / resonance.gamma)",
    ),
    (
        ["S21"],
        "cmtlib/theory/beam.py",
        "- (beam.diffraction_length_um * rings.q)",
        "+ (beam.diffraction_length_um * rings.q)",
    ),
    (["S22"], "cmtlib/theory/ripples.py", "slow) + curvature *", "slow) - curvature *"),
]

# Runs a notebook as a script, with no figures, until a check of the given equation fails.
DRIVER = """
import sys
from cmtlib.article import project, section
def judge(self, statement, ok, eqs, *_):
    if not ok and (sys.argv[2].startswith("S") or int(sys.argv[2]) in eqs):
        sys.exit(42)
section.Section._judge = judge
section.Section.record = section.Section.figure = section.Section.say = lambda *a, **k: None
exec(project.source(sys.argv[1]), {})
"""


def checked():
    ledgers = [
        json.loads(path.read_text(encoding="utf-8")) for path in (project.DATA / "checks").iterdir()
    ]
    ours = {key[3:].upper() for key in project.anchors() if key.startswith("eq-s")}
    return ours | {
        number for ledger in ledgers for check in ledger["checks"] for number in check["equations"]
    }


def target(number, path):
    home = project.anchors()[f"eq-{number}".lower()]
    return home, path or f"notebooks/{home}.py"


def caught(number, path, old, new):
    home, path = target(number, path)
    with tempfile.TemporaryDirectory() as folder:
        for name in ("cmtlib", "cmttools", "data", "notebooks"):
            shutil.copytree(
                project.ROOT / name, Path(folder, name), ignore=shutil.ignore_patterns("*.ipynb")
            )
        text = Path(folder, path).read_text(encoding="utf-8")
        assert old in text, (number, old)
        Path(folder, path).write_text(text.replace(old, new, 1), encoding="utf-8")
        command = [sys.executable, "-c", DRIVER, home, str(number)]
        return (
            subprocess.run(
                command, cwd=folder, env={**os.environ, "PYTHONPATH": folder}, capture_output=True
            ).returncode
            == 42
        )


if __name__ == "__main__":
    runs = [
        (n, *fault)
        for numbers, *fault in FAULTS
        for n in numbers
        if str(n) in (sys.argv[1:] or [str(n)])
    ]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        missed = [
            run
            for run, ok in zip(runs, pool.map(lambda run: caught(*run), runs), strict=True)
            if not ok
        ]
    for number, _, old, new in missed:
        print(f"Eq. {number} missed: {old!r} -> {new!r}")
    print(
        f"{len(runs) - len(missed)} of {len(runs)} faults were caught, in "
        f"{len({run[0] for run in runs})} equations"
    )
    sys.exit(bool(missed))
