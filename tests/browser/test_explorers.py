"""The explorers under Voilà. Expected numbers are the paper's, or come from closed forms."""

import json
from contextlib import suppress

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect

import cmtlib
from cmtlib.article import project
from tests.browser import harness

MODE_Q = "Q, from the mode integral"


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
    expect(panel.value(MODE_Q)).to_have_text("2060")
    expect(panel.value("I₀ (MW/cm²)")).to_have_text("0.05695")
    before = panel.picture.get_attribute("src")
    panel.choose("structure", 1)
    expect(panel.value(MODE_Q)).to_have_text("581.26")
    expect(panel.value("dominant wave")).to_have_text("odd")
    expect(panel.picture).not_to_have_attribute("src", before)
    for label, value in (("periods", 5), ("index of H", 3), ("index of L", 1.4)):
        panel.enter(label, value)
    expect(panel.value(MODE_Q)).to_have_text(f"{cmtlib.bragg_Q(5, n_outer=1.4, n_inner=3):.5g}")
    panel.enter("periods", 1)
    expect(panel.note).to_contain_text("Q is only")
    panel.reset()
    expect(panel.value(MODE_Q)).to_have_text("2060")


def test_what_a_box_shows_is_what_is_applied(app):
    panel = harness.Panel(app, "Mode")
    panel.enter("periods", 5, "Tab")
    expect(panel.value(MODE_Q)).to_have_text(f"{cmtlib.bragg_Q(5, n_outer=2.3, n_inner=1.55):.5g}")
    panel.reset()
    expect(panel.box("periods")).to_have_value("8")
    panel = harness.Panel(app, "Bistability")
    for typed, applied in (
        ("−2.50", -2.5),
        ("-2,25", -2.25),
        ("soon", -2.25),
        ("-99", -6),
        ("-1.73", -1.73),
    ):
        panel.enter("detuning", typed)
        expect(panel.box("detuning")).to_have_value(f"{applied:.2f}")
        folds = cmtlib.Cavity(1, 1e-3, 1).switching_intensities(1 + 1e-3 * applied)
        expect(panel.value("switching, CMT (I₀)")).to_contain_text(
            f"up {folds[0]:#.4g}" if folds.size else "none"
        )
    panel.reset()


def test_bistability(app):
    panel = harness.Panel(app, "Bistability")
    expect(panel.value("switching, CMT (I₀)")).to_have_text("up 5.089, down 2.911")
    expect(panel.value("switching, Maxwell (I₀)")).to_have_text("up 5.081, down 2.927")
    panel.enter("periods", 4)
    panel.enter("detuning", -5)
    expect(panel.value("switching, Maxwell (I₀)")).to_contain_text("range")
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
    app.mouse.move(x + 170, y, steps=120)
    app.mouse.up()
    expect(panel.box("detuning")).to_have_value("2.00")
    x = np.roots([1, 4, 5, -4])[-1].real  # Eq. 71 at a detuning of 2 and an input of 4
    expect(panel.value("outputs, CMT (I₀)")).to_have_text(f"{x:#.4g}")
    assert 2 <= app.evaluate("window.frames_") < 110
    panel.reset()


def test_diode(app):
    panel = harness.Panel(app, "Diode")
    expect(panel.value("T of αβ, Maxwell")).to_have_text("0.1427")
    expect(panel.value("T of βα, Maxwell")).to_have_text("0.3094")
    panel.enter("input", 2.35)
    expect(panel.value("contrast βα over αβ, Maxwell (dB)")).to_have_text("+1.73")
    expect(panel.note).to_contain_text("threshold")  # the paper's chain has switched already
    panel.reset()
    panel.enter("frequency", 0.7041)
    expect(panel.value("T of αβ, Maxwell")).to_have_text("0.0116")
    panel.reset()


def test_switching(app):
    panel = harness.Panel(app, "Switching")
    expect(panel.value("result")).to_have_text("switched up")
    panel.enter("pulse length", 1)
    expect(panel.value("result")).to_have_text("not switched")
    panel.choose("starting branch", 1)
    for label, value in (("holding input", 0.2), ("pulse height", -0.2), ("pulse length", 10)):
        panel.enter(label, value)
    high = np.roots([1, -6, 10, -0.2 / 0.05695011]).max() * 0.05695011  # Eq. 71
    expect(panel.value("output before, CMT (MW/cm²)")).to_have_text(f"{high:#.4g}")
    expect(panel.value("result")).to_have_text("switched down")
    panel.reset()
    panel.choose("structure", 1)
    expect(panel.value("result")).to_have_text("self-pulsing")
    panel.reset()
    expect(panel.value("result")).to_have_text("switched up")


