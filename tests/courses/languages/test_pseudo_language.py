"""Every page of the route table, in a pseudo-language and for a browser that asks for Spanish."""

import re
from html import unescape

import pytest
from django.test import Client
from django.urls import reverse

from courses.services.dates import _day_in
from tests.courses.cast import SMALL_COURSE
from tests.courses.languages.pseudo import outside_brackets, speak_pseudo, unmarked_words
from tests.courses.routes.table import Access
from tests.courses.routes.world import build_world
from tests.courses.test_access import ROUTES, arguments_for, rolled_back

# Not prose: code, what a person may type, and lists of data such as time zones.
NOT_PROSE = re.compile(r"<(script|style|code|pre|kbd|textarea|time|datalist)\b.*?</\1>", re.S)
ZONES = re.compile(r'<select[^>]* name="timezone".*?</select>', re.S)
LABEL = re.compile(r'\s(?:aria-label|placeholder|title|alt)="([^"]*)"')
TYPED = set(re.findall("[A-Za-z]+", " ".join(re.findall("'([^']*)'", repr(SMALL_COURSE)))))
TYPED |= {"oursecret", "ourperson", "owner", "teammate", "student", "classmate", "failure", "note"}
TYPED |= {"Campus", "LMS", "code", "completed"}  # from the route table: a platform, a header and a verb
NAMES = {"Coursepath", "English", "Espa", "ol", "UTC", "Unicode", "UTF", "Moodle", "Canvas", "Curricular"}
NAMES |= {"Analytics", "de"}  # "de" is in Spanish dates.


def visible_pieces(html):
    """The pieces of a page's text and labels that are outside brackets."""
    html = ZONES.sub(" ", NOT_PROSE.sub(" ", html))
    text = unescape("\n".join([re.sub("<[^>]*>", "\n", html), *LABEL.findall(html)]))
    return [piece.strip() for piece in outside_brackets(text).splitlines()]


@pytest.mark.slow
@pytest.mark.django_db
def test_every_page_is_translatable_and_wholly_in_one_language(monkeypatch, request):
    world = build_world("our")
    world.owner.is_superuser = True
    world.owner.save()
    student, owner = (Client(headers={"Accept-Language": "es"}) for _ in range(2))
    student.force_login(world.student)
    owner.force_login(world.owner)
    not_in_spanish = speak_pseudo(monkeypatch)
    request.addfinalizer(_day_in.cache_clear)

    unmarked, pages = {}, 0
    for route in ROUTES:
        if route.get != 200 or route.name.startswith("api"):
            continue
        client = student if route.access in (Access.STUDENT, Access.SIGNED_IN, Access.PUBLIC) else owner
        with rolled_back():
            address = reverse(route.name, kwargs=arguments_for(route, world), query=route.query(world))
            response = client.get(address)
        if not response.get("Content-Type", "").startswith("text/html"):
            continue
        for piece in visible_pieces(response.text):
            if unmarked_words(piece) - TYPED - NAMES:
                unmarked.setdefault(piece[:100], route.name)
        is_instructors = address.startswith(("/admin/", "/lti/choose/", "/lti/register/"))
        assert response["Content-Language"] == ("en" if is_instructors else "es"), address
        pages += 1
    assert pages > 60
    assert not_in_spanish == set()
    assert not unmarked, "\n".join(f"{name}: {piece}" for piece, name in unmarked.items())
