"""The time from a key press on a slider to the new picture, measured inside the browser."""

from statistics import median

from tests.browser import harness

SLIDERS = {
    "Mode": ["periods", "index of H"],
    "Bistability": ["detuning", "input"],
    "Diode": ["frequency", "input"],
    "Switching": ["holding input", "pulse length"],
}
STOPWATCH = """image => { window.lap = new Promise(done => {
    let start;
    addEventListener("keydown", () => start = performance.now(), {once: true, capture: true});
    image.addEventListener("load", () => done(performance.now() - start), {once: true});
}) }"""


def latency():
    results = {}
    with harness.chromium() as browser, harness.voila() as address:
        page, _ = harness.guarded_page(browser)
        page.goto(address, timeout=120_000)
        for title, labels in SLIDERS.items():
            panel = harness.Panel(page, title)
            for label in labels:
                laps = []
                for key in ["ArrowRight"] * 5 + ["ArrowLeft"] * 10:
                    panel.picture.evaluate(STOPWATCH)
                    panel.control(label).locator(".noUi-handle").press(key)
                    laps.append(page.evaluate("window.lap"))
                    page.wait_for_timeout(100)
                    panel.root.locator(".cmt-final").wait_for()
                    page.wait_for_timeout(100)
                results[f"latency_ms.{title}.{label}".lower().replace(" ", "_")] = median(laps)
        page.close()
    return results
