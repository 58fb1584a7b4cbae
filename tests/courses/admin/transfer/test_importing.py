import json
from datetime import date, timedelta

import pytest
from django.utils import timezone

from courses.models import Course, Mark, Upload
from courses.services.authoring import imports
from courses.services.authoring.uploads import MAX_PER_USER, discard_abandoned_uploads, parse_upload
from courses.services.enrolment.progress import complete_unit
from sequencer.formats import ReadOptions, course_to_data, read_course, registry
from tests.courses.admin.clerk import Clerk, file
from tests.courses.cast import SMALL_COURSE, change_unit, current
from tests.sequencer.formats.files import workbook

SHEET = "code,title,requires,group,teacher\nhttp,HTTP,,,x\napi,<i>APIs</i>,http,,y\n"


@pytest.fixture
def upload(owner):
    def upload(data, into=None, name="Web_basics.csv"):
        clerk = Clerk(owner)
        page = clerk.open("course_import", into) if into else clerk.open("import_new")
        return page.press("Upload and check", file=file(name, data))

    return upload


@pytest.fixture
def parses(monkeypatch):
    """A function that returns how many spreadsheets were parsed since it was last called."""
    calls = []

    def counting(parse):
        def counted(*arguments):
            calls.append(parse)
            return parse(*arguments)

        return counted

    def count_and_reset():
        count = len(calls)
        calls.clear()
        return count

    for name in ("read_delimited", "read_workbook"):
        monkeypatch.setattr(registry, name, counting(getattr(registry, name)))
    return count_and_reset


def imported():
    return current(Course.objects.latest("pk")).curriculum


def section(page, heading):
    return next(
        details for details in page.main.all("details") if details.one("summary").text.startswith(heading)
    )


def test_a_new_course_is_shown_first_and_made_once(upload, owner):
    preview = upload(SHEET)
    assert "Ignored columns: teacher." in preview.text
    assert "<i>APIs</i> api Duration: about 1 h · Requires: HTTP" in section(preview, "Added (2)").text
    assert not Course.objects.exists()

    assert "The course has 2 units." in preview.press("Create the course").text
    assert (imported().code, imported().title, imported().units[1].requires) == (
        "web-basics",
        "Web basics",
        "http",
    )
    assert "This file is no longer waiting" in preview.press("Create the course", code="again").text
    assert owner.courses_taught.count() == 1 and not Upload.objects.exists()


@pytest.mark.parametrize(("stated", "is_on"), [({}, True), ({"approve_routine": False}, False)])
def test_a_new_course_publishes_routine_paths_unless_its_file_says_otherwise(upload, stated, is_on):
    upload(json.dumps({"units": [{"code": "a"}], **stated}), name="plain.json").press("Create the course")
    assert imported().approve_routine is is_on


def test_a_code_that_is_taken_or_missing_loses_neither_the_file_nor_the_title(upload, course):
    refused = upload(SHEET).press("Create the course", code="web", title="Typed")
    assert "already has a course with the code “web”" in refused.text
    refused = refused.press("Create the course", code="")
    assert "This field is required." in refused.text
    refused.press("Create the course", code="other")
    assert (imported().code, imported().title) == ("other", "Typed")


def test_columns_that_were_not_recognised_can_be_mapped_and_others_ignored(upload):
    refused = upload("Schlüssel X,Was: genau?,url\nhttp,HTTP,wrong\n")
    assert "Create the course" not in refused.buttons
    assert "There is no need to upload the file again." in refused.text
    names = [select.attributes["name"] for select in refused.main.one("table").all("select")]
    preview = refused.press("Update the preview", **dict(zip(names, ["code", "title", "-"], strict=True)))
    preview.press("Create the course")
    assert [(unit.code, unit.title) for unit in imported().units] == [("http", "HTTP")]


def test_the_encoding_is_named_and_can_be_corrected(upload):
    preview = upload("code,title\nhttp,Řazení\n".encode("cp1250"))
    assert "Øazení" in preview.text and "in the encoding Western European (Windows-1252)" in preview.text
    refused = preview.press("Update the preview", encoding="utf-8")
    assert [select.attributes["name"] for select in refused.main.one(".warning").all("select")] == [
        "encoding"
    ]
    refused.press("Update the preview", encoding="cp1250").press("Create the course")
    assert imported().units[0].title == "Řazení"


