"""Every explorer at the ends of its ranges. tests/browser checks the numbers."""

import ipywidgets
import pytest

from cmtlib.article.explorers import EXPLORERS, sandbox_explorer


@pytest.mark.parametrize("make", EXPLORERS[:3] + EXPLORERS[4:])
def test_no_corner_of_the_sliders_breaks_the_picture(make):
    explorer = make()
    opening = explorer.readout
    sliders = {k: v for k, v in explorer.controls.items() if isinstance(v, ipywidgets.FloatSlider)}
    for corner in range(2 ** len(sliders)):
        ends = {k: (s.min, s.max)[corner >> i & 1] for i, (k, s) in enumerate(sliders.items())}
        explorer.set(**ends)
        assert explorer.readout.values or "double precision" in explorer.readout.notes[0], ends
        assert "nan" not in " ".join(explorer.readout.values.values())
    explorer.reset.click()
    assert explorer.readout == opening


@pytest.mark.parametrize(
    "values",
    [
        {"formula": "(HL"},
        {"formula": "H^5000"},
        {"formula": "(HL)^70(LH)^70"},
        {"shortest": -1},
        {"shortest": 850},
    ],
)
def test_a_mistake_in_the_sandbox_is_a_sentence_with_no_stale_picture(values):
    explorer = sandbox_explorer()
    explorer.set(**values)
    assert explorer.readout.notes[0].startswith("Nothing to show: ")
    assert explorer.picture.layout.display == "none" and not explorer.readout.values
