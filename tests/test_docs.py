"""Every link in the manual, and every page and section that the code names, exists."""

import re

from tests.support.places import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))


def anchor(title):
    """As GitHub makes it."""
    return re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")


def exists(path, section):
    if not section or not path.is_file():
        return path.exists()
    return section in map(anchor, re.findall(r"(?m)^#+ (.+)$", prose(path)))


def links(page):
    """The text of each, its file and its anchor."""
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page)):
        name, _, section = link.partition("#")
        yield link, (page.parent / name).resolve() if name else page, section


def test_every_link_and_anchor_exists():
    broken = [(page.name, link) for page in PAGES for link, *target in links(page) if not exists(*target)]
    assert not broken


def test_the_readme_leads_to_every_page():
    assert not set(PAGES[1:]) - {path for _, path, _ in links(PAGES[0])}


def test_every_page_and_section_that_the_code_names_exists():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "pro2box").rglob("*.py"))
    named = set(re.findall(r'(docs/[\w/-]+\.md)(?:,\s+"([^"]+)")?', source))
    assert named
    assert not [(page, title) for page, title in named if not exists(ROOT / page, anchor(title))]
