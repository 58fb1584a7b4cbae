"""Statements become results, whatever their order and however often they come."""

import base64
import json
from itertools import permutations

import pytest
from allauth.account.models import EmailAddress
from django.contrib.auth.models import User
from django.db import connection
from django.test.utils import CaptureQueriesContext

from courses.models import LmsCourse, Platform, Result, StatementCount, UnmatchedStatement
from courses.services.accounts.api_keys import create_api_key
from courses.services.authoring.archiving import archive_course, restore_course
from courses.services.authoring.courses import copy_course, create_course
from courses.services.enrolment.learners import enrol as enrol_account
from courses.services.enrolment.merging.merge import merge_learners
from courses.services.enrolment.sync import LearnerChanges, sync_learners
from tests.courses.api.caller import Caller, refusal
from tests.courses.cast import change_unit
from tests.courses.results_cast import done_by
from tests.courses.test_access import rolled_back
from tests.courses.xapi.conftest import LINKED_COURSE
from tests.courses.xapi.statements import SITE, attempts, statement, voiding

ID = "6F1C0F0E-8B0A-4E5B-9D55-0A1B2C3D4E5F"


def enrol(course, id, subject=None):
    sync_learners(course, [LearnerChanges(id, {}, lti_subject=subject)], actor=None)
    return course.learners.get(lms_id=id)


def test_a_repeat_counts_once_with_or_without_an_id_or_a_time(send, learner):
    batch = [
        statement("completed", "quiz", 1, score=10, id=ID),
        statement("completed", "quiz", 2, score=20),
        statement("completed", "quiz", score=30),
    ]
    ids = send(*batch)
    assert (ids[0], send(*batch, *batch)) == (ID, ids * 2)
    assert attempts(learner) == [("quiz", score, "failed") for score in (10, 20, 30)]
    assert Result.objects.count() == 3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("batch", "done", "count"),
    [
        ([statement("passed", "quiz", 2), statement("failed", "quiz", 1)], {"quiz"}, 2),
        ([statement("passed", "quiz", id=ID), voiding(ID.lower())], set(), 0),
        ([statement("completed", "sums", 1), statement("uncompleted", "sums", 2)], set(), 0),
        ([statement("completed", "sums", 2), statement("uncompleted", "sums", 1)], {"sums"}, 1),
        (
            [statement("completed", "sums", 1), statement("uncompleted", "sums", 2, id=ID), voiding(ID)],
            {"sums"},
            1,
        ),
        ([statement("completed", "quiz", 1, score=35), statement("completed", "quiz", 1)], set(), 1),
        (
            [
                statement("completed", "quiz", 1, score=35),
                statement("completed", "quiz", success=False, timestamp="2026-01-05T09:01:02Z"),
            ],
            set(),
            1,
        ),
    ],
    ids=["late failure", "void", "uncompleted", "redone", "void uncompleted", "bare", "reported twice"],
)
def test_the_order_of_arrival_does_not_matter(send, learner, batch, done, count):
    for order in permutations(batch):
        with rolled_back():
            for one in order:
                send(one)
            send(*order)
            assert (done_by(learner), len(attempts(learner))) == (done, count)


def test_without_ids_or_times_the_last_word_counts(send, learner):
    for verb in ("completed", "uncompleted", "uncompleted", "completed", "completed", "uncompleted"):
        send(statement(verb, "sums"))
        assert bool(done_by(learner)) == (verb == "completed")
    send(*(statement(verb, "graphs") for verb in ("completed", "uncompleted", "completed")))
    assert done_by(learner) == {"graphs"}


def test_a_statement_can_be_voided_by_the_id_that_it_was_given(send, learner):
    (id,) = send(statement("completed", "check", score=90))
    assert done_by(learner) == {"check", "sums", "fractions"}
    send(voiding(id))
    assert done_by(learner) == set()


