"""An adviser's moves, the table of demand, and the settings."""

import csv
import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from playwright.sync_api import expect

from courses.models import Learner, Path
from courses.services.enrolment.learners import enrol
from courses.services.enrolment.progress import complete_unit
from courses.services.paths.versions import published_path
from courses.services.review.decisions import faults_of
from courses.services.review.term_demand import demand_in
from courses.services.runs.execution import work_until_idle
from tests.courses.cast import approve_all, current, publish_all
from tests.courses.terms.degree import DATED, FIRST_PLAN, terms_of
from tests.courses.views.visitor import read


@pytest.fixture
def ask(desk):
    """Sends the owner's request, plays the worker, and returns the page that they end up on."""

    def send(name, *arguments, **data):
        address = desk.address(name, *arguments)
        if data:
            address = desk.client.post(address, data)["Location"]
        work_until_idle()
        return read(desk.client.get(address, follow=True))

    return send


def move(ask, learner, code, term):
    return ask("term_move", published_path(learner), unit=code, term=term)


def test_a_move_is_pinned_and_published_without_review_and_can_be_undone(ask, live_learner):
    page = move(ask, live_learner, "m2", 4)
    assert terms_of(live_learner) == FIRST_PLAN | {"m2": 4, "m3": 5}
    assert not Path.objects.waiting().exists()
    assert "Analysis in term 4" in page.text
    assert "From term 3 to 5 Topology" in page.text

    page = ask("term_move_undo", published_path(live_learner), undo="")
    assert terms_of(live_learner) == FIRST_PLAN
    assert Learner.objects.get(pk=live_learner.pk).term_pins == {}
    assert "Undo the move" not in page.text


def test_undoing_a_second_move_brings_the_first_pin_back(ask, live_learner):
    move(ask, live_learner, "w", 2)
    move(ask, live_learner, "w", 3)
    assert "Writing in term 2" in ask("term_move_undo", published_path(live_learner), undo="").text
    assert "Writing in term" not in ask("term_pin_remove", live_learner, unit="w").text
    assert terms_of(live_learner)["w"] == 2


@pytest.mark.parametrize(
    ("code", "term", "rule"),
    [("m2", 3, "offered only in spring"), ("m3", 2, "has to follow Analysis"), ("m3", 0, "Choose a unit")],
)
def test_a_refused_move_names_its_rule(ask, live_learner, code, term, rule):
    assert rule in move(ask, live_learner, code, term).one(".error").text
    assert Learner.objects.get(pk=live_learner.pk).term_pins == {}


def test_a_version_whose_terms_break_a_pin_cannot_be_restored(ask, live_learner):
    first = published_path(live_learner)
    move(ask, live_learner, "w", 3)
    assert any("Writing" in str(fault) for fault in faults_of(Path.objects.get(pk=first.pk)))
    assert "no longer the newest" in ask("term_move", first, unit="e", term=1).text


def test_demand_lines_students_up_by_the_term_that_they_are_in(ask, client, course, live_learner, make_user):
    def count_queries():
        with CaptureQueriesContext(connection) as queries:
            demand_in(course)
        return len(queries)

    before = count_queries()
    enrol(course, [make_user("second"), make_user("third")])
    for code in ("m1", "w", "m2", "e"):
        complete_unit(live_learner, code)
    approve_all(course)
    assert count_queries() == before

    assert [cell.text for cell in ask("course_terms").all("tr")[-2].all("td")] == ["1", "", "2"]
    content = client.get(reverse("admin:course_terms_csv", args=[course.pk])).content.decode("utf-8-sig")
    rows = list(csv.reader(io.StringIO(content)))
    assert rows[0][3:] == ["Autumn, now", "Spring, in 1 term", "Autumn, in 2 terms"]
    assert {row[0]: row[3:] for row in rows}["m3"] == ["1", "0", "2"]


@pytest.mark.parametrize("course", [{"terms": DATED}], indirect=True)
def test_demand_goes_by_the_calendar_where_terms_have_dates(course, learner, make_user):
    [later] = enrol(course, [make_user("later")])
    Learner.objects.filter(pk=later.pk).update(enrolled_at="2091-08-01T12:00Z")
    publish_all(course)
    demand = demand_in(course)
    assert [term.starts.year for term in demand.terms] == [2090, 2091, 2091, 2092, 2092]
    assert demand.students == [1, 1, 2, 1, 1]


@pytest.mark.parametrize("course", [{"terms": None}], indirect=True)
def test_the_settings_suggest_terms_and_leave_them_off(ask, course):
    inputs = [element.attributes for element in ask("course_settings").all("input")]
    values = [(attributes.get("name"), attributes.get("value")) for attributes in inputs]
    assert ("terms_max_credits", "18") in values
    assert [value for name, value in values if name == "terms_cycle_name"] == ["Autumn", "Spring", ""]
    assert "checked" not in next(attributes for attributes in inputs if attributes.get("name") == "terms")
    assert current(course).curriculum.terms is None


@pytest.mark.django_db(transaction=True)
def test_a_unit_is_dragged_to_another_term(page, visit, check_accessibility, live_learner):
    visit("path", published_path(live_learner))
    check_accessibility()
    page.locator(".unit", has_text="Writing").drag_to(page.locator("[data-term='3'] header"))
    expect(page.get_by_text("Waiting for its turn")).to_be_visible()
    work_until_idle()
    assert terms_of(live_learner)["w"] == 3
