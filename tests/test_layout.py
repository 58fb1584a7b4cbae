"""The source keeps the shape that docs/architecture.md describes."""

import ast
from collections import Counter, defaultdict

import pytest

from tests.conftest import CHECKOUT

MODULES = [
    file
    for folder in ("config", "courses", "sequencer")
    for file in (CHECKOUT / folder).rglob("*.py")
    if "migrations" not in file.parts
]
# Django's name for a command, tables beside the values they store, and names that the API's schema fixes.
MAY_REPEAT = {"Command", "Unit", "Group", "Learner", "Result", "Finding", "Metrics", "Problem"}


def test_no_folder_has_more_than_fifteen_modules():
    sizes = Counter(file.parent for file in MODULES if file.name != "__init__.py")
    del sizes[CHECKOUT / "courses/management/commands"]  # Django looks for commands in this folder alone.
    assert len(sizes) > 20
    assert {folder: size for folder, size in sizes.items() if size > 15} == {}


@pytest.mark.slow
def test_a_class_name_is_used_once():
    files_of = defaultdict(list)
    for file in MODULES:
        for node in ast.parse(file.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.ClassDef):
                files_of[node.name].append(file.relative_to(CHECKOUT).as_posix())
    repeated = {name: files for name, files in files_of.items() if len(files) > 1}
    assert {name: files for name, files in repeated.items() if name not in MAY_REPEAT} == {}
    assert repeated.keys() == MAY_REPEAT
