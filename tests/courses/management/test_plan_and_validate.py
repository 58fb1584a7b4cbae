import json
from datetime import datetime
from zoneinfo import ZoneInfo

import numba
import pytest

from courses.management.commands import plan, validate

COURSE = {
    "title": "Web",
    "timezone": "Pacific/Kiritimati",
    "units": [
        {"code": "deploy", "title": "Deployment", "requires": "http"},
        {"code": "http", "title": "HTTP", "minutes": 90},
        {"code": "css"},
    ],
}
LOOP = {"units": [{"code": "a", "title": "\x1b[2JA", "requires": "b"}, {"code": "b", "requires": "a"}]}
SHEET = "code,requires\nhttp,\ndeploy,http and htttp\n"


@pytest.fixture
def run(tmp_path, capsys):
    """Runs a command, with each dictionary or several-line text as a file. Gives (status, output, errors)."""

    def run(command, *arguments):
        words = []
        for number, argument in enumerate(arguments):
            if isinstance(argument, dict) or "\n" in argument:
                path = tmp_path / f"file{number}"
                path.write_text(argument if isinstance(argument, str) else json.dumps(argument))
                argument = str(path)
            words.append(argument)
        status = 0
        try:
            command.Command().run_from_argv(["coursepath", "command", *words])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_validate_gives_the_metrics_of_the_course_and_of_each_unit(run):
    status, output, errors = run(validate, COURSE, "--json")
    assert (status, errors) == (0, "")
    assert json.loads(output) == {
        "valid": True,
        "units": 3,
        "problems": [],
        "metrics": {"blocking": 1, "delay": 5, "centrality": 0, "complexity": 6},
        "unit_metrics": {
            "deploy": {"blocking": 0, "delay": 2, "centrality": 0, "complexity": 2},
            "http": {"blocking": 1, "delay": 2, "centrality": 0, "complexity": 3},
            "css": {"blocking": 0, "delay": 1, "centrality": 0, "complexity": 1},
        },
    }


def test_validate_shows_people_a_table_and_a_verdict(run):
    assert run(validate, COURSE)[1].splitlines() == [
        "Web",
        "",
        "Code    Title       Blocking  Delay  Centrality  Complexity",
        "deploy  Deployment         0      2           0           2",
        "http    HTTP               1      2           0           3",
        "css                        0      1           0           1",
        "Total                      1      5           0           6",
        "",
        "The course is valid: 3 units, 0 warnings.",
    ]


@pytest.mark.parametrize(
    ("course", "count", "words"),
    [
        (LOOP, 2, "“b” requires"),
        ({"units": []}, 0, "no units"),
        ({"units": [{"code": "a"}, {"code": "a"}]}, 2, "“a” is used 2 times"),
        ({"units": [{"code": "http"}, {"code": "a", "requires": "htp"}]}, 2, "Did you mean “http”?"),
        ('{"units":\n[', 0, "line 2"),
        ("no-such-file.json", 0, "no-such-file.json"),
    ],
)
def test_a_bad_course_exits_with_1_and_its_cause(run, course, count, words):
    status, output, _ = run(validate, course, "--json")
    report = json.loads(output)
    assert (status, report["valid"], report["units"], "metrics" in report) == (1, False, count, False)
    assert report["problems"][0]["severity"] == "error"
    assert words in report["problems"][0]["message"]

    status, output, _ = run(validate, course)
    assert (status, words in output, "\x1b" in output) == (1, True, False)

    status, output, errors = run(plan, course, "--json")
    assert (status, output, words in errors, "\x1b" in errors) == (1, "", True, False)


def test_both_commands_pass_on_the_warnings_of_the_reader(run):
    problem, assumed = json.loads(run(validate, SHEET, "--json")[1])["problems"]
    assert (problem["severity"], "htttp" in problem["message"]) == ("warning", True)
    assert "an hour each is assumed" in assumed["message"] and "--hours" in assumed["message"]
    assert json.loads(run(plan, SHEET, "--json")[1])["warnings"] == [problem["message"], assumed["message"]]


def test_plan_shows_people_the_steps_and_what_is_skipped(run):
    learner = {"known": ["css"], "minutes_per_week": 450, "start": "2027-01-04"}
    status, output, _ = run(plan, COURSE, "--learner", learner)
    lines = output.splitlines()
    assert status == 0
    assert lines[3] == "1  http    HTTP        1 h 30 min  2027-01-04  2027-01-04"
    assert lines[4] == "2  deploy  Deployment         1 h  2027-01-05  2027-01-05"
    assert "css      You already know it." in lines
    assert lines[-1] == "2 units, 2 h 30 min, finished on 2027-01-05."


