"""What holds on all the student's pages: nothing leaks, typed text stays text, and all can be translated."""

import re
from dataclasses import replace
from datetime import date

import pytest
from django.test import Client
from django.utils.translation.trans_real import DjangoTranslation

from courses.models import AuditEntry
from courses.services.audit.actions import Action
from courses.services.authoring.courses import edit_course
from courses.services.enrolment.learners import enrol
from courses.services.enrolment.progress import complete_unit
from courses.services.runs.execution import work_until_idle
from courses.views import path as path_views
from sequencer.curriculum.wording import TEMPLATES
from tests.courses.cast import SMALL_COURSE, approve_all, change_unit, wish
from tests.courses.views.visitor import Visitor, read

ACCOUNT_PAGES = ["/accounts/login/", "/accounts/password/", "/accounts/reset/", "/accounts/reset/a/b/"]
SEARCH_WORDS = re.compile(
    r"\b(fitness|particles?|swarm|pso|genetic|solver|algorithm|costs?|seed|evaluations?|fallback)\b", re.I
)
HOSTILE = """<script>alert(1)</script>"'><img src=x onerror=alert(2)> {0} %s {{ 7 }}"""


def everything_shown(visitor):
    """Each page and download, without the form tokens, which differ every time."""
    addresses = [*visitor.every_address(), visitor.address("calendar_download"), "/accounts/my-data.json"]
    shown = [re.sub(r'value="\w{64}"', "", visitor.client.get(address).text) for address in addresses]
    AuditEntry.objects.filter(action=Action.PERSONAL_DATA_EXPORTED).delete()  # Looking must leave no trace.
    return shown


@pytest.fixture
def busy_visitor(visitor, course):
    """With progress, a goal, a warning and a note of changes."""
    change_unit(course, "deploy", due=date(2030, 1, 7))
    complete_unit(visitor.learner, "http")
    wish(visitor.learner, goals=("deploy",), picks=("django",), interests=("data",), minutes_per_week=300)
    approve_all(course)
    return visitor


@pytest.mark.slow
def test_a_draft_adds_a_notice_and_nothing_else(visitor):
    wish(visitor.learner, picks=("django",), minutes_per_week=300)
    work_until_idle()
    with_draft = everything_shown(visitor)
    draft = visitor.learner.paths.waiting().get()
    assert "django" in dict(draft.plan.outline)
    draft.delete()
    notice = r'<p class="notice">Your new path is waiting[^<]*</p>| hx-get=[^>]*|\s'
    assert [re.sub(notice, "", shown) for shown in with_draft] == [
        re.sub(notice, "", shown) for shown in everything_shown(visitor)
    ]


def test_nothing_is_shown_of_a_first_path_that_waits(course, learner):
    visitor = Visitor(learner)
    visitor.post("about_me", hours_per_week="5", study_days="mon")
    work_until_idle()
    page = visitor.open()
    assert "Your path is not ready yet" in page.text and "waiting for your instructor" in page.text
    assert page.entries == {}
    assert "VEVENT" not in visitor.client.get(visitor.address("calendar_download")).text
    assert visitor.client.get("/accounts/my-data.json").json()["courses"][0]["path"] is None


def test_until_a_first_path_is_approved_the_default_path_stands_in(visitor, course, make_user):
    newcomer = Visitor(enrol(course, [make_user("newcomer")])[0])
    newcomer.post("about_me", picks="django")
    work_until_idle()
    page = newcomer.open()
    assert "the course’s default path" in page.text
    assert "Flask" in page.entries and "Django" not in page.entries


@pytest.mark.slow
def test_nothing_that_a_classmate_does_shows(visitor, course, make_user):
    before = everything_shown(visitor)
    classmate = Visitor(enrol(course, [make_user("classmate")])[0])
    classmate.post("about_me", known="git", goals="deploy", picks="django")
    classmate.post("mark_done", "http")
    classmate.post("calendar_subscribe")
    approve_all(course)
    assert everything_shown(visitor) == before


@pytest.mark.slow
def test_no_page_download_or_reason_has_a_word_of_the_search(busy_visitor):
    assert SEARCH_WORDS.findall(" ".join([*everything_shown(busy_visitor), *TEMPLATES.values()])) == []


