"""The site: blocks become MyST pages, and Sphinx does the rest."""

import re
import shutil
import tempfile
from html import escape
from pathlib import Path

from sphinx.cmd.build import build_main

from cmtlib.article import project

from . import blocks

MANUAL = ["running", "your-cavity", "performance", "contributing"]
API = """API reference
=============

.. automodule:: cmtlib
   :members:
"""


def build_site(target: Path, pdf: Path) -> None:
    """Write a site that works from disk, with `pdf` beside its front page."""
    with tempfile.TemporaryDirectory() as folder:
        source, html = Path(folder, "source"), Path(folder, "html")
        for name in project.sections():
            page = "\n\n".join(_block(block, html) for block in blocks.read(name))
            project.write(source / f"{name}.md", page)
        for name in MANUAL:
            shutil.copy(blocks.HERE.parent / f"{name}.md", source)
        project.write(source / "index.md", _front(pdf.name))
        project.write(source / "api.rst", API)
        shutil.copytree(project.ROOT / "figures", html / "figures")
        shutil.copy(pdf, html)
        options = ["-q", "-W", "-c", str(blocks.HERE), "-d", str(Path(folder, "cache"))]
        if build_main([*options, str(source), str(html)]):
            raise SystemExit("Sphinx failed; the site was not replaced")
        shutil.rmtree(target, ignore_errors=True)
        shutil.move(html, target)


def _front(pdf: str) -> str:
    def contents(caption: str, names: list[str]) -> str:
        return "\n".join(["```{toctree}", f":caption: {caption}", ":maxdepth: 1", *names, "```"])

    return "\n\n".join(
        [
            f"# {blocks.TITLE}",
            f'<p class="byline">{blocks.SUBTITLE}.<br>{blocks.CREDIT}.</p>',
            f"**Abstract.** {blocks.ABSTRACT}",
            f'The article is also <a href="{pdf}">one PDF</a>.',
            contents("Contents", project.sections()),
            contents("Manual", [*MANUAL, "api"]),
        ]
    )


def _block(block: blocks.Block, html: Path) -> str:
    match block:
        case blocks.Text(markdown):
            return _text(markdown)
        case blocks.Code(_, "section.save()"):
            return ""
        case blocks.Code(anchor, source):
            summary = "parameters" if anchor == "cell-0" else "code"
            return (
                f'<details class="code" id="{anchor}"><summary>{summary}</summary>\n\n'
                f"````python\n{source}\n````\n\n</details>"
            )
        case blocks.Figure(anchor, stem, caption, code):
            links = f'<a href="#{code}">code</a> · <a href="figures/{stem}.pdf">PDF</a>'
            words = f'{_text(caption)} <span class="links">{links}</span>'
            return _figure(anchor, f"figures/{stem}.png", stem.replace("_", " "), words)
        case blocks.Still(title, hint, png):
            path = f"stills/{title.lower()}.png"
            project.write(html / path, png)
            words = (
                f"**{title} explorer.** This is a still; `make explore` brings it to life. {hint}"
            )
            return _figure(f"explorer-{title.lower()}", path, f"the {title} explorer", words)


def _figure(anchor: str, path: str, alt: str, caption: str) -> str:
    image = f'<a href="{path}"><img src="{path}" alt="{alt}"></a>'
    return f'<figure id="{anchor}">{image}<figcaption>\n\n{caption}\n\n</figcaption></figure>'


def _text(markdown: str) -> str:
    """Turn anchors and links into plain HTML, which Sphinx passes through."""

    def equation(match: re.Match[str]) -> str:
        tex = escape(match[2], quote=False)
        return f'<div class="math" id="{match[1]}">\\[{tex} \\tag{{{match[3]}}}\\]</div>'

    def link(match: re.Match[str]) -> str:
        page, anchor = match[2] and f"{match[2]}.html", match[3] and f"#{match[3]}"
        return f'<a href="{page or ""}{anchor or ""}">{match[1]}</a>'

    markdown = blocks.EQUATION.sub(equation, blocks.LINK.sub(link, markdown))
    return blocks.CHECK.sub(r'<div class="check" id="\1">\n\n\2\n\n</div>', markdown)
