"""The shipped translations are whole, safe to fill in, and compiled. `make translations` updates them."""

import ast
import re

import polib
import pytest

from courses.services.languages import MENU
from translations.catalogues import LOCALES, catalogue_file, message_of
from translations.extraction import CHECKOUT, collect, is_for_students

LANGUAGES = sorted(folder.name for folder in LOCALES.glob("*/"))
PLACEHOLDER = re.compile(r"%\(\w+\)\w|%%?|\{\w+|:(?:word|hours)\}|\||</?\w+>")
REFUSALS = {"InvalidInput", "Conflict", "Finding", "LaunchRefused", "JoinRefused", "ValidationError"}
SHOWS_A_MESSAGE = {*REFUSALS, "add_error", "messages.error", "messages.info", "messages.success"}


@pytest.fixture(scope="module", params=LANGUAGES)
def catalogue(request):
    return polib.pofile(str(catalogue_file(request.param)))


def test_the_menu_offers_each_shipped_language():
    assert set(MENU) == {"en", *LANGUAGES}


@pytest.mark.slow
def test_every_message_for_students_is_translated(catalogue):
    wanted = collect(only_students=True).keys()
    assert len(wanted) > 900
    assert wanted - {message_of(entry) for entry in catalogue.translated_entries()} == set()


def test_a_translation_has_the_placeholders_and_tags_of_its_message(catalogue):
    for entry in catalogue.translated_entries():
        forms = entry.msgstr_plural or {0: entry.msgstr}
        for form, words in forms.items():
            original = entry.msgid_plural if form else entry.msgid
            assert sorted(PLACEHOLDER.findall(words)) == sorted(PLACEHOLDER.findall(original)), original


def test_the_compiled_catalogue_is_current(catalogue):
    compiled = catalogue_file(catalogue.metadata["Language"]).with_suffix(".mo")
    assert compiled.read_bytes() == catalogue.to_binary()


@pytest.mark.slow
def test_no_refusal_or_notice_on_a_page_is_a_bare_sentence():
    bare = []
    for file in CHECKOUT.glob("courses/**/*.py"):
        name = file.relative_to(CHECKOUT).as_posix()
        if not (is_for_students(name) or name.startswith(("courses/admin/", "courses/services/authoring/"))):
            continue
        for call in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if not isinstance(call, ast.Call):
                continue
            function = ast.unparse(call.func)
            if {function, function.rpartition(".")[2]} & SHOWS_A_MESSAGE:
                texts = [part for part in call.args if isinstance(part, ast.Constant | ast.JoinedStr)]
                bare += [f"{name}:{text.lineno}" for text in texts if re.search(r"\w \w", ast.unparse(text))]
    assert bare == []
