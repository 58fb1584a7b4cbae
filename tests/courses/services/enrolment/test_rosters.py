import pytest
from django.contrib.auth.models import User
from django.db import connection

from courses.models import Batch
from courses.services.accounts.users import vouch_for
from courses.services.authoring.courses import copy_course
from courses.services.enrolment.learners import enrol
from courses.services.enrolment.roster_file import MAX_STUDENTS, RosterEntry
from courses.services.enrolment.rosters import enrol_roster, match_roster


@pytest.fixture
def accounts(make_user):
    for verified in (
        make_user("one", email="one@example.org", first_name="Kept"),
        make_user("Émile"),
        make_user("closed", is_active=False),
        make_user("twin"),
        make_user("Twin"),
        make_user("three@example.org"),
    ):
        vouch_for(verified)
    make_user("unverified", email="typed@example.org")
    make_user("unverified-2")


@pytest.mark.parametrize(
    ("username", "email", "outcome", "detail"),
    [
        ("ONE", "", "existing", "one"),
        ("", "One@Example.org", "existing", "one"),
        ("unknown", "one@example.org", "existing", "one"),
        ("émile", "", "existing", "Émile"),
        ("", "three@example.org", "existing", "three@example.org"),
        ("Twin", "", "existing", "Twin"),
        ("unverified", "typed@example.org", "new", "unverified-3"),
        ("", "typed@example.org", "new", "typed@example.org"),
        ("", "O'Demo@example.org", "new", "odemo@example.org"),
        ("one", "other@example.org", "problem", "goes with another mail address"),
        ("TWIN", "", "problem", "Several accounts match"),
        ("closed", "", "problem", "is closed"),
        ("", "", "problem", "no username and no mail address"),
        ("new", "no address", "problem", "Enter a valid email address"),
        ("2.02412E+11", "", "problem", "a spreadsheet has reformatted"),
        ("12.000", "", "problem", "a spreadsheet has reformatted"),
        ("a\0b", "", "problem", "control characters"),
        ("x" * 151, "", "problem", "at most 150 characters"),
    ],
)
def test_an_entry_finds_its_account_or_says_why_not(course, accounts, username, email, outcome, detail):
    [match] = match_roster(course, [RosterEntry(2, username, email)])
    assert match.outcome == outcome
    assert detail in match.cause if outcome == "problem" else match.user.username == detail


def test_a_list_makes_each_missing_account_once_and_changes_no_other(course, owner, accounts):
    entries = [
        RosterEntry(1, "one", "", "Changed"),
        RosterEntry(2, "", "one@example.org"),
        RosterEntry(3, "new", "new@example.org", "Demo"),
        RosterEntry(4, "NEW"),
        RosterEntry(5, "", "new@example.org"),
        RosterEntry(6, "closed"),
    ]

    def outcomes():
        return [match.outcome for match in enrol_roster(course, entries, actor=owner)]

    assert outcomes() == ["existing", "repeated", "new", "repeated", "repeated", "problem"]
    assert outcomes() == ["enrolled", "repeated", "enrolled", "repeated", "repeated", "problem"]
    enrolled = course.learners.students().values_list("user__username", "user__first_name", "user__is_staff")
    assert sorted(enrolled) == [("new", "Demo", False), ("one", "Kept", False)]
    assert not User.objects.get(username="new").has_usable_password()


def test_a_name_may_hold_the_joiners_that_its_script_needs(course):
    assert match_roster(course, [RosterEntry(1, "demo", "", "می\u200cشود")])[0].outcome == "new"


def test_two_new_students_may_share_a_mail_address(course):
    entries = [RosterEntry(1, "a", "family@example.org"), RosterEntry(2, "b", "family@example.org")]
    assert [match.outcome for match in match_roster(course, entries)] == ["new", "new"]


def test_a_shared_address_does_not_make_two_students_one(course, accounts):
    entries = [RosterEntry(1, "one", "one@example.org"), RosterEntry(2, "sibling", "one@example.org")]
    assert [match.outcome for match in match_roster(course, entries)] == ["existing", "new"]


def test_an_earlier_list_identifies_only_for_its_course_and_its_instructor(course, owner, teammate, outsider):
    entries = [RosterEntry(1, "demo", "demo@example.org")]
    enrol_roster(course, entries, actor=owner)
    assert match_roster(course, entries, actor=teammate)[0].outcome == "enrolled"
    for instructor, expected in ((owner, "demo"), (teammate, "demo-2"), (outsider, "demo-3")):
        other = copy_course(course, instructor, code="other", title="")
        for _ in range(2):
            enrol_roster(other, entries, actor=instructor)
        assert other.learners.students().get().user.username == expected


def test_a_class_from_before_listings_gets_no_second_accounts(course, owner, make_user):
    enrol(course, [make_user("a", email="a@example.org"), make_user("b@example.org", email="b@example.org")])
    entries = [RosterEntry(1, "a", "a@example.org"), RosterEntry(2, "", "b@example.org")]
    assert [match.outcome for match in enrol_roster(course, entries, actor=owner)] == ["enrolled"] * 2


def test_a_live_course_plans_for_the_newcomers_in_one_batch(course, owner, live_learner):
    enrol_roster(course, [RosterEntry(1, "a"), RosterEntry(2, "b"), RosterEntry(3, "student")], actor=owner)
    runs = Batch.objects.get(cause=Batch.Cause.ENROL).runs
    assert sorted(runs.values_list("learner__user__username", flat=True)) == ["a", "b"]


@pytest.mark.slow
def test_the_longest_list_stays_within_the_parameters_that_any_sqlite_takes(course):
    entries = [RosterEntry(row, f"Demo{row}", f"Demo{row}@example.org") for row in range(MAX_STUDENTS)]
    sizes = []

    def count_parameters(execute, sql, parameters, *rest):
        sizes.append(len(parameters))
        return execute(sql, parameters, *rest)

    with connection.execute_wrapper(count_parameters):
        assert {match.outcome for match in match_roster(course, entries)} == {"new"}
    assert max(sizes) <= 32_766 and len(sizes) < 10
