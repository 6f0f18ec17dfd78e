"""The explorers under Voilà. Expected numbers are the paper's, or come from closed forms."""

import numpy as np
import pytest
from playwright.sync_api import expect

import cmtlib
from cmtlib.article import project
from tests.browser import harness


@pytest.fixture(scope="module")
def app(browser):
    with harness.voila() as address:
        page, problems = harness.guarded_page(browser)
        page.goto(address, timeout=120_000)
        yield page
        assert "Traceback" not in page.locator("body").inner_text()
        assert problems == []
        page.close()


def test_mode(app):
    panel = harness.Panel(app, "Mode")
    expect(panel.value("Q")).to_have_text("2060")
    expect(panel.value("I₀ (MW/cm²)")).to_have_text("0.05695")
    before = panel.picture.get_attribute("src")
    panel.choose("structure", 1)
    expect(panel.value("Q")).to_have_text("581.26")
    expect(panel.value("dominant wave")).to_have_text("odd")
    expect(panel.picture).not_to_have_attribute("src", before)
    for label, value in (("periods", 5), ("index of H", 3), ("index of L", 1.4)):
        panel.enter(label, value)
    expect(panel.value("Q")).to_have_text(f"{cmtlib.bragg_Q(5, n_outer=1.4, n_inner=3):.5g}")
    panel.enter("periods", 1)
    expect(panel.note).to_contain_text("Q is only")
    panel.reset()
    expect(panel.value("Q")).to_have_text("2060")


def test_bistability(app):
    panel = harness.Panel(app, "Bistability")
    expect(panel.value("switching, CMT (MW/cm²)")).to_have_text("0.2898, 0.1658")
    expect(panel.value("switching, Maxwell (MW/cm²)")).to_have_text("0.2894, 0.1667")
    panel.enter("detuning", -1)
    panel.enter("input", 1)  # just enough to pull the line into resonance
    expect(panel.value("outputs (MW/cm²)")).to_have_text("0.05695")
    expect(panel.value("switching, Maxwell (MW/cm²)")).to_have_text("none")
    panel.enter("periods", 4)
    expect(panel.value("Q")).to_have_text(f"{cmtlib.bragg_Q(4, n_outer=2.3, n_inner=1.55):.5g}")
    expect(panel.note).to_contain_text("Q is only")
    panel.reset()
    expect(panel.value("error of CMT")).to_have_text("0.53%")


def test_a_drag_skips_values_and_ends_on_the_last(app):
    panel = harness.Panel(app, "Bistability")
    panel.picture.evaluate("i => { window.frames_ = 0; i.onload = () => window.frames_++ }")
    box = panel.control("detuning").locator(".noUi-handle").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    app.mouse.move(x, y)
    app.mouse.down()
    app.mouse.move(x + 150, y, steps=120)
    app.mouse.up()
    expect(panel.control("detuning").locator(".widget-readout")).to_have_text("2.00")
    x = np.roots([1, 4, 5, -4])[-1].real  # Eq. 71 at a detuning of 2 and an input of 4
    expect(panel.value("outputs (MW/cm²)")).to_have_text(f"{x * 0.05695011:#.4g}")
    assert 2 <= app.evaluate("window.frames_") < 80
    panel.reset()


def test_diode(app):
    panel = harness.Panel(app, "Diode")
    expect(panel.value("T of αβ, Maxwell")).to_have_text("0.1427")
    expect(panel.value("T of βα, Maxwell")).to_have_text("0.3094")
    panel.enter("frequency", 0.7041)
    expect(panel.value("T of αβ, Maxwell")).to_have_text("0.0116")
    panel.enter("input", 0.05)
    stack = cmtlib.from_formula(cmtlib.thue_morse(7)[::-1])
    output = cmtlib.steady_states(cmtlib.Maxwell(stack), 0.7041, 0.05)[0]
    expect(panel.value("T of βα, Maxwell")).to_have_text(f"{output / 0.05:.4f}")
    assert abs(float(panel.value("contrast βα over αβ (dB)").inner_text())) < 0.3
    panel.reset()
    expect(panel.value("T of αβ, Maxwell")).to_have_text("0.1427")


def test_sandbox(app):
    panel = harness.Panel(app, "Sandbox")
    expect(panel.value("Q of the pole")).to_have_text("2057.89")
    panel.enter("formula", "(LH)^8(HL)^8")
    expect(panel.value("Q of the pole")).to_have_text("573.855")
    panel.enter("formula", "L^8")  # a slab, with fringes at 2800 nm over a whole number
    panel.enter("from", 500)
    expect(panel.control("resonance").locator("option")).to_have_count(2)
    for index, wavelength in ((1, "700.00000"), (0, "560.00000")):
        panel.choose("resonance", index)
        expect(panel.value("wavelength (nm)")).to_have_text(wavelength)
    expect(panel.note).to_contain_text("Q is only")
    panel.enter("from", 710)
    panel.enter("to (nm)", 720)
    expect(panel.note).to_contain_text("no resonance between 710 and 720")
    expect(panel.picture).to_be_hidden()
    panel.enter("formula", "<img src=x>$a$")
    expect(panel.note).to_contain_text("<img src=x>$a$")
    assert panel.root.locator(".cmt-readout img, .cmt-readout mjx-container").count() == 0
    panel.reset()
    expect(panel.value("Q of the pole")).to_have_text("2057.89")
    expect(panel.picture).to_be_visible()


def test_sandbox_upload(app, tmp_path):
    panel = harness.Panel(app, "Sandbox")

    def upload(path):
        with app.expect_file_chooser() as chooser:
            panel.root.get_by_role("button", name="Upload").click()
        chooser.value.set_files(path)

    upload(project.ROOT / "tests" / "cases" / "polymer_on_glass.csv")
    expect(panel.value("Q of the pole")).to_have_text("1534.52")
    (bad := tmp_path / "bad.csv").write_text("material,thickness,n\nair,,1\nair,,1")
    upload(bad)
    expect(panel.note).to_contain_text("no known unit")
    panel.reset()
    expect(panel.value("Q of the pole")).to_have_text("2057.89")


def test_switching(app):
    panel = harness.Panel(app, "Switching")
    expect(panel.value("result")).to_have_text("switched")
    panel.enter("pulse length", 1)
    expect(panel.value("result")).to_have_text("not switched")
    panel.choose("starting branch", 1)
    for label, value in (("holding input", 0.2), ("pulse height", -0.2), ("pulse length", 10)):
        panel.enter(label, value)
    low, _, high = np.sort(np.roots([1, -6, 10, -0.2 / 0.05695011])) * 0.05695011  # Eq. 71
    expect(panel.value("output before (MW/cm²)")).to_have_text(f"{high:.4f}")
    expect(panel.value("output after (MW/cm²)")).to_have_text(f"{low:.4f}")
    panel.reset()
    expect(panel.control("pulse length").locator(".widget-readout")).to_have_text("8.0")
