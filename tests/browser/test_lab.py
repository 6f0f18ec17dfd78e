"""A reader's first experiment, in a real JupyterLab that `make lab` started."""

import os
import shutil
import sys

from playwright.sync_api import expect

from cmtlib.article import project
from tests.browser import harness
from tests.copies import Copy

NAME = "05_bragg_defect"


def test_open_edit_save_and_run_all(browser, tmp_path):
    copy = Copy(tmp_path / "project")
    shutil.copy(project.ROOT / "Makefile", copy.root)
    before = copy.files()
    options = "--no-browser --allow-root --LabApp.news_url=None --LabApp.expose_app_in_browser=True"
    environment = {
        **os.environ,
        "PYTHONDONTWRITEBYTECODE": "1",
        **dict.fromkeys(["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR"], str(tmp_path / "home")),
    }

    def command(port):
        return ["make", "lab", "READY=", f"PREFIX={sys.prefix}", f"ARGS={options} --port={port}"]

    def changed():
        return {path.name for path, content in before.items() if path.read_bytes() != content}

    with harness.server(
        command, f"lab/tree/notebooks/{NAME}.ipynb", cwd=copy.root, env=environment
    ) as (_, address):
        page, _ = harness.guarded_page(browser)

        def do(name):
            page.evaluate("name => jupyterapp.commands.execute(name)", name)

        page.goto(address)
        expect(page.locator(".jp-Notebook-ExecutionIndicator[data-status=idle]")).to_be_visible()
        do("docmanager:save")
        assert changed() == set()

        page.locator(".cm-line", has_text="periods = 8").first.click()
        for key in ("End", "Backspace", "6"):
            page.keyboard.press(key)
        do("docmanager:save")
        do("notebook:run-all-cells")
        do("docmanager:save")
        page.close()

    assert changed() == {f"{NAME}.py", f"{NAME}.ipynb"}
    saved = (copy.root / "notebooks" / f"{NAME}.ipynb").read_text(encoding="utf-8")
    assert "Q: 422.75" in saved and "ClaimError" not in saved  # the explorer's readout
    assert (
        copy.root / "build" / "runs" / f"{NAME}-periods=6" / "figures" / "fig3_bragg_defect.png"
    ).exists()
    status, output = copy.run("cmtlib", "reproduce", ".")
    assert (
        status == 1 and "periods = 6 where the paper has 8" in output and "make restore" in output
    )