def test_sandbox(app):
    panel = harness.Panel(app, "Sandbox")
    expect(panel.value("Q of the pole")).to_have_text("2057.89")
    panel.enter("formula", "(LH)⁸(HL)⁸")
    expect(panel.value("Q of the pole")).to_have_text("573.855")
    expect(panel.note).to_contain_text("too large to trust")
    panel.enter("formula", "(HL)^8(LH")
    expect(panel.error).to_contain_text("character 7: this '(' is never closed")
    expect(panel.value("showing")).to_have_text("the formula (LH)⁸(HL)⁸")
    panel.enter("formula", "<img src=x>$a$")
    expect(panel.error).to_contain_text("<img src=x>$a$")
    assert panel.error.locator("img, mjx-container").count() == 0
    panel.enter("formula", "(HL)^8(LH)^8L(HL)^8(LH)^8")
    panel.enter("drive", "700,21")
    expect(panel.value("forward, Maxwell (MW/cm²)")).to_have_text("up 0.1349, down 0.1042")
    expect(panel.root).to_contain_text("unstable for inputs from 0.03804 to 0.1191")
    panel.choose("resonance", 0)
    expect(panel.box("drive")).not_to_have_value("700,21")
    panel.reset()
    expect(panel.value("Q of the pole")).to_have_text("2057.89")


def test_sandbox_uploads_and_downloads(app, tmp_path):
    panel, runs = harness.Panel(app, "Sandbox"), project.ROOT / "tests" / "cases" / "runs"
    (huge := tmp_path / "huge.csv").write_bytes(b"1," * 6_000_000)
    panel.upload(huge)
    expect(panel.error).to_contain_text("larger than 10 MB")
    panel.upload(runs / "spaces.csv")
    expect(panel.error).to_contain_text("upload it too")
    panel.upload(runs / "spaces_nk.nk")
    expect(panel.value("showing")).to_have_text("the file spaces.csv")
    panel.enter("formula", "(HL)^7(LH)^7")
    expect(panel.value("range (nm)")).to_have_text("651 to 749")
    for label, value in (("from", 996), ("to (nm)", 1037)):
        panel.enter(label, value)
    panel.upload(runs / "polymer.csv")
    expect(panel.value("showing")).to_have_text("the file polymer.csv")
    for label, value in (("angle", 30), ("drive", 1016.967), ("waist", 100)):
        panel.enter(label, value)
    expect(panel.value("range (nm)")).to_have_text("996 to 1037")
    expect(panel.root).to_contain_text("0.5774 MW/cm² (90,700 mW)")
    panel.root.get_by_role("button", name="Make the report").click()
    saved = {}
    for name in ("report.html", "result.json", "loops.csv", "sample_stack.csv"):
        with app.expect_download() as download:
            panel.root.get_by_role("link", name=name).click()
        saved[name] = download.value.path().read_text(encoding="utf-8")
    assert json.loads(saved["result.json"])["drive"]["forward"]["maxwell"][0] == pytest.approx(
        0.57743855, 2e-4
    )
    assert "0.5774 MW/cm²" in saved["report.html"] and "input_mW" in saved["loops.csv"]
    panel.reset()
    expect(panel.value("Q of the pole")).to_have_text("2057.89")


def test_on_a_phone_the_panels_stack_and_everything_has_a_name(app):
    app.set_viewport_size({"width": 390, "height": 800})
    panel = harness.Panel(app, "Bistability")
    boxes = [each.bounding_box() for each in panel.root.locator("img").all()]
    assert all(box["height"] > 230 and box["x"] + box["width"] <= 390 for box in boxes)
    assert panel.root.locator(".noUi-base").first.bounding_box()["width"] > 180
    expect(panel.root.get_by_role("slider", name="detuning")).to_be_visible()
    expect(panel.picture).to_have_attribute("alt", "Output against input")
    assert "microcavities" in app.title()
    app.set_viewport_size({"width": 1300, "height": 950})


def kernels(process):
    count = 0
    for child in psutil.Process(process.pid).children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            count += "ipykernel" in " ".join(child.cmdline())
    return count


def test_a_token_is_needed_kernels_are_released_and_a_stopped_server_is_noticed(browser):
    with harness.explore() as (process, address):
        page, _ = harness.guarded_page(browser)
        page.goto(address.partition("?")[0])
        assert "login" in page.url
        for _ in range(3):
            page.goto(address, timeout=120_000)
            expect(harness.Panel(page, "Mode").value(MODE_Q)).to_have_text("2060")
        for _ in range(100):  # a released kernel takes a moment to exit
            if (count := kernels(process)) == 1:
                break
            page.wait_for_timeout(200)
        assert count == 1
        process.terminate()
        expect(page.locator("#cmt-stopped")).to_contain_text("server has stopped")
        page.close()
