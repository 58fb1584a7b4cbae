"""Which language a reader gets, and what stays English."""

import copy
import pickle

import pytest
from django.test import Client
from django.utils import translation

from courses.services.languages import LMS_COOKIE, in_words
from courses.services.lti.messages import LTI, read_launch
from sequencer.curriculum.findings import InvalidInput, did_you_mean, phrase, plural_phrase, translated

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("address", "browser", "lms", "language"),
    [
        ("/accounts/login/", "es-MX,en", "", "es-mx"),
        ("/accounts/login/", "de", "", "en"),
        ("/accounts/login/", "en", "es", "es"),
        ("/accounts/login/", "es", "en", "en"),
        ("/accounts/login/", "en-GB", "en", "en-gb"),
        ("/accounts/login/", "es", "../nonsense", "es"),
        ("/accounts/login/?language=en", "es", "es", "en"),
        ("/accounts/login/?language=nonsense", "es", "", "es"),
        ("/admin/login/", "es", "es", "en"),
        ("/api/v1/courses/?language=es", "es", "es", "en"),
    ],
)
def test_the_menu_outranks_the_lms_and_the_lms_the_browser(client, address, browser, lms, language):
    client.cookies[LMS_COOKIE] = lms
    response = client.get(address, headers={"Accept-Language": browser})
    assert response["Content-Language"] == language
    assert ("Olvidé mi contraseña" in response.text) == language.startswith("es")


def test_the_menu_keeps_the_address_and_its_choice_is_remembered():
    client = Client()
    assert 'href="?language=es&amp;next=%2Fa"' in client.get("/accounts/login/?next=/a").text
    client.get("/accounts/login/?language=es")
    assert "Esta página no existe" in client.get("/nowhere/").text


@pytest.mark.parametrize(
    ("presentation", "locale"),
    [({"locale": "es_MX"}, "es-mx"), ({"locale": "es"}, "es"), ({"locale": 7}, ""), ("es", ""), ({}, "")],
)
def test_a_launch_names_its_locale_or_none(presentation, locale):
    claims = {"sub": "7", f"{LTI}/claim/roles": [], f"{LTI}/claim/deployment_id": "1"}
    assert read_launch(claims | {f"{LTI}/claim/launch_presentation": presentation}).locale == locale


def test_a_refusal_is_english_until_a_page_puts_it_in_words():
    with translation.override("es"):
        refusal = InvalidInput(phrase("Choose from {names}.", names=did_you_mean("{gi}", ["{git}"])))
        for kept in (refusal, copy.deepcopy(refusal), pickle.loads(pickle.dumps(refusal))):
            assert str(kept) == "Choose from Did you mean “{git}”?."
            assert in_words(kept) == "Elige entre ¿Querías decir «{git}»?."


@pytest.mark.parametrize(("count", "english"), [(1, "1 unit"), (1.5, "1.5 units"), (3, "3 units")])
def test_a_plural_phrase_leaves_its_form_to_the_language(count, english):
    text = plural_phrase("{count} unit", "{count} units", count)
    assert text == english
    assert (
        translated(text, str, lambda one, several, number: f"{{count}}: {number == 1}")
        == f"{count}: {count == 1}"
    )
