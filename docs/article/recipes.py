"""Run the cookbook. As a script, redraw its pictures in docs/recipes."""

import re
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

from cmtlib.article.style import STYLE

DOCS = Path(__file__).parents[1]


def run(pictures: Path, cookbook: Path = DOCS / "cookbook.md") -> list[str]:
    """Run every recipe in the current folder, and return the names of the pictures drawn."""
    plt.switch_backend("agg")
    names: dict[str, Any] = {}
    drawn = []
    with plt.rc_context(
        {**STYLE, "figure.figsize": (4.2, 2.6), "figure.constrained_layout.use": True}
    ):
        for part in cookbook.read_text(encoding="utf-8").split("\n## "):
            for code in re.findall(r"```python\n(.*?)```", part, re.S):
                exec(code, names)
            for name in re.findall(r"\]\(recipes/(.*?)\)", part):
                figure = plt.gcf() if plt.get_fignums() else names["figure"]
                figure.savefig(pictures / name, dpi=120, metadata={"Software": None})
                plt.close("all")
                drawn.append(name)
    return drawn


if __name__ == "__main__":
    run(DOCS / "recipes")
