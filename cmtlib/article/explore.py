"""Serve the explorers under Voilà, on this machine only. Arguments are passed on to Voilà."""

import contextlib
import json
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
from jupyter_core.paths import jupyter_path

from . import project
from .runner import kernel_environment

HEADING = """# Nonlinear microcavities, hands on

Coupled mode theory (CMT) after V. Grigoriev and F. Biancalana. Lines are CMT, and circles are
Maxwell's equations."""


def serve(arguments: list[str]) -> None:
    """Run Voilà until it is interrupted."""
    with tempfile.TemporaryDirectory(prefix="cmtlib-", ignore_cleanup_errors=True) as folder:
        scratch = Path(folder)
        cells = [
            nbformat.v4.new_markdown_cell(HEADING),
            nbformat.v4.new_code_cell(
                "from cmtlib.article.explorers import all_explorers\nall_explorers()"
            ),
        ]
        kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
        notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
        project.write(page := scratch / "app" / "explorers.ipynb", nbformat.writes(notebook))
        _offline_template(scratch / "jupyter" / "voila" / "templates" / "offline")
        command = [
            sys.executable,
            "-m",
            "voila",
            str(page),
            "--Voila.ip=127.0.0.1",
            "--template=offline",
        ]
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with subprocess.Popen([*command, *arguments], env=kernel_environment(scratch)) as server:
            with contextlib.suppress(KeyboardInterrupt):
                sys.exit(server.wait())
            server.terminate()


def _offline_template(folder: Path) -> None:
    """Write Voilà's own page, less its links to an icon font on the web."""
    pages = [Path(root, "lab", "index.html.j2") for root in jupyter_path("voila", "templates")]
    page = next((page for page in pages if page.exists()), None)
    if page is None:
        raise SystemExit("The explorers need Voilà: install cmtlib with the extra 'explore'.")
    lines = page.read_text(encoding="utf-8").splitlines()
    project.write(folder / page.name, "\n".join(line for line in lines if 'href="http' not in line))
    project.write(folder / "conf.json", json.dumps({"base_template": "lab"}))


if __name__ == "__main__":
    serve(sys.argv[1:])
