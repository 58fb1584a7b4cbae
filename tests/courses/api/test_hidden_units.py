"""Hides units that are in published paths, and shows them again, as other systems and instructors see it."""

import json

import pytest

from courses.models import Learner
from courses.services.enrolment.progress import complete_unit
from courses.services.paths.versions import published_path
from courses.services.review.decisions import restore_path
from courses.services.runs.execution import work_until_idle
from courses.services.status.progress import class_progress
from sequencer.curriculum.findings import InvalidInput
from tests.courses.admin.clerk import Clerk
from tests.courses.cast import approve_all, change_unit, order_of, publish_all, wish

ANN = "courses/web/learners/ann/"


@pytest.fixture
def ann(api, course):
    api.put(ANN, {"completed": ["http"]})
    publish_all(course)
    return Learner.objects.get(lms_id="ann")


def hide(course, *codes, hidden=True):
    for code in codes:
        change_unit(course, code, hidden=hidden)


def overview_of(learner):
    learner = Learner.objects.get(pk=learner.pk)
    (row,) = class_progress(learner.course, Learner.objects.filter(pk=learner.pk))
    return len(row.done), len(row.remaining), row.next_unit.code


@pytest.mark.parametrize("is_replanned", [False, True])
@pytest.mark.slow
def test_what_goes_to_students_names_no_hidden_unit(api, course, owner, ann, is_replanned):
    hide(course, "http", "html")
    if is_replanned:
        work_until_idle()
    clerk = Clerk(owner)
    texts = [clerk.client.get(clerk.address("path_csv", course, published_path(ann))).content.decode()]
    for address in (f"{ANN}path/", f"{ANN}next/", "courses/web/default-path/"):
        texts.append(json.dumps(api.get(address).json() | {"basis": None}))  # That records old inputs.
    for text in texts:
        assert "css" in text and "html" not in text.lower() and "http" not in text.lower()


def test_the_class_overview_counts_as_the_students_page_does(api, course, ann):
    hide(course, "http", order_of(published_path(ann))[0])
    own = api.get(f"{ANN}next/").json()
    assert overview_of(ann) == (own["done"], own["remaining"], own["next"]["code"])
    assert own["done"] == 0


def test_showing_units_again_brings_back_the_progress_and_the_order(api, course, ann):
    order, overview = order_of(published_path(ann)), overview_of(ann)
    hide(course, "http", "css")
    approve_all(course)
    assert api.get(f"{ANN}completions/http/").status_code == 200
    hide(course, "http", "css", hidden=False)
    approve_all(course)
    assert (order_of(published_path(ann)), overview_of(ann)) == (order, overview)


def test_the_health_page_and_the_graph_mark_hidden_and_extra_units(course, owner):
    hide(course, "git")
    change_unit(course, "sql", extra=True)
    clerk = Clerk(owner)
    assert {"Git hidden", "SQL extra"} <= {row[0] for row in clerk.open("course_health", course).rows}
    assert "Extra: SQL" in clerk.open("course_graph", course).text


def test_a_version_with_a_hidden_unit_is_not_restored(course, owner, ann):
    old = published_path(ann)
    hide(course, "git")
    approve_all(course)
    with pytest.raises(InvalidInput, match="hidden"):
        restore_path(old, actor=owner)


def test_hiding_the_last_required_unit_finishes_the_course_although_a_pick_is_left(course, live_learner):
    wish(live_learner, picks=("flask", "django"))
    for code in ("http", "html", "css", "sql", "flask", "deploy"):
        complete_unit(live_learner, code)
    for hidden in (True, False):
        hide(course, "git", hidden=hidden)
        approve_all(course)
        assert "django" in order_of(published_path(live_learner))
        assert (Learner.objects.get(pk=live_learner.pk).completed_at is not None) == hidden
