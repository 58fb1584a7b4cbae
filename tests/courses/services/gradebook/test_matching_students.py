import pytest

from courses.models import Identity, Learner, LmsCourse, Platform, RosterListing
from courses.services.authoring.courses import create_course
from courses.services.enrolment.learners import enrol, unenrol
from courses.services.enrolment.merging.merge import merge_learners
from courses.services.enrolment.sync import LearnerChanges, sync_learners
from courses.services.gradebook.reading import read_gradebook
from courses.services.gradebook.students import match_students
from sequencer.formats import ReadOptions
from tests.courses.results_cast import ASSESSED_COURSE


@pytest.fixture
def people(course, make_user):
    """One student by each way in: the API, the LMS, a class list and a join link."""
    sync_learners(course, [LearnerChanges("17", {}, "Ápi Demo")], actor=None)
    platform = Platform.objects.create(issuer="https://lms.example.edu")
    LmsCourse.objects.create(platform=platform, course=course)
    launched = make_user("lms-1", first_name="Lms", last_name="Sample")
    Identity.objects.create(issuer=platform.issuer, subject="4", user=launched)
    listed = make_user("listed", first_name="Listed", last_name="Example")
    RosterListing.objects.create(course=course, user=listed, username="listed", address="listed@example.org")
    joined = make_user("joined", email="typed@example.org", first_name="Joined", last_name="Trial")
    enrol(course, [launched, listed, joined])
    return {str(learner).split()[0]: learner for learner in course.learners.students()}


def matches(course, header, *rows):
    """For each row, "FIRST NAME by WAY", or the reason why it has no student."""
    text = f"{header},quiz\n" + "".join(f"{row},1\n" for row in rows)
    found = match_students(course, read_gradebook(text.encode(), ReadOptions())).values()
    return [match.cause or f"{str(match.learner).split()[0]} by {match.by.value}" for match in found]


def test_each_student_is_found_by_what_their_way_in_gave_them(course, people):
    rows = ["17", "4", "LISTED", "Listed@Example.org", '"Demo, api"', "Lms Sample"]
    expected = ["Ápi by id", "Lms by id", "Listed by id", "Listed by address", "Ápi by name", "Lms by name"]
    assert matches(course, "student", *rows) == expected


def test_what_a_student_typed_is_only_a_suggestion_and_never_beats_what_was_given(course, people, make_user):
    for typed in ("joined", "typed@example.org", "Joined Trial"):
        assert matches(course, "student", typed) == ["Joined by typed"]
    enrol(course, [make_user("listed@example.org", email="listed@example.org", first_name="Impostor")])
    assert matches(course, "email", "listed@example.org") == ["Listed by address"]
    assert matches(course, "name,email", "Lms Sample,typed@example.org") == ["Lms by name"]


def test_a_number_that_belongs_to_somebody_else_finds_nobody(course, people):
    [cause] = matches(course, "name,id", "Someone Else,17")
    assert "No student" in cause
    assert matches(course, "ID number", "4") == [cause]
    assert "fits several" in matches(course, "id,email", "17,listed@example.org")[0]


def test_a_name_is_not_enough_where_it_may_be_a_namesakes(course, people):
    assert "another address" in matches(course, "name,email", "Listed Example,other@example.org")[0]
    assert "Another student in the file" in matches(course, "name", "Lms Sample", "Lms Sample")[0]
    by_id, namesake = matches(course, "name,id", "Lms Sample,4", "Lms Sample,5")
    assert (by_id, "Another student in the file" in namesake) == ("Lms by id", True)
    sync_learners(course, [LearnerChanges("18", {}, "Lms Sample")], actor=None)
    assert "Several students have this name" in matches(course, "name", "Lms Sample")[0]


def test_only_the_courses_enrolled_students_are_found(course, people, owner):
    assert "No student" in matches(create_course(ASSESSED_COURSE, owner), "id", "17")[0]
    unenrol(Learner.objects.get(lms_id="17"))
    assert matches(course, "id", "17") == ["They are off the course."]


def test_a_merged_student_is_found_by_the_names_of_both(course, people):
    merge_learners(people["Lms"], people["Listed"], actor=None)
    assert matches(course, "student", "listed", "listed@example.org") == ["Lms by id", "Lms by address"]
