"""Deleting a unit or a group."""

import pytest

from courses.models import Mark
from courses.services.authoring.courses import edit_course
from courses.services.enrolment.progress import complete_unit, waive_unit
from courses.services.errors import ProgressAtStake
from courses.services.runs.execution import work_until_idle
from sequencer.curriculum.editing import remove_units
from sequencer.curriculum.rules.text import format_rule
from tests.courses.cast import SMALL_COURSE, change_unit, current, order_of, wish
from tests.courses.results_cast import done_by, report


@pytest.fixture
def delete(desk, row):
    def confirm(route, code, **data):
        return desk.post(route, row(code), seen=desk.get(route, row(code)).context["deletion"].key, **data)

    return confirm


def rule(course, code):
    return format_rule(current(course).curriculum.unit_by_code[code].requires)


@pytest.mark.slow
def test_the_page_shows_the_rules_and_progress_at_stake_and_deletes_nothing(desk, course, row, live_learner):
    wish(live_learner, goals=["django"])
    waive_unit(live_learner, "django")
    page = desk.get("unit_delete", row("django"))
    assert "it is waived for 1 student" in page.text
    assert "Reconnect them" in page.text
    [rewrite] = page.context["rewrites"]
    assert rewrite.link.code == "deploy"
    assert rewrite[2:] == ("“Flask” or “Django”", "“Flask”", "“Flask” or “SQL”")
    assert current(course).curriculum == SMALL_COURSE


@pytest.mark.parametrize(("reconnect", "afterwards"), [("yes", "flask or sql"), ("no", "flask")])
def test_dependants_get_the_rule_that_was_shown(course, delete, reconnect, afterwards):
    assert "Deleted “Django”." in delete("unit_delete", "django", reconnect=reconnect).text
    assert rule(course, "deploy") == afterwards


@pytest.mark.slow
def test_nobody_is_left_locked_behind_deleted_units(course, delete, live_learner):
    for code in ("flask", "django", "http"):
        assert "Deleted" in delete("unit_delete", code, reconnect="no").text
    work_until_idle()
    assert rule(course, "deploy") == ""
    assert current(course).errors == ()
    assert sorted(order_of(live_learner.paths.published().get())) == ["css", "deploy", "git", "html", "sql"]


def test_progress_that_arrives_after_the_look_stops_the_deletion(desk, row, live_learner):
    seen = desk.get("unit_delete", row("http")).context["deletion"].key
    complete_unit(live_learner, "http")
    page = desk.post("unit_delete", row("http"), seen=seen)
    assert "Nothing was deleted" in page.text and "1 student has completed it" in page.text
    assert Mark.objects.count() == 1

    desk.post("unit_delete", row("http"), seen=page.context["deletion"].key)
    assert Mark.objects.count() == 0


def test_a_rule_that_arrives_after_the_look_stops_the_deletion(desk, course, row):
    seen = desk.get("unit_delete", row("git")).context["deletion"].key
    change_unit(course, "css", requires="git")
    assert "Nothing was deleted" in desk.post("unit_delete", row("git"), seen=seen).text
    assert rule(course, "css") == "git"


def test_a_deleted_group_leaves_its_units_and_their_progress(course, delete, live_learner):
    change_unit(course, "git", requires="pages")
    waive_unit(live_learner, "html")
    delete("group_delete", "pages")
    assert rule(course, "git") == "html and css"
    assert current(course).curriculum.unit_by_code["html"].group is None
    assert live_learner.marks.get().unit.code == "html"


def test_a_failure_is_progress_that_no_edit_erases_unasked(desk, course, row, learner, delete):
    report(learner, "git", passed=False)
    with pytest.raises(ProgressAtStake):
        edit_course(course, lambda curriculum: remove_units(curriculum, ["git"], reconnect=False))
    assert "1 result is recorded for it" in desk.get("unit_delete", row("git")).text
    delete("unit_delete", "git")
    assert not learner.results.exists()


def test_deleting_a_pre_test_says_that_it_brings_back_what_was_skipped(desk, course, row, learner, delete):
    change_unit(course, "git", tests_out=("sql",))
    report(learner, "git", passed=True)
    assert done_by(learner) == {"git", "sql"}
    assert "come back into their paths" in desk.get("unit_delete", row("git")).text
    delete("unit_delete", "git")
    assert done_by(learner) == set()
