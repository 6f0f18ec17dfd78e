"""List the site's passages for static/find.js. Sphinx's own search skips numbers and equations."""

import json
import re
from pathlib import Path

from bs4 import BeautifulSoup, Tag
from docutils.utils.math import tex2unichar

SYMBOLS = {
    name: symbol
    for table in vars(tex2unichar).values()
    if isinstance(table, dict)
    for name, symbol in table.items()
    if isinstance(symbol, str) and len(symbol) == 1
} | {
    "sqrt": "√",
    "varepsilon": "ε",
    "varphi": "φ",
    "hbar": "ħ",
    "\\": "; ",
    ",": " ",
    ";": " ",
    "quad": " ",
    "qquad": " ",
}
LAYOUT = re.compile(
    r"\\(?:math(?:rm|bf|cal)|operatorname|left|right|[bB]ig)\b|\\(?:begin|end)\{\w+\}|\\[][()!]"
)
BRACED = r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}"
LOWER, UPPER = (str.maketrans("0123456789+-", each) for each in ("₀₁₂₃₄₅₆₇₈₉₊₋", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"))


def index(html: Path, pages: list[str]) -> None:
    """Give every passage of these pages an anchor, and write the list."""
    passages = []
    for page in pages:
        path = html / f"{page}.html"
        soup = BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")
        article = soup.find("article")
        title = _plain(article.h1.get_text())
        for number, node in enumerate(article.select("h1, h2, h3, p, tr, dt.sig, div.math")):
            if not node.find_parent(["tr", "details"]) and not node.find_parent(
                class_="toctree-wrapper"
            ):
                node["id"] = node.get("id") or f"at-{number}"
                text = _plain(node.get_text(" " if node.name == "tr" else ""))
                stressed = " ".join(each.get_text() for each in node.select("em, strong"))
                passages.append([page, title, node["id"], text, _kind(node), stressed])
        path.write_text(str(soup), encoding="utf-8")
    (html / "_static" / "passages.js").write_text(f"const cmtPassages = {json.dumps(passages)};\n")


def _kind(node: Tag) -> str:
    if node.find_parent("figcaption"):
        return "caption"
    if node.find_parent(class_="check"):
        return "check"
    return {"p": "text", "div": "text", "tr": "row"}.get(node.name, "heading")


def _plain(text: str) -> str:
    """Turn TeX into something that can be read in an excerpt, and that means the same."""

    def grouped(part: str) -> str:
        return part if re.fullmatch(r"\\?\w+", part) else f"({part})"

    def matrix(found: re.Match[str]) -> str:
        return f" [{found[1].replace('&', ', ')}] "

    text = re.sub(r"(?s)\\begin\{[pb]matrix\}(.*?)\\end\{[pb]matrix\}", matrix, text)
    text = re.sub(r"(\\[A-Za-z]+)(?=\\(?:hat|tilde|dot|math))", r"\1{}", text)
    text = LAYOUT.sub("", re.sub(r"(?s)(.*)\\tag\{(\w+)\}", r"Eq. (\2): \1", text))
    text = re.sub(r"\\t?frac(\d)(\w)", r"\\frac{\1}{\2}", text)
    for _ in range(3):  # fractions within fractions
        text = re.sub(
            rf"\\t?frac{BRACED}{BRACED}", lambda m: f" ({grouped(m[1])}/{grouped(m[2])}) ", text
        )
    text = re.sub(r"\^\{([-+]?\d+)\}", lambda m: m[1].translate(UPPER), text)
    text = re.sub(rf"(\\sqrt|\^){BRACED}", lambda m: m[1] + "{" + grouped(m[2]) + "}", text)
    text = re.sub(r"\\(hat|tilde|dot)\s*\{?(\\?\w+?\b|\w)\}?", r"\2\\\1{}", text)
    text = re.sub(r"\\([A-Za-z]+|.)", lambda m: SYMBOLS.get(m[1], m[1]), text)
    text = re.sub(r"[{}#&]", "", text)
    text = re.sub(r"\^(\d)", lambda m: m[1].translate(UPPER), text)
    return " ".join(
        re.sub(r"(?<![a-z]{2})_([\d+-])(?![a-z])", lambda m: m[1].translate(LOWER), text).split()
    )