def test_no_bad_statement_fails_the_batch(send, learner, course, monkeypatch):
    full = enrol(course, "full")
    monkeypatch.setattr("courses.services.enrolment.results.MAX_RESULTS", 1)
    odd = [None, float("nan"), [], {}, {"verb": [], "id": 3}, voiding("\0"), voiding("x" * 200)]
    for text in ("\0", "\ud800", "x" * 3000):
        odd += [
            statement("completed", f"{SITE}/{text}", id=text),
            statement("completed", "sums", name=text, home=text),
            statement("completed", "sums", actor={"mbox": text}),
        ]
    too_many = [statement("failed", "quiz", minute, name="full") for minute in (1, 2)]
    send(*odd, *too_many, statement("completed", "sums"))
    assert (done_by(learner), attempts(full)) == ({"sums"}, [])
    assert UnmatchedStatement.objects.filter(cause="refused", learner=full).count() == 2


def test_a_subject_counts_only_at_the_courses_own_lms(send, course):
    by_subject, by_id = enrol(course, "a", subject="4"), enrol(course, "4")
    platform = Platform.objects.create(name="Ours", issuer=SITE)
    Platform.objects.create(name="Another", issuer="https://other.example.edu")
    send(statement("completed", "history", name="4"))
    LmsCourse.objects.create(platform=platform, context_id="1", course=course)
    send(
        statement("completed", "sums", name=4, home=f"{SITE}/"),
        statement("completed", "graphs", name="4", home="https://other.example.edu"),
    )
    assert (done_by(by_subject), done_by(by_id)) == ({"history", "sums"}, {"graphs"})


def test_a_mail_address_counts_as_an_api_id_or_once_it_is_verified(send, course, learner):
    def answer(unit, address):
        send(statement("answered", unit, score=100, actor={"mbox": f"mailto:{address}"}))

    by_id = enrol(course, "demo@example.org")
    answer("sums", "Demo@example.org")
    User.objects.filter(pk=learner.user_id).update(email="own@example.org")
    EmailAddress.objects.create(user=learner.user, email="own@example.org", primary=True)
    answer("sums", "own@example.org")
    EmailAddress.objects.update(verified=True)
    answer("graphs", "Own@example.org")
    assert (done_by(by_id), done_by(learner)) == ({"sums"}, {"graphs"})

    other = enrol_account(course, [User.objects.create_user("other")])[0]
    merge_learners(other, learner, actor=None)
    answer("sums", "own@example.org")
    assert done_by(other) == {"sums", "graphs"}


def test_only_the_keys_own_courses_are_searched(send, course, learner, owner, outsider):
    theirs = enrol(create_course(LINKED_COURSE, outsider), "s")
    second = enrol(copy_course(course, owner, code="second", title="Second"), "s")
    limited = Caller(create_api_key(owner, "Limited", course=course)[1], "/xapi/statements")
    limited.post("", statement("completed", "sums"))
    (id,) = send(statement("completed", "graphs"))
    Caller(create_api_key(outsider, "Theirs")[1], "/xapi/statements").post("", voiding(id))
    assert [done_by(one) for one in (learner, second, theirs)] == [{"sums", "graphs"}, {"graphs"}, set()]


def test_an_archived_course_takes_no_statement_and_fails_no_batch(send, course, learner):
    (id,) = send(statement("completed", "sums"))
    archive_course(course)
    batch = [voiding(id), statement("completed", "graphs")]
    send(*batch)
    assert (done_by(learner), UnmatchedStatement.objects.get().cause) == ({"sums"}, "archived")
    restore_course(course)
    send(*batch)
    assert done_by(learner) == {"graphs"}


def test_a_completion_passes_a_unit_with_a_pass_mark_only_if_it_says_success(send, learner):
    send(statement("completed", "quiz", result={"completion": True}))
    assert done_by(learner) == set()
    send(statement("completed", "quiz", result={"completion": True, "success": True}))
    assert done_by(learner) == {"quiz"}


def test_a_batch_takes_no_query_for_each_statement(send, course):
    def queries(ids):
        sync_learners(course, [LearnerChanges(id, {}) for id in ids], actor=None)
        batch = [statement("passed", unit, name=id) for id in ids for unit in ("quiz", "nowhere")]
        with CaptureQueriesContext(connection) as made:
            send(*batch)
        return len(made)

    queries("ab")  # The first batch fills the caches.
    assert queries("cd") == queries("efghijklmn")


