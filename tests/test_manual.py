"""The manual's pages exist in both languages, and lead to each other."""

import re
from pathlib import Path

import pytest

from docs import update_findings

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
ENGLISH_ONLY = {"api.md", "architecture.md", "figures.md", "README.md", "CONTRIBUTING.md"}


def links(page):
    targets = re.findall(r"\]\(([^)\s]+)\)", page.read_text(encoding="utf-8"))
    return [
        ((page.parent / path).resolve() if path else page, anchor)
        for path, _mark, anchor in (each.partition("#") for each in targets if "://" not in each)
    ]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def test_every_link_leads_somewhere():
    broken = [
        f"{page.name}: {target.name}#{anchor}"
        for page in PAGES
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_every_page_for_a_judge_has_a_russian_form():
    english = [page for page in PAGES if ".ru" not in page.suffixes and page.name not in ENGLISH_ONLY]
    assert [page.name for page in english if not page.with_suffix(".ru.md").exists()] == []


@pytest.mark.parametrize("readme", ["README.md", "README.ru.md"])
def test_the_readme_lists_every_page_in_its_language(readme):
    pages = {page for page in ROOT.glob("docs/*.md") if (".ru" in page.suffixes) == (".ru" in readme)}
    assert pages - {target for target, _anchor in links(ROOT / readme)} == set()


def test_the_pages_of_finding_codes_are_up_to_date():
    for page, text in update_findings.pages().items():
        assert page.read_text(encoding="utf-8") == text, "Run python docs/update_findings.py"


def test_every_listed_finding_code_is_one_that_the_library_gives():
    source = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("contestlib/**/*.py"))
    codes = sorted(update_findings.CODES)
    # A code such as `log_copy` is put together from its family and one word.
    assert [
        code for code in codes if not re.search(f'"({code}|{re.sub("^(log|lost)_", "", code)})"', source)
    ] == []
