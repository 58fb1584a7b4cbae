import csv
import io
import zipfile
from dataclasses import replace
from datetime import timedelta

import pytest
from django.urls import reverse

from courses.admin.review import paths, plan_pages
from courses.models import Path
from courses.services.authoring.courses import edit_course
from courses.services.enrolment.learners import enrol, unenrol
from courses.services.runs.execution import work_until_idle
from courses.services.runs.scheduling import generate_paths
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Unit
from tests.courses.cast import add_unit, approve_all, change_unit, current, order_of, rename, wish


@pytest.fixture
def published(live_learner):
    return live_learner.paths.get()


@pytest.fixture
def waiting(live_learner):
    wish(live_learner, goals=["git"], minutes_per_week=120)
    work_until_idle()
    return live_learner.paths.waiting().get()


def test_a_waiting_path_shows_its_reasons_changes_comparison_and_solver(desk, waiting):
    text = desk.get("path", waiting).text
    assert "What approving changes Open the published path Brings the goal “Git” forward." in text
    assert "Moved: Git Goals come first, so it is brought forward. 5 2" in text
    assert "Study time to goal2 h5 h" in text
    assert "GoalsGit" in text
    assert "Solver details Algorithm" in text
    assert "1 HTTP Your goal Git needs it." in text
    assert "It is your goal. Goals come first, so it is brought forward." in text
    assert "Compared with the default path" in text
    assert "required part" not in text


def test_the_differences_are_drawn_and_a_long_list_is_folded_until_a_row_is_asked_for(
    desk, waiting, monkeypatch
):
    monkeypatch.setattr(paths, "MAX_STEPS_UNFOLDED", 3)
    page = desk.get("path", waiting)
    assert [shape.kind for shape in page.context["shapes"]] == ["same", "same", "same", "moved"]
    assert page.context["shapes"][-1].points == "57.14,0 71.43,0 28.57,100 14.29,100"
    assert b'fold" open' not in page.content
    assert b'fold" open' in desk.get("newest_path", waiting.learner, unit="git").content


def test_a_due_date_that_cannot_be_met_is_a_warning_and_a_badge(desk, course, waiting, live_learner):
    change_unit(course, "deploy", due=course.today() + timedelta(1))
    work_until_idle()
    page = desk.get("newest_path", live_learner)
    assert "1 warning" in page.text
    assert [row.step.code for row in page.context["rows"] if row.is_late] == ["deploy"]


def test_approving_leads_on_to_the_next_path_and_at_last_to_the_queue(desk, course, learner, make_user):
    enrol(course, [make_user("classmate")])
    wish(learner, goals=["git"])
    generate_paths(course)
    work_until_idle()
    first = learner.paths.get()
    classmates = Path.objects.get(learner__user__username="classmate")
    page = desk.post("path", first, verdict="yes", selected=first.pk)
    assert page.context["path"] == classmates
    page = desk.get("path", classmates)
    assert "Approve all 2 with this cause" in page.text
    page = desk.post("path", page.context["path"], verdict="yes_to_all", everything=page.context["group_ids"])
    assert "No path waits for review" in page.text
    assert Path.objects.published().count() == 3


def test_a_stale_path_offers_no_approval_and_refuses_one(desk, course, waiting):
    add_unit(course, Unit("tests"))
    page = desk.post("path", waiting, verdict="yes", selected=waiting.pk)
    assert "This path is out of date, so it cannot be approved." in page.text
    assert b'name="verdict"' not in page.content
    assert b"draggable" not in page.content
    assert Path.objects.get(pk=waiting.pk).status == "waiting"


def test_a_move_pins_the_unit_and_leads_to_its_row_in_the_new_path(
    desk, published, live_learner, monkeypatch
):
    monkeypatch.setattr(plan_pages, "STEPS_PER_PAGE", 2)
    assert "Waiting for its turn" in desk.post("path_move", published, unit="git", before="css").text
    assert "HX-Refresh" not in desk.poll("newest_path", live_learner).headers
    work_until_idle()
    assert desk.poll("newest_path", live_learner).headers["HX-Refresh"] == "true"
    page = desk.get("newest_path", live_learner, unit="git")
    assert page.redirect_chain[-1][0].endswith("?page=2#step-3")
    assert [row.step.code for row in page.context["rows"]] == ["git", "css"]
    assert page.context["after_page"] == "sql"
    assert "Git before CSS Remove" in page.text


def test_a_deleted_unit_keeps_its_title_for_the_instructor_and_the_student(desk, course, published, client):
    change_unit(course, "git", title="Git <b>basics</b>")
    edit_course(course, lambda old: replace(old, units=[unit for unit in old.units if unit.code != "git"]))
    approve_all(course)
    assert "Git <b>basics</b> Deleted" in desk.get("path", published).text
    client.force_login(published.learner.user, "django.contrib.auth.backends.ModelBackend")
    assert "Git &lt;b&gt;basics&lt;/b&gt;" in client.get(reverse("my_path", args=[course.pk])).text


