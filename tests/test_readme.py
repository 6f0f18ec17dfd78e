import doctest

from cmtlib.article.printed import comparison, load_results
from cmtlib.article.project import ROOT


def test_the_table_is_the_current_one():
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    for row in comparison(load_results(ROOT)):
        assert f"| {' | '.join(row)} |" in text


def test_the_example_runs_as_shown(monkeypatch):
    monkeypatch.chdir(ROOT)
    failed, attempted = doctest.testfile("README.md", module_relative=False, encoding="utf-8")
    assert attempted and not failed
