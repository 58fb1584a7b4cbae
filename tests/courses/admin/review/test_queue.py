from dataclasses import replace

import pytest

from courses.admin.review import queue
from courses.models import Batch, Path
from courses.services.authoring.courses import create_course, edit_course
from courses.services.enrolment.learners import enrol
from courses.services.runs.execution import work_until_idle
from courses.services.runs.scheduling import generate_paths
from courses.services.status import class_list
from sequencer import Unit
from tests.courses.admin.clerk import Clerk
from tests.courses.cast import SMALL_COURSE, add_unit, approve_all, wish
from tests.courses.crowd import add_crowd, queries_of


@pytest.fixture
def waiting(course, learner, make_user):
    """The student's unusual path. The default path and a classmate's wait too, in one order."""
    enrol(course, [make_user("classmate")])
    wish(learner, picks=["django"])
    generate_paths(course)
    work_until_idle()
    return learner.paths.get()


def test_a_course_without_paths_says_how_to_get_them(desk):
    assert "No paths yet" in desk.get("course_review").text


def test_first_paths_are_one_decision_with_the_default_path_first(desk, waiting):
    text = desk.get("course_review").text
    assert "First paths · 3 paths" in text
    assert (
        "Default path A first path, of 7 units. "
        "student A first path, of 7 units. Adds “Django”, which the student picked. Leaves out “Flask”"
        in text
    )


def test_a_row_says_what_changes_against_the_path_that_the_student_has(desk, course, live_learner):
    wish(live_learner, picks=["django"])
    approve_all(course)
    wish(live_learner, picks=["django"], goals=["git"])
    work_until_idle()
    text = desk.get("course_review").text
    assert "Students’ own wishes · 1 path" in text
    assert "student Brings the goal “Git” forward. Note" in text


def test_a_row_follows_a_default_path_that_is_published_after_it(desk, course, waiting):
    assert "The default path is ready." in desk.get("course_review").text
    default = Path.objects.get(learner__is_default=True)
    text = desk.post("course_review", verdict="yes", selected=default.pk).text
    assert "student Adds “Django”" in text
    assert "The default path is ready." not in text


def test_a_course_made_here_is_live_after_one_press(owner):
    clerk = Clerk(owner)
    clerk.open("course_add").press("Create the course", title="Made here")
    course = owner.courses_taught.get()
    add_unit(course, Unit("first"))
    work_until_idle()
    assert "Live" not in clerk.open("index").text
    clerk.open("course", course).press("Publish the default path")
    assert "Live" in clerk.open("index").text
    assert course.approve_routine


def test_a_row_gives_its_first_warning(desk, course, live_learner):
    wish(live_learner, goals=["git"], interests=["cookery"])
    work_until_idle()
    text = desk.get("course_review").text
    assert "Paths with warnings · 1 path" in text
    assert "Warning No unit has the topic “cookery”" in text


def test_a_whole_cause_is_approved_with_a_note_also_beyond_the_listed_rows(desk, waiting, owner, monkeypatch):
    monkeypatch.setattr(queue, "ROWS_OF_A_CAUSE", 1)
    [card] = desk.get("course_review").context["cards"]
    assert len(card.rows) == 1
    assert len(desk.get("course_review", cause="first").context["cards"][0].rows) == 3
    text = desk.post("course_review", verdict="yes_to_all", everything=card.ids, note="Fine").text
    assert "Approved and published 3 paths." in text
    assert list(Path.objects.published().values_list("decided_by", "note")) == [(owner.pk, "Fine")] * 3


def test_a_rejection_is_in_the_history_with_its_note(desk, waiting):
    assert (
        "Rejected 1 path."
        in desk.post("course_review", verdict="no", selected=waiting.pk, note="<b>No</b>").text
    )
    assert "student Rejected path New plan<b>No</b> owner" in desk.get("course_history").text


def test_approve_all_leaves_out_what_arrived_after_the_page_was_made(desk, waiting, learner):
    everything = desk.get("course_review").context["cards"][0].ids
    wish(learner, goals=["git"])
    work_until_idle()
    text = desk.post("course_review", verdict="yes_to_all", everything=everything).text
    assert "Approved and published 2 paths. 1 path was left alone" in text
    assert not learner.paths.published().exists()


def test_a_path_that_went_stale_under_the_open_page_is_not_approved(desk, waiting, learner):
    wish(learner, goals=["git"])
    text = desk.post("course_review", verdict="yes", selected=waiting.pk).text
    assert "1 path was not approved" in text
    assert "1 path is out of date" in text
    assert not Path.objects.published().exists()


def test_paths_of_another_course_cannot_be_slipped_into_the_selection(desk, outsider):
    generate_paths(create_course(SMALL_COURSE, outsider))
    work_until_idle()
    desk.post("course_review", verdict="yes", selected=Path.objects.get().pk)
    assert Path.objects.get().status == "waiting"


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        ({"selected": []}, "Nothing is selected"),
        ({"selected": "1,x"}, "could not be read"),
        ({"selected": "9" * 30}, "could not be read"),
        ({"verdict": "maybe"}, "Select a valid choice"),
        ({"note": "a\0b"}, "Null characters"),
        ({"note": "a" * 2001}, "at most 2000"),
    ],
)
def test_a_bad_verdict_is_explained_and_decides_nothing(desk, waiting, data, complaint):
    posted = {"verdict": "yes", "selected": waiting.pk, "cause": "first"} | data
    assert complaint in desk.post("course_review", **posted).text
    assert Path.objects.waiting().count() == 3


def test_claims_are_answered_in_bulk(desk, course, learner):
    edit_course(course, lambda curriculum: replace(curriculum, confirm_known=True))
    wish(learner, known=["git", "sql", "http"])
    assert "3 claims of “I already know this” wait" in desk.get("course_review").text
    page = desk.get("course_claims").context
    assert "Declined 1 claim." in desk.post("course_claims", verdict="no", selected=page["page"][0].pk).text
    text = desk.post("course_claims", verdict="yes_to_all", everything=page["everything"]).text
    assert "Accepted 2 claims. 1 claim no longer waited." in text
    marks = dict(learner.marks.values_list("unit__code", "kind"))
    assert marks == {"git": "known", "sql": "known", "http": "declined"}


@pytest.mark.slow
def test_lists_take_the_same_queries_for_3_students_as_for_300(
    desk, course, live_learner, owner, monkeypatch
):
    def class_page(min_class_to_store):
        """A large class's statuses are stored, and a small one's are not. Each way is tried at both sizes."""
        monkeypatch.setattr(class_list, "_MIN_CLASS_TO_STORE", min_class_to_store)
        return queries_of(desk.client, desk.address("course_students"))

    def counts():
        batch = Batch.objects.filter(runs__status="failed").last()
        addresses = {
            name: desk.address(name) for name in ("course_review", "course_claims", "course_history")
        }
        addresses |= {
            "batches": desk.address("course_runs"),
            "runs": desk.address("course_runs", single=1),
            "batch": desk.address("batch", batch),
            "path": desk.address("path", Path.objects.waiting().current().last()),
        }
        pages = {name: queries_of(desk.client, address) for name, address in addresses.items()}
        return pages | {"class, stored": class_page(1), "class, not stored": class_page(1000)}

    add_crowd(course, 3, owner)
    few = counts()
    add_crowd(course, 297, owner)
    assert counts() == few
