"""Give the reader copies of the notebooks, so that nothing done in JupyterLab touches the paper."""

import hashlib
import json
from pathlib import Path

from cmtlib.article import project

FOLDER = project.NOTEBOOKS / "yours"
EXAMPLES = "stacks", "spectra", "rings"  # so that the manual's paths work beside the copies
SUFFIXES = ".ipynb", ".py"  # the script comes last, as jupytext wants it to be the newer


def copy_notebooks(folder: Path = FOLDER) -> list[str]:
    """Copy each pair that is missing or untouched. Return the names of those the reader changed."""
    record = folder / ".copied.json"
    copied = json.loads(record.read_text()) if record.exists() else {}
    changed = []
    for name in project.sections():
        paths = [folder / f"{name}{suffix}" for suffix in SUFFIXES]
        if any(path.exists() and _digest(path) != copied.get(path.name) for path in paths):
            changed.append(name)
            continue
        for path in paths:
            project.write(path, (project.NOTEBOOKS / path.name).read_bytes())
            copied[path.name] = _digest(path)
    for example in (each for kind in EXAMPLES for each in (project.DATA / kind).iterdir()):
        copy = folder / "data" / example.relative_to(project.DATA)
        if not copy.exists():
            project.write(copy, example.read_bytes())
    project.write(record, json.dumps(copied, indent=1))
    return changed


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


if __name__ == "__main__":
    kept = copy_notebooks()
    print(f"Your copies of the notebooks are in {FOLDER.relative_to(project.ROOT)}.")
    if kept:
        print(f"Kept as you left them: {', '.join(kept)}. Delete a pair to get the paper's again.")