def test_an_ambiguous_date_is_asked_about(upload):
    asked = upload("code,due\nhttp,03/04/2027\n")
    assert "B2" in asked.text and "Create the course" not in asked.buttons
    assert [select.attributes["name"] for select in asked.main.one(".warning").all("select")] == [
        "date_order"
    ]
    preview = asked.press("Update the preview", date_order="dmy")
    assert "Due: Apr 3, 2027" in preview.text
    preview.press("Create the course")
    assert imported().units[0].due == date(2027, 4, 3)


@pytest.mark.parametrize(
    "data",
    ["code,due\nhttp,03/04/2027\n", workbook(["code", "due"], ["http", "03/04/2027"])],
    ids=["csv", "xlsx"],
)
def test_a_spreadsheet_is_parsed_at_most_once_a_request(owner, parses, data):
    clerk = Clerk(owner)
    address = clerk.client.post(clerk.address("import_new"), {"file": file("web", data)}).url
    assert parses() == 0
    assert "is ambiguous" in clerk.client.get(address).text
    assert parses() == 1
    corrected = clerk.client.post(address, {"update": "", "date_order": "dmy"})
    assert parses() == 1
    key = corrected.context["preview"].key
    clerk.client.post(address, {"confirm": "", "date_order": "dmy", "code": "web", "key": key})
    assert parses() == 1
    assert imported().units[0].due == date(2027, 4, 3)


def test_a_spreadsheet_that_cannot_be_parsed_is_tried_once_a_request(upload, parses):
    assert "never closed" in upload('code,title\na,"Open\nb,B\n').text
    assert parses() == 1


def test_a_sheet_that_does_not_exist_is_reported_and_the_columns_are_still_shown(upload):
    preview = upload(workbook(["code", "teacher"], ["http", "x"]))
    refused = preview.client.post(preview.address, {"update": "", "sheet": "gone"})
    assert "no sheet called “gone”" in refused.text and "preview" not in refused.context
    assert refused.context["outline"].headers == ("code", "teacher")


def test_the_upload_page_says_what_can_be_imported(owner):
    page = Clerk(owner).open("import_new")
    assert "Excel, CSV or TSV, with one unit a row." in page.text
    assert "Start from a template: Excel template, CSV template." in page.text.replace(" ,", ",").replace(
        " .", "."
    )
    assert [term.text for term in page.main.all("dt")] == [
        "A spreadsheet",
        "Canvas",
        "Moodle",
        "Curricular Analytics",
        "Coursepath",
    ]
    assert "Moodle A course backup (.mbz)." in page.text


def test_a_mistake_in_the_file_is_not_taken_for_a_question(upload):
    refused = upload("code,teacher\nhttp,x\nhttp,y\n")
    assert "Correct the file and upload it again" in refused.text and "no need" not in refused.text


def test_a_reading_that_was_changed_but_not_previewed_is_not_imported(upload):
    shown = upload(SHEET).press("Create the course", **{"column:title": "-"})
    assert "the preview was out of date" in shown.text and not Course.objects.exists()
    shown.press("Create the course")
    assert imported().units[0].title == ""


def test_a_warning_is_shown_and_does_not_stop_the_import(upload):
    preview = upload("code,requires\nhttp,\napi,http and htttp\n")
    assert "htttp" in section(preview, "Check 1 rule").text
    preview.press("Create the course")
    assert imported().units[1].requires == "http"


@pytest.mark.parametrize(
    "data",
    [
        "code,requires\nalpha,beta\nbeta,alpha\n",
        '{"units": [{"code": "alpha", "requires": "beta"}, {"code": "beta", "requires": "alpha"}]}',
    ],
)
def test_a_loop_is_shown_and_only_discarding_is_offered(upload, data):
    refused = upload(data)
    assert all(code in refused.main.one(".error").text for code in ("alpha", "beta"))
    assert "Create the course" not in refused.buttons
    refused.client.post(refused.address, {"confirm": "", "code": "loop"})
    assert "Nothing was imported." in refused.press("Discard the file").text
    assert not Course.objects.exists() and not Upload.objects.exists()


