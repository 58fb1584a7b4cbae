import pytest

from courses.models import Course, Mark, Run
from courses.services.accounts.api_keys import create_api_key
from courses.services.enrolment.progress import complete_unit
from sequencer.curriculum.limits import MAX_FILE_BYTES
from tests.courses.api.caller import Caller, refusal
from tests.courses.routes.world import rows_of

FILE = {"title": "Short", "units": [{"code": "a"}, {"code": "b", "requires": "a", "minutes": 30}]}


def test_put_creates_a_course_under_the_code_in_the_address(api):
    response = api.put("courses/short/", FILE | {"code": "another"})
    assert response.status_code == 201
    assert response.json() == api.read("courses/short/")
    assert (response.json()["code"], response.json()["units"]) == ("short", FILE["units"])
    assert api.listed("courses/", "code") == ["short"]


def test_putting_back_what_was_read_changes_and_queues_nothing(web, course, live_learner):
    before, first = rows_of(course), web.get()
    again = web.put("", first.json())
    assert (again.status_code, again["ETag"]) == (200, first["ETag"])
    assert rows_of(course) == before


def test_an_update_keeps_progress_and_settings_and_replans(web, live_learner):
    complete_unit(live_learner, "http")
    web.put("", web.read() | {"timezone": "Europe/Madrid"})
    file = web.read()
    updated = web.put("", {"groups": file["groups"], "units": [*file["units"], {"code": "new"}]}).json()
    assert (updated["timezone"], updated["units"][-1]) == ("Europe/Madrid", {"code": "new"})
    assert Mark.objects.get().unit.code == "http"
    assert Run.objects.open().count() == 2


@pytest.mark.parametrize(
    ("method", "address", "body"), [("put", "", FILE), ("delete", "", None), ("delete", "units/http/", None)]
)
@pytest.mark.slow
def test_losing_progress_needs_the_flag(web, course, live_learner, method, address, body):
    complete_unit(live_learner, "http")
    before = rows_of(course)
    problem = refusal(web.call(method, address, body), 409)
    assert problem["errors"][0]["units"] == ["http"]
    assert "discard_progress=true" in problem["detail"]
    assert rows_of(course) == before
    assert web.call(method, f"{address}?discard_progress=true", body).status_code in (200, 204)
    assert not Mark.objects.exists()


@pytest.mark.parametrize(
    ("body", "said", "units", "field"),
    [
        (
            {"units": [{"code": "a", "requires": "b"}, {"code": "b", "requires": "a"}]},
            "loop",
            {"a", "b"},
            None,
        ),
        ({"units": [{"code": "alpha"}, {"code": "b", "requires": "alpah"}]}, "alpha", {"b"}, None),
        ({"units": [{"code": "a", "requires": "b and"}]}, "cannot be read", {"a"}, "requires"),
        ({"units": [{"code": "a", "minuts": 3}]}, "minutes", {"a"}, "minuts"),
        ({"units": [{"code": "a", "difficulty": 11}]}, "difficulty", {"a"}, "difficulty"),
        ({"units": []}, "no units", set(), None),
        (b"{", "JSON", set(), None),
    ],
)
def test_a_bad_course_is_refused_by_name_and_changes_nothing(web, course, body, said, units, field):
    before = rows_of(course)
    problem = refusal(web.put("", body), 400)
    assert said in problem["detail"]
    assert units <= set(problem["errors"][0]["units"])
    assert field in (None, problem["errors"][0]["field"])
    assert rows_of(course) == before


def test_a_body_past_the_limit_is_refused(web):
    assert "20 MB" in refusal(web.put("", b" " * (MAX_FILE_BYTES + 1)), 413)["detail"]


def test_a_key_for_one_course_creates_no_other(owner, course):
    limited = Caller(create_api_key(owner, "One", course=course)[1])
    refusal(limited.put("courses/short/", FILE), 403)
    assert Course.objects.count() == 1


