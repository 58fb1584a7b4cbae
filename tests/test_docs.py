"""The docs against the product: links, the public surface and the library's example."""

import re

import pytest

import sequencer
from sequencer.formats.lms.moodle.live import set_up
from tests.conftest import CHECKOUT

PAGES = [
    *(CHECKOUT / name for name in ("README.md", "CONTRIBUTING.md", "SECURITY.md")),
    *sorted((CHECKOUT / "docs").glob("*.md")),
]
SURFACE = (CHECKOUT / "docs" / "public-surface.md").read_text()


def prose_of(page):
    return re.sub(r"```.*?```|`[^`\n]*\]\([^`\n]*`", "", page.read_text(), flags=re.DOTALL)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere_and_the_readme_lists_the_page(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose_of(page)):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors_of(target), f"{name}#{anchor}"
    assert page is PAGES[0] or f"({page.relative_to(CHECKOUT).as_posix()})" in PAGES[0].read_text()


def test_the_librarys_names_are_those_that_are_promised():
    cells = re.findall(r"^\| (`\w.*?) \|", SURFACE, re.MULTILINE)
    assert sorted(re.findall(r"`(\w+)[^`]*`", " ".join(cells))) == sorted(sequencer.__all__)


def test_the_librarys_example_holds():
    exec(re.search(r"```python\n(.*?)```", SURFACE, re.DOTALL)[1], names := {})
    assert names["later"].order == ("deploy", "django")


def test_the_searchs_example_holds():
    example = re.search(r"```python\n(.*?)```", (CHECKOUT / "docs" / "search.md").read_text(), re.DOTALL)[1]
    *setup, last = example.splitlines()
    exec("\n".join(setup), names := {})
    assert eval(last, names) == eval(last.partition("# ")[2])


def test_every_command_is_listed():
    commands = {file.stem for file in (CHECKOUT / "courses/management/commands").glob("[a-z]*.py")}
    table = (CHECKOUT / "docs" / "commands.md").read_text().partition("\n## ")[0]
    assert commands <= set(re.findall(r"`(\w+)", table))


def test_the_moodle_page_names_all_that_a_token_needs():
    page = (CHECKOUT / "docs" / "moodle.md").read_text()
    assert [name for name in (*set_up.FUNCTIONS, *set_up.ALL_CAPABILITIES) if f"`{name}`" not in page] == []
