"""The site and the PDF that `make article` built, and the cavity report."""

import re
from functools import cache
from html import unescape
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from cmtlib.article import project
from cmtlib.cli import main
from docs.article.site import MANUAL

SITE = project.ROOT / "build" / "site"


@cache
def ids(path):
    return set(map(unescape, re.findall(r'\bid="([^"]+)"', path.read_text(encoding="utf-8"))))


def visit(page, name):
    page.goto((SITE / f"{name}.html").as_uri())
    page.evaluate("window.MathJax?.startup?.promise")


@pytest.mark.parametrize("name", ["index", *project.sections(), *MANUAL, "api"])
def test_every_link_and_image_of_a_page_works(page, name):
    visit(page, name)
    links = page.eval_on_selector_all("a[href]", "links => links.map(a => a.href)")
    local = [url for url in map(urlparse, links) if url.scheme == "file"]
    assert len(local) > 10
    for url in local:
        path = Path(unquote(url.path))
        assert path.is_file(), url
        assert not url.fragment or unquote(url.fragment) in ids(path), url
    assert all(page.eval_on_selector_all("img", "images => images.map(i => i.naturalWidth)"))


@pytest.mark.parametrize("name", project.sections())
def test_maths_is_rendered_with_its_numbers_and_code_is_folded(page, name):
    visit(page, name)
    expect(page.locator("article mjx-container").first).to_be_visible()
    assert page.locator("mjx-merror, mjx-mtext[style*='red']").count() == 0
    assert not re.search(r"\$|\\[a-z(\[]|\]\(|\*\*", page.locator("article").inner_text())
    for anchor, home in project.anchors().items():
        if home == name and anchor.startswith("eq-"):
            label = page.locator(f"#{anchor} mlabeledtr > mtd").first.text_content()
            assert label.lower() == f"({anchor[3:]})"
    too_wide = "nodes => nodes.filter(n => n.scrollWidth > n.clientWidth + 2).map(n => n.id)"
    assert page.eval_on_selector_all("div.math", too_wide) == []
    assert page.locator("details.code").count() > 1
    assert page.locator("details.code[open]").count() == 0


def test_a_figure_leads_to_the_cell_that_drew_it(page):
    visit(page, "05_bragg_defect")
    page.locator("#fig-3").get_by_role("link", name="code").click()
    expect(page.locator("details.code[open]")).to_contain_text('"bragg_defect"')
    expect(page.locator("#explorer-bistability")).to_contain_text("make explore")


def test_search_works_from_disk(page):
    page.goto((SITE / "search.html").as_uri() + "?q=harmonic")
    expect(page.locator("#search-results")).to_contain_text("switching in time")


def test_the_pdf_has_every_equation_and_figure_and_no_code():
    text = " ".join(p.extract_text() for p in PdfReader(SITE / "article.pdf").pages)
    for anchor in project.anchors():
        kind, number = anchor.upper().split("-")
        pattern = rf"\({number}\)" if kind == "EQ" else rf"Figure\s+{number}\."
        assert re.search(pattern, text), anchor
    assert not re.search(r"\$|\\[a-z]|import numpy|section\.", text)


def test_the_cavity_report_stands_alone_and_keeps_text_as_text(page, tmp_path):
    name = "<b>$x$ & {{y}}"
    text = (project.DATA / "stacks" / "polymer_1064.csv").read_text().replace("TiO2", name)
    (stack := tmp_path / "<i>mine.csv").write_text(text)
    assert main(["analyse", str(stack), "--report", str(tmp_path / "out" / "page.html")]) == 0
    page.goto((tmp_path / "out" / "page.html").as_uri())
    expect(page.locator("h1")).to_contain_text(stack.name)
    expect(page.get_by_role("cell", name=name)).to_be_visible()
    widths = page.eval_on_selector_all("img", "images => images.map(i => i.naturalWidth)")
    assert len(widths) == 3 and all(widths)
    assert page.locator("b, i").count() == 0
