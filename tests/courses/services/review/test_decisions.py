import pytest

from courses.models import Path
from courses.services.enrolment.progress import complete_unit
from courses.services.errors import Conflict
from courses.services.paths.versions import published_path
from courses.services.review.decisions import (
    ReviewOutcome,
    approve_paths,
    move_step,
    remove_pin,
    restore_path,
)
from courses.services.runs.execution import work_until_idle
from courses.services.runs.scheduling import generate_paths, request_path
from sequencer.curriculum.findings import InvalidInput
from sequencer.curriculum.parts import Unit
from tests.courses.cast import add_unit, approve_all, change_unit, order_of, wish


def newest(learner):
    work_until_idle()
    return Path.objects.filter(learner=learner.pk, status__in=["waiting", "published"]).latest("pk")


def test_approval_records_who_and_counts_once(course, learner, owner, teammate):
    generate_paths(course)
    path = newest(learner)
    assert approve_paths([path.pk], actor=owner, note="Good") == ReviewOutcome(1, 0, 0)
    assert approve_paths([path.pk], actor=teammate) == ReviewOutcome(0, 0, 1)
    path.refresh_from_db()
    assert (path.status, path.version, path.decided_by, path.note) == ("published", 1, owner, "Good")


@pytest.mark.parametrize("what", ["course", "learner"])
def test_a_stale_path_is_not_approved(course, learner, owner, what):
    generate_paths(course)
    path = newest(learner)
    add_unit(course, Unit("tests")) if what == "course" else wish(learner, picks=["django"])
    assert approve_paths([path.pk], actor=owner) == ReviewOutcome(0, 1, 0)
    assert published_path(learner) is None


@pytest.mark.parametrize(
    ("code", "before", "place"), [("git", "html", 1), ("html", "css", 1), ("sql", None, 6)]
)
def test_a_dragged_unit_lands_where_it_was_dropped(live_learner, owner, code, before, place):
    expected = [other for other in order_of(newest(live_learner)) if other != code]
    expected.insert(place, code)
    move_step(newest(live_learner), code, before=before, actor=owner)
    assert order_of(newest(live_learner)) == expected


def test_a_pin_survives_a_fresh_plan_until_it_is_removed(live_learner, owner):
    original = order_of(newest(live_learner))
    move_step(newest(live_learner), "git", before="html", actor=owner)
    request_path(live_learner, fresh=True)
    order = order_of(newest(live_learner))
    assert order.index("git") < order.index("html")

    remove_pin(live_learner.pins.get())
    request_path(live_learner, fresh=True)
    assert order_of(newest(live_learner)) == original


def test_a_later_move_overrules_an_earlier_pin(live_learner, owner):
    move_step(newest(live_learner), "git", before="html", actor=owner)
    move_step(newest(live_learner), "git", before=None, actor=owner)
    assert order_of(newest(live_learner))[-1] == "git"
    assert [str(pin) for pin in live_learner.pins.all()] == ["Deployment before Git"]


def test_a_move_that_breaks_a_rule_is_refused_by_name(live_learner, owner):
    with pytest.raises(InvalidInput) as refusal:
        move_step(newest(live_learner), "deploy", before="html", actor=owner)
    assert "Flask" in str(refusal.value)
    assert not live_learner.pins.exists()


def test_an_old_path_cannot_be_dragged(live_learner, owner):
    old = newest(live_learner)
    wish(live_learner, picks=["django"])
    with pytest.raises(Conflict):
        move_step(old, "git", before="html", actor=owner)


def test_a_restored_order_stays(course, live_learner, owner):
    first = newest(live_learner)
    wish(live_learner, interests=["tools"])
    approve_all(course)
    assert order_of(newest(live_learner)) != order_of(first)
    complete_unit(live_learner, "http")

    restored = restore_path(first, actor=owner)
    assert (restored.kind, restored.decided_by) == ("restore", owner)
    assert (newest(live_learner).status, order_of(newest(live_learner))) == ("published", order_of(first)[1:])


def test_a_version_that_is_no_longer_valid_is_not_restored(course, live_learner, owner):
    first = newest(live_learner)
    change_unit(course, "sql", requires="git")
    repaired = newest(live_learner)
    with pytest.raises(InvalidInput, match="Version 1 is no longer valid"):
        restore_path(first, actor=owner)
    assert newest(live_learner) == repaired


def test_a_move_may_put_a_unit_ahead_of_its_pre_test(course, live_learner, owner):
    change_unit(course, "git", tests_out=("sql",))
    order = order_of(newest(live_learner))
    assert order.index("git") < order.index("sql")
    move_step(newest(live_learner), "sql", before="git", actor=owner)
    order = order_of(newest(live_learner))
    assert order.index("sql") < order.index("git")
