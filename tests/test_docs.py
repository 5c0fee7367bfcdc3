import re

import pytest

from phylomc import __version__
from phylomc.cli import manual
from tests.examples import PAGES, with_fresh_output
from tests.support import ROOT


def test_manual_pages_are_current():
    assert {page.name: page.read_text() for page in (ROOT / "man").iterdir()} == manual.pages(), "run make docs"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```console" in page.read_text()], ids=lambda page: page.name
)
def test_examples_print_what_the_page_shows(page):
    assert with_fresh_output(page) == page.read_text(), "run make docs"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python" in page.read_text()], ids=lambda page: page.name
)
def test_python_examples_run(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    exec("\n".join(re.findall(r"```python\n(.*?)```", page.read_text(), re.S)), {})


def test_links_lead_somewhere():
    for page in PAGES:
        for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
            assert (page.parent / link).exists(), f"{page.name}: {link}"


def test_the_citation_names_this_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text()
