import re

import pytest

from gui.shell.manual import anchor_of
from tests.support import ROOT
from tests.validation.page import COVERAGE, PAGE, page_text

PAGES = sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")])


def links_in(page):
    for target in re.findall(r"\]\(([^)]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = target.partition("#")
        yield (page.parent / name).resolve() if name else page, anchor


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    for path, anchor in links_in(page):
        assert path.is_file(), path
        if anchor:
            assert anchor in map(anchor_of, re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE))


def test_every_page_and_picture_is_linked():
    linked = {path for page in PAGES for path, _ in links_in(page)} | {ROOT / "docs" / "index.md"}
    assert {path for path in (ROOT / "docs").rglob("*") if path.is_file()} <= linked


def test_the_validation_page_is_current():
    assert PAGE.read_text(encoding="utf-8").partition(COVERAGE)[0] == page_text(), (
        "Run: python installer/bootstrap.py validate"
    )
