import csv
import os
import subprocess
import sys

import numpy as np
import pytest

from cmtlib.article.project import DATA
from cmttools.cli import main

POLYMER = DATA / "stacks" / "polymer_1064.csv"


def test_csv_files_have_units_and_keep_text_as_text(tmp_path):
    (stack := tmp_path / "s.csv").write_text(POLYMER.read_text().replace("TiO2", "=1+1"))
    assert main(["analyse", str(stack), "--csv", str(tmp_path / "out"), "--waist-um", "40"]) == 0
    tables = {
        path.stem: list(csv.DictReader(path.read_text().splitlines()))
        for path in (tmp_path / "out").iterdir()
    }
    assert tables["field"][0]["material"] == "'=1+1"
    assert max(float(row["T"]) for row in tables["spectrum"]) == pytest.approx(0.925, abs=1e-3)
    saddle = np.array(
        [
            [float(row[k]) for k in ("input_MW_per_cm2", "input_mW")]
            for row in tables["loops"]
            if list(row.values())[:3] == ["forward", "Maxwell", "saddle"]
        ]
    )
    assert saddle[0] == pytest.approx([2.7743, 2.7743 * 1e9 * np.pi * 40e-4**2 / 2], 1e-4)


def test_the_page_is_the_same_under_any_matplotlibrc_and_locale(tmp_path):
    (tmp_path / "matplotlibrc").write_text(
        "text.usetex: True\nfont.size: 30\naxes.formatter.use_locale: True\nsavefig.bbox: "
        "tight\nsvg.fonttype: none"
    )
    odd = {
        "MATPLOTLIBRC": str(tmp_path),
        "LC_ALL": "C",
        "PYTHONUTF8": "0",
        "PYTHONCOERCECLOCALE": "0",
        "TMPDIR": "/nowhere",
    }
    for name, extra in (("a", {}), ("b", odd)):
        command = [
            sys.executable,
            "-m",
            "cmtlib",
            "analyse",
            POLYMER,
            "--report",
            tmp_path / f"{name}.html",
        ]
        assert (
            subprocess.run(command, env=os.environ | extra, capture_output=True, check=True).stderr
            == b""
        )
    assert (tmp_path / "a.html").read_bytes() == (tmp_path / "b.html").read_bytes()


@pytest.mark.parametrize(
    "rows", ["glass,inf,1.5", "film,500,2\nglass,inf,1.5", "gold,100,0.2\nair,inf,1"]
)
def test_a_stack_with_no_cavity_still_gets_its_page(tmp_path, rows):
    (stack := tmp_path / "s.csv").write_text(f"material,thickness_nm,n\nair,inf,1\n{rows}")
    assert main(["analyse", str(stack), "--report", str(page := tmp_path / "page.html")]) == 0
    assert "The stack as it was read" in page.read_text(encoding="utf-8")
