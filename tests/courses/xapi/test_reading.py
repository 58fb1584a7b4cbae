"""What a statement says, and which units its address stands for."""

from datetime import UTC, datetime

import pytest

from courses.services.xapi.addresses import UnitAddresses, read_address
from courses.services.xapi.statements import Meaning, read_statement
from tests.courses.xapi.statements import SITE, statement

NOW = datetime(2026, 6, 1, tzinfo=UTC)


def read(verb="completed", **keys):
    return read_statement(statement(verb, "quiz", **keys), NOW)


@pytest.mark.parametrize(
    ("verb", "result", "meaning", "passed"),
    [
        ("completed", {}, Meaning.COMPLETION, None),
        ("completed", {"success": False}, Meaning.GRADE, False),
        ("completed", {"success": "false", "completion": False}, Meaning.GRADE, False),
        ("completed", {"success": True, "completion": False}, Meaning.NOTHING, True),
        ("passed", {"completion": False}, Meaning.GRADE, True),
        ("failed", None, Meaning.GRADE, False),
        ("progressed", {"completion": True}, Meaning.COMPLETION, None),
        ("progressed", {"score": {"scaled": 0.5}}, Meaning.NOTHING, None),
        ("attempted", {}, Meaning.NOTHING, None),
        ("answered", {"score": {"raw": 1, "max": 2}}, Meaning.GRADE, None),
        ("viewed", {"completion": True}, Meaning.NOTHING, None),
    ],
)
def test_the_verb_and_the_result_say_what_it_means(verb, result, meaning, passed):
    said = read(verb, result=result)
    assert (said.meaning, said.passed) == (meaning, passed)


@pytest.mark.parametrize(
    ("score", "percentage"),
    [
        ({"raw": 50, "min": 0, "max": 100, "scaled": 0}, 50),
        ({"raw": 4, "min": 2, "max": 10}, 25),
        ({"raw": "3", "max": "4"}, 75),
        ({"raw": 11, "max": 10}, 100),
        ({"scaled": 0.57}, 57),
        ({"scaled": -0.5}, 0),
        ({"raw": 80}, 80),
        ({"raw": 800}, None),
        ({"raw": 0, "min": 0, "max": 0, "scaled": 0}, None),
        ({"raw": "nan", "scaled": True}, None),
    ],
)
def test_a_score_becomes_a_percentage(score, percentage):
    assert read(result={"score": score}).score == percentage


@pytest.mark.parametrize(
    ("timestamp", "hour"),
    [
        ("2026-06-01T11:00:00.1234567+02:00", 9),
        ("2026-06-01T09:00:00", 9),
        ("2099-01-01T09:00:00Z", None),
        ("0001-01-01T00:00:00+02:00", None),
        ("yesterday", None),
    ],
)
def test_only_a_believable_time_is_used(timestamp, hour):
    moment = read(timestamp=timestamp).at
    assert (moment and moment.hour) == hour


@pytest.mark.parametrize(
    "activity",
    [
        {"id": f"{SITE}/quiz?subContentId=1"},
        {"id": f"{SITE}/quiz", "definition": {"extensions": {"http://h5p.org/x-api/h5p-subContentId": "1"}}},
        {"id": f"{SITE}/quiz", "objectType": "StatementRef"},
        "quiz",
    ],
)
def test_only_a_whole_activity_means_anything(activity):
    assert read(object=activity).meaning == Meaning.NOTHING


@pytest.mark.parametrize(
    ("url", "reported", "is_match"),
    [
        ("/mod/quiz/view.php?id=8", "/mod/quiz/attempt.php?attempt=3&cmid=8", True),
        ("/mod/quiz/view.php?id=3", "/mod/quiz/attempt.php?attempt=3&cmid=8", False),
        ("/mod/quiz/view.php?id=8", "/question/question.php?cmid=8&id=8", False),
        ("/mod/assign/view.php?id=8&lang=es", "/mod/assign/view.php?id=8#submission", True),
        ("/mod/lesson/view.php?id=8", "/mod/lesson/view.php?id=8&pageid=1", False),
        ("/mod/page/view.php?id=1", "/mod/page/view.php?id=11", False),
        ("/a%20b/?x=1&y=2", "http://LMS.example.edu:80/a b?y=2&x=1#top", True),
        ("/a", "https://other.example.edu/a", False),
        ("/a", "/A", False),
        ("/book#one", "/book", True),
        ("/book#one", "/book#two", False),
        ("/app", "/app#/lesson", False),
        ("/app#/lesson", "/app/#/lesson/", True),
        ("/courses/c/jump_to/block-v1:c+block@1", "/xblock/block-v1:c+block@1", True),
        ("/a", "http://[broken", False),
    ],
)
def test_an_address_matches_a_unit_however_it_is_spelt(url, reported, is_match):
    address = read_address(SITE + reported if reported.startswith("/") else reported)
    assert bool(UnitAddresses([(SITE + url, "unit")]).units_at(address)) == is_match


def test_a_question_on_a_units_page_is_not_the_unit():
    addresses = UnitAddresses([(f"{SITE}/quiz", "quiz")])
    assert addresses.units_at(read_address(f"{SITE}/quiz"), is_question=True) == ["quiz"]
    assert addresses.units_at(read_address(f"{SITE}/quiz#q1"), is_question=True) == []