@pytest.mark.parametrize(
    "data", [b"", b'{"units": [', b"PK\x03\x04 cut short", b"\x1f\x8b cut short", b"%PDF-1.7\n\0\0"]
)
def test_a_file_that_is_no_course_gets_a_refusal(upload, data):
    page = upload(data)
    assert page.response.status_code == 200 and page.main.all(".error")
    assert "Create the course" not in page.buttons


def test_importing_again_lists_the_changes_and_keeps_progress(upload, course, live_learner):
    complete_unit(live_learner, "http")
    data = course_to_data(SMALL_COURSE) | {"code": "other", "timezone": "Europe/Madrid"}
    data["units"] = [unit for unit in data["units"] if unit["code"] != "git"] + [{"code": "api"}]
    data["units"][0]["title"] = "The protocol"
    preview = upload(json.dumps(data), into=course)
    assert "1 unit added 1 unit changed 1 unit removed" in preview.text
    assert "Git git" in section(preview, "Removed (1)").text
    changed = section(preview, "Changed (2)").text
    assert "Time zone: UTC → Europe/Madrid" in changed and "Title: HTTP → The protocol" in changed
    assert (
        "This course keeps its code." in preview.text and "1 student’s path will be planned" in preview.text
    )
    assert imported() == SMALL_COURSE

    preview.press("Import")
    assert course_to_data(imported())["units"][0] == data["units"][0] and imported().code == "web"
    assert Mark.objects.get().unit.title == "The protocol"
    assert live_learner.runs.open().exists()


def test_progress_is_deleted_only_with_consent_to_what_was_shown(upload, course, learner):
    complete_unit(learner, "git")
    preview = upload(SHEET, into=course)
    assert "Git git 1 student has progress" in section(preview, "Removed").text
    assert "Tick the box" in preview.press("Import").text

    complete_unit(learner, "sql")
    again = preview.press("Import", discard_progress="on")
    assert "Nothing was imported" in again.text and Mark.objects.count() == 2
    again.press("Import", discard_progress="on")
    assert list(imported().unit_by_code) == ["http", "api"] and not Mark.objects.exists()


def test_an_edit_since_the_preview_is_not_overwritten_unseen(upload, course):
    preview = upload(SHEET, into=course)
    change_unit(course, "http", title="A colleague’s title")
    again = preview.press("Import")
    assert "the course has changed since the preview" in again.text
    assert "A colleague’s title → HTTP" in again.text and len(imported().units) == 8


def test_a_failure_at_the_last_step_leaves_the_course_as_it_was(upload, course, monkeypatch):
    preview = upload(SHEET, into=course)
    monkeypatch.setattr(imports, "discard_upload", lambda upload: False)
    assert "already been imported or discarded" in preview.press("Import").text
    assert imported() == SMALL_COURSE


@pytest.mark.slow
def test_files_wait_for_a_day_and_only_a_few_of_them(upload):
    pages = [upload(SHEET) for _ in range(MAX_PER_USER + 1)]
    Upload.objects.filter(pk=Upload.objects.latest("pk").pk).update(created_at=timezone.now() - timedelta(1))
    statuses = [page.client.get(page.address).status_code for page in pages]
    assert statuses == [404, *[200] * (MAX_PER_USER - 1), 404]
    discard_abandoned_uploads()
    assert Upload.objects.count() == MAX_PER_USER - 1


@pytest.mark.parametrize("pattern", ["canvas/vhl-*", "moodle/*teal*"])
def test_an_lms_archive_is_read_from_disk_and_only_its_course_is_kept(upload, samples, settings, pattern):
    settings.FILE_UPLOAD_MAX_MEMORY_SIZE = 0
    [path] = samples.glob(pattern)
    preview, direct = upload(path.read_bytes(), name="archive"), read_course(path)
    kept = parse_upload(Upload.objects.get(), ReadOptions()).course_file()
    assert (kept.curriculum, kept.warnings) == (direct.curriculum, direct.warnings)
    assert bytes(Upload.objects.get().data).startswith(b"{")
    preview.press("Create the course")
    assert imported().units == direct.curriculum.units
