import os
import shutil
import signal
import subprocess
import sys

from cmtlib.article import project


class Copy:
    """A scratch copy of the project, to break and to run."""

    def __init__(self, root):
        self.root = root
        for name in ("cmtlib", "cmttools", "data", "notebooks"):
            shutil.copytree(
                project.ROOT / name, root / name, ignore=shutil.ignore_patterns("yours")
            )
        for name in ("pyproject.toml", "README.md", "LICENSE"):
            shutil.copy(project.ROOT / name, root)

    def edit(self, name, old, new):
        text = (self.root / name).read_text(encoding="utf-8")
        assert old in text
        (self.root / name).write_text(text.replace(old, new), encoding="utf-8")

    def start(self, *arguments):
        return subprocess.Popen(
            [sys.executable, "-m", *arguments],
            cwd=self.root,
            env={**os.environ, "PYTHONPATH": str(self.root), "PYTHONDONTWRITEBYTECODE": "1"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            # A shell starts background jobs with SIGINT ignored, and children inherit that.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    def run(self, *arguments):
        process = self.start(*arguments)
        output = process.communicate()[0]
        return process.returncode, output

    def files(self):
        return {path: path.read_bytes() for path in self.root.rglob("*") if path.is_file()}