@pytest.mark.slow
def test_what_an_instructor_types_stays_text(busy_visitor, course):
    def hostile(old):
        typed = {"title": HOSTILE, "notes": HOSTILE, "topics": (HOSTILE,), "url": "javascript:alert(3)"}
        text = f"{HOSTILE} [a](javascript:alert(4)) [b](data:text/html,x) ![c](https://example.org/c.png)"
        units = [replace(unit, description=text, **typed) for unit in old.units]
        groups = [replace(group, title=HOSTILE) for group in old.groups]
        return replace(old, title=HOSTILE, description=text, units=units, groups=groups)

    edit_course(course, hostile)
    for address in busy_visitor.every_address():
        page = read(busy_visitor.client.get(address))
        assert HOSTILE in page.text
        for element in page.walk():
            attributes = element.attributes
            assert [name for name in attributes if name.startswith("on") or name == "style"] == []
            assert element.tag != "script" or element.text == ""
            assert attributes.get("src", "/static/").startswith("/static/")
            assert attributes.get("href", "/").startswith(("/", "#", "?", "https://"))


def test_every_page_has_the_strict_policy_and_stays_out_of_caches(visitor):
    for address in [*visitor.every_address(), *ACCOUNT_PAGES, "/join/gone/"]:
        response = visitor.client.get(address)
        policy = dict(
            directive.split(" ", 1) for directive in response["Content-Security-Policy"].split("; ")
        )
        assert policy["default-src"] == policy["base-uri"] == policy["frame-ancestors"] == "'none'"
        assert set(policy.values()) == {"'none'", "'self'"}
        assert "no-store" in response["Cache-Control"], address


@pytest.mark.slow
def test_every_word_on_every_page_passes_through_translation(busy_visitor, join_link, monkeypatch):
    def mark(catalogue, message):
        context, _, words = message.rpartition("\x04")
        is_setting = context.startswith("language of ") or words.endswith(("_FORMAT", "_FORMATS"))
        is_format = re.fullmatch(r"[NjYF, ]+|\w+,\w+(,\w+)?", words)
        return words if is_setting or is_format else f"⟦{words}⟧"

    monkeypatch.setattr(DjangoTranslation, "gettext", mark)
    monkeypatch.setattr(DjangoTranslation, "ngettext", lambda catalogue, one, many, count: f"⟦{many}⟧")
    busy_visitor.post("calendar_subscribe")
    responses = [
        busy_visitor.client.get(address) for address in [*busy_visitor.every_address(), *ACCOUNT_PAGES]
    ]
    responses += [Client().get(address) for address in (join_link, "/join/gone/", "/nowhere/")]

    unmarked = set()
    for response in responses:
        page = read(response, response.status_code)
        labels = [
            element.attributes.get(name, "")
            for element in page.walk()
            for name in ("aria-label", "placeholder")
        ]
        text = " ".join([*page.pieces(), *labels])
        for day in page.all("time"):
            text = text.replace(day.text, "")
        while (shorter := re.sub("⟦[^⟦⟧]*⟧", " ", text)) != text:
            text = shorter
        unmarked |= set(re.findall(r"[A-Za-z]{2,}", text))
    typed = set(re.findall(r"[A-Za-z]+", " ".join(re.findall("'([^']*)'", repr(SMALL_COURSE)))))
    assert unmarked - typed == {"Coursepath", "English", "Espa", "ol"}


@pytest.mark.parametrize(
    ("language", "finish"),
    [
        ("en-US", "Jan 15, 2030"),
        ("en-GB", "15 Jan 2030"),
        ("de", "15. Januar 2030"),
        ("ja", "2030年1月15日"),
    ],
)
@pytest.mark.slow
def test_dates_follow_the_readers_locale_while_untranslated_words_stay_english(visitor, language, finish):
    page = read(visitor.client.get(visitor.address("my_path"), headers={"Accept-Language": language}))
    assert f"Projected finish {finish}" in page.text
    assert page.one("html").attributes["lang"].startswith("en")


def test_errors_have_pages_in_plain_words(visitor, monkeypatch):
    expired = Client(enforce_csrf_checks=True).post("/accounts/login/")
    assert read(expired, 403).one("h1").text == "That form has expired"
    too_many = visitor.client.post(visitor.address("about_me"), {"known": ["git"] * 1001})
    assert read(too_many, 400).one("h1").text == "That request did not work"
    monkeypatch.setattr(path_views, "StudentOverview", lambda learner: 1 / 0)
    visitor.client.raise_request_exception = False
    assert read(visitor.client.get("/"), 500).one("h1").text == "Something went wrong"
