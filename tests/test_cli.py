import json
from pathlib import Path

import pytest

from cmtlib.cli import main

CASES = Path(__file__).parent / "cases"
POLYMER = str(CASES / "polymer_on_glass.csv")


@pytest.mark.parametrize("name", ["bragg_p16", "polymer_on_glass"])
def test_json_agrees_with_a_separate_solver(name, capsys):
    case = json.loads((CASES / f"{name}.json").read_text())
    options = ["--between", *map(str, case["between_nm"]), "--drive", str(case["drive_nm"])]
    assert main(["analyse", str(CASES / f"{name}.csv"), *options, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    (line,) = result["resonances"]
    assert result["format"] == 1
    assert line["wavelength_nm"] == pytest.approx(case["wavelength_nm"], rel=1e-9)
    assert line["Q"] == pytest.approx(case["Q"], rel=1e-5)
    assert line["peak_transmission"] == pytest.approx(case["peak_transmission"], rel=1e-4)
    for side in ("forward", "backward"):
        assert result["drive"][side]["maxwell"] == pytest.approx(case[side], rel=2e-4)
        assert result["drive"][side]["cmt"] == pytest.approx(case[side], rel=0.02)


def test_the_table_guesses_a_range_and_shows_both_theories(capsys):
    assert main(["analyse", POLYMER]) == 0
    text = capsys.readouterr().out
    assert all(part in text for part in ("1534.52", "CMT", "Maxwell", "gap", "is a guess"))


def test_no_resonance_gives_empty_lists_and_the_linear_response(tmp_path, capsys):
    (path := tmp_path / "bare.csv").write_text(
        "material,thickness_nm,n,k\nair,,1,\nglass,,1.44,3e-8"
    )
    assert (
        main(["analyse", str(path), "--between", "1000", "1100", "--drive", "1064", "--json"]) == 0
    )
    result = json.loads(capsys.readouterr().out)
    assert result["resonances"] == result["drive"]["forward"]["maxwell"] == []
    assert result["drive"]["R"] == pytest.approx(0.032518, abs=5e-7)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["missing.csv"], "missing.csv: cannot read"),
        ([POLYMER, "--between", "nan", "1100"], "got nan"),
        ([POLYMER, "--drive", "-3"], "got -3"),
        ([POLYMER, "--report", POLYMER], "must end in .html"),
    ],
)
def test_an_error_is_one_line_on_stderr(arguments, words, capsys):
    assert main(["analyse", *arguments]) == 1
    out, err = capsys.readouterr()
    assert out == "" and err.count("\n") == 1 and words in err
