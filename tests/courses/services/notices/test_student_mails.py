"""What students are told by mail, and what they are not."""

from dataclasses import replace
from datetime import date

import pytest
from django.contrib.auth.models import User
from django.db import transaction
from django.utils import translation

from courses.models import Course, Learner, MailEvent, Mark, Path
from courses.services.accounts.addresses import forget_verification, mark_verified
from courses.services.authoring.courses import create_course, edit_course
from courses.services.enrolment.claims import decide_claims
from courses.services.enrolment.extensions import remove_extension, set_extension
from courses.services.enrolment.learners import enrol
from courses.services.enrolment.progress import complete_unit, reopen_unit, waive_unit, withdraw_waiver
from courses.services.gradebook.allowances import NewDates, extend_for_each, undo, waive_for_each
from courses.services.notices.preferences import save_preference
from courses.services.notices.queueing import gather_events
from courses.services.review.decisions import reject_paths
from courses.services.runs.execution import work_until_idle
from courses.services.student.notices import dismiss_changes
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.study_time import Extension
from sequencer.curriculum.terms import Terms
from tests.courses.cast import add_unit, approve_all, change_unit, current, publish_all, wish


def edit(course, **fields):
    edit_course(course, lambda curriculum: replace(curriculum, **fields))


def test_a_first_path_is_announced(server, course, learner, deliver):
    mark_verified(learner.user, "student@example.edu", how="in a test")
    publish_all(course)
    (mail,) = deliver()
    assert (mail["To"], mail["Subject"]) == ("student@example.edu", "Small web course: your path is ready")
    assert f"https://paths.example.edu/courses/{course.pk}/" in mail.get_content()


def test_nothing_from_before_mail_was_on_is_sent(reader, deliver):
    assert reader.paths.published().exists()
    assert deliver() == []


@pytest.mark.slow
def test_changes_in_a_short_time_make_one_mail(course, reader, deliver):
    add_unit(course, Unit("tls", "TLS"))
    assert deliver(minutes=6) == []
    add_unit(course, Unit("dns", "DNS"))
    assert deliver(minutes=6) == []
    (mail,) = deliver(minutes=6)
    assert {"Added:", "- TLS", "- DNS"} <= set(mail.get_content().splitlines())
    assert deliver() == []


def test_a_deleted_unit_is_counted_and_not_named(course, reader, deliver):
    edit(course, units=tuple(unit for unit in current(course).curriculum.units if unit.code != "git"))
    text = deliver()[0].get_content().partition("Open your path")[0]
    assert "1 unit of your path is no longer in the course." in text
    assert "git" not in text.lower()


def test_changes_that_undo_each_other_make_no_mail(reader, deliver):
    waive_unit(reader, "git")
    withdraw_waiver(reader, "git")
    assert MailEvent.objects.count() == 2
    assert deliver() == []


def test_bulk_changes_are_told_unless_they_are_undone(course, reader, deliver):
    dates = NewDates(due=date(2030, 2, 1))
    undo(course, extend_for_each(course, [reader], ["sql"], dates))
    undo(course, waive_for_each(course, [reader], ["git"]))
    assert deliver() == []
    extend_for_each(course, [reader], ["sql"], dates)
    waive_for_each(course, [reader], ["git"])
    text = deliver()[0].get_content()
    assert "“SQL” is now due on Feb 1, 2030." in text
    assert "“Git” is waived" in text


def test_own_ticks_make_no_mail(reader, deliver):
    complete_unit(reader, "http")
    assert deliver() == []
    reopen_unit(reader, "http")
    assert deliver() == []


def test_changes_that_the_student_has_dismissed_are_not_mailed(course, reader, deliver):
    add_unit(course, Unit("tls", "TLS"))
    work_until_idle()
    dismiss_changes(reader, reader.paths.published().get().version)
    assert MailEvent.objects.exists()
    assert deliver() == []


@pytest.mark.slow
def test_a_rejection_comes_without_its_note_and_an_approval_with_changes(course, owner, reader, deliver):
    wish(reader, picks={"django"})
    work_until_idle()
    reject_paths(Path.objects.waiting().values_list("pk", flat=True), actor=owner, note="Between colleagues")
    (mail,) = deliver()
    assert mail["Subject"] == "Small web course: your new path was not approved"
    assert "did not approve" in mail.get_content()
    assert "Between colleagues" not in mail.get_content()

    wish(reader, picks={"django"}, goals={"deploy"})
    approve_all(course)
    (mail,) = deliver()
    assert mail["Subject"] == "Small web course: your new path is approved"
    assert "Django" in mail.get_content()