def test_a_spreadsheet_is_imported_after_a_dry_run_and_exported(api):
    sheet = b"code,title,requires\na,=First,\nb,Second,a and zz\n"
    tried = api.put("courses/short/file/?dry_run=true", sheet).json()
    assert tried["units"] == {"added": ["a", "b"], "changed": [], "removed": []}
    assert "zz" in tried["warnings"][0]["message"]
    assert not Course.objects.exists()

    imported = api.put("courses/short/file/", sheet)
    assert (imported.status_code, imported.json()) == (201, tried)
    for extension in ("json", "csv", "tsv", "xlsx"):
        export = api.get(f"courses/short/file/?format={extension}")
        assert export["Content-Disposition"] == f'attachment; filename="short.{extension}"'
        assert api.put(f"courses/{extension}/file/", export.content).status_code == 201
        assert api.read(f"courses/{extension}/")["units"] == api.read("courses/short/")["units"]


def test_a_degree_is_by_terms_when_it_is_new_or_on_request(api):
    sheet = b"code,credits,offered\na,4,Fall\nb,3,Spring\n"
    api.put("courses/new/file/", sheet)
    assert api.read("courses/new/")["terms"] == {"cycle": ["fall", "spring"], "max_credits": 18}
    api.put("courses/old/file/?by_terms=false", sheet)
    assert "not planned by terms" in api.put("courses/old/file/", sheet).json()["warnings"][0]["message"]
    assert not api.read("courses/old/").get("terms")
    api.put("courses/old/file/?by_terms=true", sheet)
    assert api.read("courses/old/")["terms"] == api.read("courses/new/")["terms"]


def test_a_dry_run_on_a_live_course_leaves_no_trace(web, course, live_learner):
    before, file = rows_of(course), web.read()
    assert web.put("file/?dry_run=true", FILE).json()["units"]["added"] == ["a", "b"]
    assert (rows_of(course), web.read()) == (before, file)
    web.patch("units/git/", {"title": "Versions"})  # The revision that the dry run had used.
    assert web.listed("units/", "code") == [unit["code"] for unit in file["units"]]


def test_diagnosis_and_metrics(api):
    api.put("courses/short/", {"units": [*FILE["units"], {"code": "c", "requires": "a and b"}]})
    diagnosis = api.read("courses/short/diagnosis/")
    assert (diagnosis["valid"], diagnosis["units"]) == (True, 3)
    assert [each["severity"] for each in diagnosis["problems"]] == ["warning"]
    metrics = api.read("courses/short/metrics/")
    assert (metrics["course"]["blocking"], metrics["units"]["a"]["blocking"]) == (3, 2)


def test_units_are_added_changed_renamed_and_deleted(web, live_learner):
    complete_unit(live_learner, "sql")
    assert web.put("units/a/b c/", {"requires": "sql"}).status_code == 201
    assert web.patch("units/sql/", {"code": "queries", "topics": None}).json() == {
        "code": "queries",
        "title": "SQL",
        "group": "core",
    }
    assert web.read("units/a%252Fb c/") == {"code": "a/b c", "requires": "queries"}
    assert Mark.objects.get().unit.code == "queries"
    assert web.listed("rules/?names=queries", "owner") == ["django", "a/b c"]

    assert web.delete("units/django/").status_code == 204
    assert web.read("units/deploy/")["requires"] == "flask or queries"
    refusal(web.get("units/django/"), 404)


def test_a_rule_that_makes_a_loop_is_refused(web, course):
    before = rows_of(course)
    problem = refusal(web.patch("units/sql/", {"requires": "django"}), 400)
    assert {"sql", "django"} <= set(problem["errors"][0]["units"])
    assert refusal(web.put("units/sql/", {"code": "other"}), 400)["errors"][0]["field"] == "code"
    assert rows_of(course) == before


def test_groups_are_added_and_deleted_without_their_units(web):
    assert web.put("groups/extra/", {"kind": "optional"}).status_code == 201
    assert web.delete("groups/core/").status_code == 204
    assert web.listed("groups/", "code") == ["basics", "pages", "electives", "extra"]
    assert "group" not in web.read("units/git/")


@pytest.mark.parametrize(
    ("query", "codes"),
    [("group=core", ["sql", "git"]), ("topic=back+end", ["flask", "django"]), ("search=PLOYM", ["deploy"])],
)
def test_units_are_filtered(web, query, codes):
    assert web.listed(f"units/?{query}", "code") == codes