def test_a_printed_plan_serves_as_the_previous_one_unless_a_fresh_one_is_asked_for(run):
    first = json.loads(run(plan, COURSE, "--json")[1])
    previous = first | {"order": ["http", "css", "deploy"]}
    assert first["order"] != previous["order"]
    assert json.loads(run(plan, COURSE, "--previous", previous, "--json")[1])["order"] == previous["order"]
    fresh = json.loads(run(plan, COURSE, "--previous", previous, "--fresh", "--json")[1])
    assert (fresh["order"], [change["kind"] for change in fresh["changes"]]) == (first["order"], ["moved"])


def test_a_pace_without_a_first_day_starts_today_in_the_zone_of_the_course(run):
    learner = {"minutes_per_week": 700, "study_days": ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]}
    zone = ZoneInfo(COURSE["timezone"])
    days = [datetime.now(zone).date()]
    _, output, errors = run(plan, COURSE, "--learner", learner, "--json")
    days.append(datetime.now(zone).date())
    start = json.loads(output)["steps"][0]["start"]
    assert start in map(str, days)
    assert f"from today, {start}" in errors


@pytest.mark.parametrize(
    ("option", "file", "words"),
    [
        ("--learner", {"goals": ["deplyo"]}, "Did you mean “deploy”?"),
        ("--learner", "{\n", "file2: The JSON cannot be read"),
        ("--previous", {}, "file2: The plan has no “order”."),
        ("--previous", "absent.json", "absent.json"),
    ],
)
def test_a_bad_learner_or_plan_exits_with_1_and_its_cause(run, option, file, words):
    status, output, errors = run(plan, COURSE, option, file)
    assert (status, output, words in errors) == (1, "", True)


def test_a_run_that_has_to_compile_says_so_once(run, monkeypatch):
    real_plan = plan.planning.plan

    def compiling(*arguments, **options):
        for number in (1, 1.5):
            numba.njit(lambda value: value)(number)
        return real_plan(*arguments, **options)

    monkeypatch.setattr(plan.planning, "plan", compiling)
    assert run(plan, COURSE, "--json")[2].count("Compiling the search") == 1


def test_plan_gives_one_row_to_many_units_that_are_skipped_alike(run):
    course = {"units": [{"code": f"u{number}"} for number in range(40)]}
    output = run(plan, course, "--learner", {"goals": ["u1"], "goals_only": True, "known": ["u0"]})[1]
    rows = [" ".join(line.split()) for line in output.splitlines()]
    assert rows[-4:-2] == [
        "u0 You already know it.",
        "38 units (listed by --json) You can reach your goal u1 without it.",
    ]


DEGREE = "code,title,credits,offered,requires\na,First,4,Fall,\nb,=Second,3,Spring,a\nc,Third,4,,\n"


def test_plan_prints_a_degree_by_term_with_the_learners_flags(run):
    status, output, _ = run(plan, DEGREE, "--max-credits", "4", "--first-term", "spring", "--terms-off", "1")
    rows = [" ".join(line.split()) for line in output.splitlines()]
    assert (status, rows[3], rows[4]) == (0, "1 spring (Term off)", "2 fall (1 unit) 4")
    assert rows[-1].startswith("3 units, 11 credits, 4 terms. The heaviest term has 4.")


def test_plan_prints_a_degree_as_json_csv_or_a_degree_plan(run):
    assert [term["name"] for term in json.loads(run(plan, DEGREE, "--json")[1])["terms"]] == [
        "fall",
        "spring",
    ]
    _, output, errors = run(plan, DEGREE, "--csv")
    assert (",b,'=Second,3,2,spring," in output, "Warning" in output, "Warning" in errors) == (
        True,
        False,
        True,
    )
    assert run(plan, DEGREE, "--degree-plan")[1].startswith("Curriculum,")


def test_plan_shows_credits_and_no_hours_for_a_degree_without_terms(run):
    assert run(plan, DEGREE, "--no-by-terms")[1].endswith("3 units, 11 credits.\n")
    status, _, errors = run(plan, COURSE, "--max-credits", "12")
    assert (status, "--max-credits is for a course that is planned by terms" in errors) == (1, True)