def test_claims_waivers_and_extensions_are_told(course, reader, deliver):
    ids = current(course).unit_ids
    for code, accept in [("http", True), ("html", False)]:
        claim = reader.marks.create(unit_id=ids[code], kind=Mark.Kind.CLAIMED)
        decide_claims(course, [claim.pk], accept=accept)
    waive_unit(reader, "git")
    set_extension(reader, "sql", Extension(due=date(2030, 2, 1)))
    (mail,) = deliver()
    text = mail.get_content()
    assert "confirmed that you already know “HTTP”" in text
    assert "“HTML”. Your instructor did not confirm it." in text
    assert "“Git” is waived" in text
    assert "“SQL” is now due on Feb 1, 2030." in text
    remove_extension(reader, "sql")
    assert "“SQL” no longer has a due date." in deliver()[0].get_content()


def test_a_unit_that_moves_to_another_term_is_told(server, owner, student, deliver):
    units = (Unit("a", "Algebra", credits=5), Unit("b", "Biology", credits=5, requires="a"))
    terms = Terms(cycle=("autumn", "spring"), max_credits=10)
    course = create_course(Curriculum(code="bsc", units=units, terms=terms, review="auto"), owner)
    enrol(course, [student])
    publish_all(course)
    deliver()
    mark_verified(student, "student@example.edu", how="in a test")
    change_unit(course, "b", offered=("autumn",))
    assert "“Biology” moves from term 2 to term 3 (autumn)." in deliver()[0].get_content()


@pytest.mark.slow
def test_a_unit_that_is_hidden_by_the_time_of_sending_is_not_named(course, reader, deliver):
    save_preference(reader.user, wants_week=True)
    add_unit(course, Unit("exam", "Secret exam", due=date(2030, 1, 9)))
    add_unit(course, Unit("tls", "TLS"))
    work_until_idle()
    set_extension(reader, "exam", Extension(due=date(2030, 1, 10)))
    work_until_idle()
    change_unit(course, "exam", hidden=True)
    texts = [mail.get_content() for mail in deliver()]
    assert len(texts) == 2
    assert "Added: - TLS" in " ".join("".join(texts).split())
    assert "exam" not in "".join(texts).replace("example", "")


@pytest.mark.parametrize("cause", ["archived", "closed", "taken off", "unverified", "opted out"])
def test_who_may_get_mail_is_checked_at_sending_time(course, reader, deliver, clock, cause):
    waive_unit(reader, "git")
    clock.advance(minutes=11)
    gather_events()
    {
        "archived": lambda: Course.objects.update(archived_at=clock.now),
        "closed": lambda: User.objects.filter(pk=reader.user_id).update(is_active=False),
        "taken off": lambda: Learner.objects.filter(pk=reader.pk).update(is_active=False),
        "unverified": lambda: forget_verification(reader.user),
        "opted out": lambda: save_preference(reader.user, wants_changes=False),
    }[cause]()
    assert deliver() == []
    assert set(reader.mails.values_list("status", flat=True)) == {"skipped"}


def test_a_change_that_is_rolled_back_is_not_told(reader):
    with transaction.atomic():
        waive_unit(reader, "git")
        assert MailEvent.objects.exists()
        transaction.set_rollback(True)
    assert not MailEvent.objects.exists()


@pytest.mark.parametrize("title", ["=?utf-8?q?Paid?= <R&D> %(x)s", "Año\u2028Bcc: x@example.edu " + "é" * 90])
def test_a_title_stays_text(reader, deliver, title):
    waive_unit(reader, "git")
    work_until_idle()
    Course.objects.update(title=title)
    (mail,) = deliver()
    plain = " ".join(title.split())
    assert mail["Subject"] == f"{plain}: a decision from your instructor"
    assert plain in mail.get_content()
    assert mail["Bcc"] is None


def test_a_mail_is_written_for_the_locale_of_its_readers_last_page(reader, client, deliver):
    client.force_login(reader.user)
    client.get("/", headers={"Accept-Language": "en-gb"})
    translation.activate("en")
    set_extension(reader, "sql", Extension(due=date(2030, 2, 1)))
    (mail,) = deliver()
    assert mail["Content-Language"] == "en-gb"
    assert "due on 1 Feb 2030." in mail.get_content()


@pytest.mark.slow
def test_this_week_is_opt_in_and_follows_the_courses_time_zone(course, live_learner, request, deliver):
    edit(course, timezone="Pacific/Honolulu")
    for code, day in [("http", 4), ("sql", 13), ("git", 14)]:
        change_unit(course, code, due=date(2030, 1, day))
    approve_all(course)
    reader = request.getfixturevalue("reader")
    save_preference(reader.user, wants_week=True)
    assert deliver(hours=4) == []  # It is six on Monday morning there.
    (mail,) = deliver(hours=1)
    text = " ".join(mail.get_content().split())
    assert "Overdue: - Jan 4, 2030: HTTP Due this week: - Jan 13, 2030: SQL" in text
    assert "Jan 14" not in text
    assert deliver(days=6, hours=10) == []  # Monday in UTC, and Sunday there.
    assert len(deliver(hours=14)) == 1
    save_preference(reader.user, wants_week=False)
    assert deliver(days=7) == []