def test_the_key_is_a_bearer_token_or_a_basic_password(sender, learner, owner):
    def basic(credentials):
        header = f"Basic {base64.b64encode(credentials.encode()).decode()}"
        return Caller(None, sender.base).post("", statement("completed", "sums"), Authorization=header)

    read_only = create_api_key(owner, "Reading", is_read_only=True)[1]
    broken = Caller(None, sender.base).post("", [], Authorization="Basic é")
    for response, status in ((basic("any:wrong"), 401), (broken, 401), (basic(f"any:{read_only}"), 403)):
        refusal(response, status)
        assert response["X-Experience-API-Version"] == "1.0.3"
    assert done_by(learner) == set()
    assert basic(f"any:{sender.key}")["X-Experience-API-Version"] == "1.0.3"
    assert done_by(learner) == {"sums"}


def test_put_takes_one_statement_under_the_id_in_its_address(sender, learner):
    sent = statement("failed", "quiz")
    for query, body in (
        ("", sent),
        (f"?statementId={ID}", [sent]),
        (f"?statementId={ID}", sent | {"id": "a"}),
    ):
        refusal(sender.put(query, body), 400)
    assert [sender.put(f"?statementId={ID}", sent).status_code for _ in range(2)] == [204, 204]
    assert learner.results.get().external_id == ID.lower()
    assert "record store" in refusal(sender.get(f"?statementId={ID}"), 405)["detail"]


def test_the_apis_limits_apply(sender, settings, monkeypatch):
    monkeypatch.setattr("courses.xapi.views.MAX_STATEMENTS", 2)
    monkeypatch.setattr("courses.api.views.MAX_FILE_BYTES", 100)
    refusal(sender.post("", [{}] * 3), 413)
    refusal(sender.post("", {"id": "x" * 100}), 413)
    refusal(sender.post("", b"[{"), 400)
    settings.API_LIMITS = {"reads": 0, "writes": 0}
    assert refusal(sender.post("", []), 429)
    assert not StatementCount.objects.exists()


MOODLE, EDX = "http://www.example.org", "http://localhost:18000/xblock/block-v1:edX+DemoX+Demo_Course+type@"
SAMPLE_UNITS = {
    "sums": f"{MOODLE}/mod/book/view.php?id=1",
    "fractions": f"{MOODLE}/mod/assign/view.php?id=1",
    "algebra": f"{MOODLE}/mod/quiz/view.php?id=1",
    "revision": f"{MOODLE}/mod/scorm/view.php?id=1",
    "graphs": f"{EDX}problem+block@7c54b16c8ed34f9f8772015178c7a175",
    "quiz": f"{EDX}problem+block@3fc5461f86764ad7bdbdf6cbdde61e66",
    "history": f"{EDX}sequential+block@a2184f8ebf9d478ba57edcc4f288854a",
    "project": "http://example.adlnet.gov/xapi/example/simpleCBT",
}


@pytest.mark.slow
def test_the_published_statements_of_real_senders(sender, course, samples):
    for code, url in SAMPLE_UNITS.items():
        change_unit(course, code, url=url)
    ids = ("1", "2", "32e08e30-f8ae-4ce2-94a8-c2bfe38a70cb", "example.learner@adlnet.gov")
    learners = [enrol(course, id) for id in ids]
    for file in sorted((samples / "xapi").glob("*/*.json")):
        response, sent = sender.post("", file.read_bytes()), json.loads(file.read_bytes())
        assert (response.status_code, len(response.json())) == (200, len(sent) if type(sent) is list else 1)
    assert [attempts(learner) for learner in learners] == [
        [("algebra", 50, "passed"), ("revision", 100, "passed")],
        [("fractions", 50, "passed")],
        [("quiz", 0, "failed"), ("graphs", None, "passed"), ("history", 100, "passed")],
        [("project", 95, "passed")],
    ]
    assert learners[0].results.get(unit__code="sums").outcome == "taken_back"
    unmatched = UnmatchedStatement.objects.order_by("pk").values_list("address", flat=True)
    assert [address.split("/")[3] for address in unmatched] == ["course", "course", "meetings"]
