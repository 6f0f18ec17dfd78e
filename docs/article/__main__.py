"""Build the site and the PDF from the executed notebooks. Run by `make article`."""

from cmtlib.article.project import ROOT
from cmttools.publish.experiments import refuse_stale

from .pdf import build_pdf
from .site import build_site

try:
    refuse_stale()
except ValueError as error:
    raise SystemExit(f"error: {error}") from None
build_pdf(ROOT / "build" / "article.pdf")
build_site(ROOT / "build" / "site", pdf=ROOT / "build" / "article.pdf")
print("Wrote build/site/index.html and build/article.pdf")