def test_a_path_says_which_pins_it_does_not_follow(desk, published):
    desk.post("path_move", published, unit="git", before="css")
    page = desk.get("path", published)
    assert "Git before CSS Not followed by this path" in page.text
    assert not any(row.is_pinned for row in page.context["rows"])


def test_a_pin_outlasts_a_fresh_plan_until_it_is_removed(desk, course, published, live_learner):
    def order_after_a_fresh_plan():
        desk.post("student_replan", live_learner, fresh="")
        approve_all(course)
        return order_of(live_learner.paths.published().get())

    desk.post("path_move", published, unit="git", before="html")
    order = order_after_a_fresh_plan()
    assert order.index("git") < order.index("html")
    desk.post("pin_remove", live_learner.pins.get())
    assert order_after_a_fresh_plan() == order_of(published)


@pytest.mark.parametrize(
    ("unit", "before", "refusal"),
    [
        ("deploy", "flask", "“Deployment” needs “Flask” or “Django” first."),
        ("css", "html", "because the group “Pages” is taken in order"),
        ("http", "", "because the group “Basics” comes before everything else"),
        ("no\0such", "css", "not among those left"),
    ],
)
def test_a_move_that_breaks_a_rule_is_refused_by_name(desk, published, live_learner, unit, before, refusal):
    assert refusal in desk.post("path_move", published, unit=unit, before=before).text
    assert not live_learner.pins.exists()


def test_an_earlier_version_is_restored_with_a_note(desk, course, published, waiting):
    approve_all(course)
    assert "Restore this version" in desk.get("path", published).text
    page = desk.post("path_restore", published, note="As before")
    assert "Restored version 1" in page.text
    assert (order_of(page.context["path"]), page.context["path"].note) == (order_of(published), "As before")


def test_a_version_that_is_no_longer_valid_says_why_and_is_not_restored(desk, course, published):
    change_unit(course, "html", requires="git")
    approve_all(course)
    text = desk.get("path", published).text
    assert "cannot be restored" in text
    assert "“HTML” needs “Git” first." in text
    assert "Version 1 is no longer valid." in desk.post("path_restore", published).text


def test_the_history_leaves_out_old_versions_that_only_moved_dates(desk, course, live_learner):
    for minutes in (60, 120):
        wish(live_learner, minutes_per_week=minutes)
        work_until_idle()

    def versions(**query):
        return [path.version for path in desk.get("student", live_learner, **query).context["page"]]

    assert (versions(), versions(routine=1)) == ([3, 1], [3, 2, 1])
    assert [path.learner.is_default for path in desk.get("course_history", default=1).context["page"]] == [
        True
    ]


@pytest.mark.slow
def test_every_path_still_opens_and_downloads_after_the_course_is_rebuilt(
    desk, course, waiting, live_learner
):
    rename(course, "git", "version-control")
    edit_course(course, lambda old: Curriculum(code="web", units=(Unit("version-control"), Unit("new"))))
    for _ in ("before the re-plan", "after it"):
        for path in Path.objects.all():
            assert "Units, in order" in desk.get("path", path).text
            for name in ("path_csv", "path_cartridge"):
                assert desk.client.get(desk.address(name, path)).status_code == 200
        work_until_idle()


def test_the_path_of_a_student_who_left_can_be_read_but_not_changed(
    desk, course, published, waiting, live_learner
):
    approve_all(course)
    unenrol(live_learner)
    assert b"draggable" not in desk.get("path", waiting).content
    assert "Restore this version" not in desk.get("path", published).text
    assert "off the course" in desk.post("path_move", waiting, unit="sql", before="html").text
    assert not live_learner.pins.exists()


def test_titles_and_names_stay_text(desk, course, live_learner, student):
    student.first_name = "<i>name"
    student.save()
    change_unit(course, "git", title='<i>"title')
    wish(live_learner, goals=["git"], interests=["<i>topic"])
    work_until_idle()
    pages = [desk.get("newest_path", live_learner), desk.get("student", live_learner)]
    pages += map(desk.get, ["course_review", "course_students", "course_history"])
    for page in pages:
        assert "<i>name" in page.text
        assert b"<i>" not in page.content


def test_a_path_downloads_as_a_spreadsheet(desk, published):
    response = desk.client.get(desk.address("path_csv", published))
    assert response["Content-Disposition"] == 'attachment; filename="web-student-v1.csv"'
    rows = csv.DictReader(io.StringIO(response.content.decode("utf-8-sig")))
    assert [row["code"] for row in rows] == order_of(published)


def test_a_cartridge_leads_to_the_students_unit_pages(desk, course, published):
    with zipfile.ZipFile(
        io.BytesIO(desk.client.get(desk.address("path_cartridge", published)).content)
    ) as files:
        contents = b"".join(map(files.read, files.namelist())).decode()
    assert (
        "http://testserver" + reverse("my_unit", args=[course.pk, current(course).unit_ids["git"]])
        in contents
    )
