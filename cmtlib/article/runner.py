"""Run the notebooks through papermill. `make reproduce` and `cmtlib reproduce` both end here.

Everything is made in a staging folder, and moved into place only when every notebook has passed.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Generator
from contextlib import closing
from pathlib import Path
from typing import Any

import jupytext
import nbformat
import yaml

from ..validate import whole
from . import project
from .printed import comparison, load_results
from .summary import aligned

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


class Run:
    """One notebook being executed by papermill, in a process of its own."""

    def __init__(self, script: Path, scratch: Path, parameters: dict[str, Any]) -> None:
        self.name, self.started = script.stem, time.monotonic()
        source, self._result, self._log = (
            scratch / f"{self.name}.{suffix}" for suffix in ("in.ipynb", "out.ipynb", "log")
        )
        nbformat.write(jupytext.read(script), source)
        command = [sys.executable, "-m", "papermill", str(source), str(self._result)]
        command += ["--kernel", "python3", "--no-progress-bar", "--no-request-save-on-cell-execute"]
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [*command, "--parameters_yaml", yaml.safe_dump(parameters)],
                cwd=scratch,
                env=kernel_environment(scratch),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def notebook(self) -> nbformat.NotebookNode:
        """Wait, and return the executed notebook. A failure becomes a `ValueError`."""
        failed = self.process.wait()
        notebook = nbformat.read(self._result, 4) if self._result.exists() else None
        if failed or not notebook:
            outputs = [
                o for cell in (notebook or {}).get("cells", []) for o in cell.get("outputs", [])
            ]
            errors = [f"{o.ename}: {o.evalue}" for o in outputs if o.output_type == "error"]
            cause = errors[0] if errors else self._log.read_text(errors="replace")[-300:]
            raise ValueError(f"{self.name} failed with {cause}")
        return notebook

    def stop(self) -> None:
        """End the run and its kernel, if they are still going."""
        self.process.terminate()
        try:
            self.process.wait(5)
        except subprocess.TimeoutExpired:
            self.process.kill()


def kernel_environment(scratch: Path) -> dict[str, str]:
    """Return an environment whose `python3` kernel is this interpreter, whatever the user's is."""
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec = {"argv": command, "display_name": "Python 3", "language": "python"}
    project.write(scratch / "jupyter" / "kernels" / "python3" / "kernel.json", json.dumps(spec))
    environment = {
        **os.environ,
        **dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1"),
        "JUPYTER_PATH": str(scratch / "jupyter"),
        "IPYTHONDIR": str(scratch / "ipython"),
    }
    if not project.INSTALLED:
        environment["PYTHONPATH"] = str(project.ROOT)
    return environment


def stable(notebook: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """Remove whatever differs between two runs: times, paths, random ids and live widgets."""
    notebook.cells = [c for c in notebook.cells if "injected-parameters" not in c.metadata.tags]
    notebook.metadata = nbformat.from_dict(
        {
            "jupytext": {"formats": "ipynb,py:percent"},
            "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        }
    )
    count = 0
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        cell.metadata = nbformat.from_dict(
            {"tags": cell.metadata.tags} if cell.metadata.tags else {}
        )
        if cell.cell_type == "code":
            cell.execution_count = count = count + 1
            for output in cell.outputs:
                output.get("data", {}).pop(WIDGET_VIEW, None)
                if "execution_count" in output:
                    output.execution_count = count
    return notebook


def reproduce(outdir: Path, *, jobs: int | None = None) -> None:
    """Write figures/, data/ and the executed notebooks/ under `outdir`, and print the verdicts."""
    names = project.sections()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    jobs = whole("jobs", min(cores or 1, 6) if jobs is None else jobs, 1, 64)
    print(f"Running {len(names)} notebooks, {jobs} at a time", flush=True)
    outdir.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="cmtlib-", ignore_cleanup_errors=True) as folder:
        products = Path(folder) / "products"
        with closing(_finished(names, products, jobs)) as runs:
            for done, run in enumerate(runs, start=1):
                text = nbformat.writes(stable(run.notebook())) + "\n"
                project.write(products / "notebooks" / f"{run.name}.ipynb", text)
                elapsed = time.monotonic() - run.started
                print(f"  [{done:2}/{len(names)}] {run.name:18} {elapsed:5.1f} s", flush=True)
        for path in [path for path in products.rglob("*") if path.is_file()]:
            target = outdir / path.relative_to(products)
            if not target.exists() or target.read_bytes() != path.read_bytes():
                project.write(target, path.read_bytes())
        table = comparison(load_results(products))
    print(f"\nEvery check passed. The paper's printed numbers:\n\n{aligned(table)}")


def _finished(names: list[str], products: Path, jobs: int) -> Generator[Run, None, None]:
    """Run notebooks side by side, and yield each as it ends. Closing this stops the rest."""
    running: list[Run] = []
    try:
        # The late notebooks are the long ones, so they start first. The report needs all others.
        for waiting in (names[:-1], names[-1:]):
            while waiting or running:
                while waiting and len(running) < jobs:
                    script = project.NOTEBOOKS / f"{waiting.pop()}.py"
                    running.append(Run(script, products.parent, {"output_dir": str(products)}))
                time.sleep(0.05)
                for run in [run for run in running if run.process.poll() is not None]:
                    running.remove(run)
                    yield run
    finally:
        for run in running:
            run.stop()
