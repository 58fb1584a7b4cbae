import io
import json

import pytest
from django.core.management import CommandError, call_command

from tests.moodle_site import TOKEN


def run(*arguments):
    output = io.StringIO()
    call_command(*map(str, arguments), stdout=output, stderr=io.StringIO())
    return output.getvalue()


@pytest.fixture
def address(moodle, monkeypatch):
    monkeypatch.setenv("COURSEPATH_MOODLE_TOKEN", TOKEN)
    return f"{moodle.url}/course/view.php?id=2"


def test_convert_and_validate_take_a_moodle_courses_address(address, tmp_path):
    run("convert", address, tmp_path / "course.json", "--timezone", "Asia/Tokyo")
    course = json.loads((tmp_path / "course.json").read_text())
    assert (len(course["units"]), course["timezone"], course["starts"]) == (24, "Asia/Tokyo", "2026-12-14")
    assert json.loads(run("validate", address, "--json"))["valid"]


@pytest.mark.slow
def test_plan_takes_a_moodle_courses_address(address):
    assert json.loads(run("plan", address, "--json"))["steps"][0]["code"] == "page_2"


@pytest.mark.parametrize(
    ("token", "said"),
    [
        ("", "COURSEPATH_MOODLE_TOKEN"),
        ("f" * 32, "does not know the token"),
        ("two words", "not a Moodle token"),
    ],
)
def test_a_missing_or_wrong_token_is_named_and_writes_nothing(address, monkeypatch, tmp_path, token, said):
    monkeypatch.setenv("COURSEPATH_MOODLE_TOKEN", token)
    with pytest.raises(CommandError, match=said):
        run("convert", address, tmp_path / "course.json")
    assert list(tmp_path.iterdir()) == []
