import csv
import io
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from courses.admin.classroom import progress
from courses.models import AuditEntry
from courses.services.enrolment.progress import complete_unit, waive_unit
from courses.services.enrolment.results import NewResult, record_results
from tests.courses.cast import change_unit
from tests.courses.crowd import add_crowd


def test_the_view_and_its_export_show_each_state_without_colour(desk, course, live_learner, student):
    student.first_name = "=1+1"
    student.save()
    change_unit(course, "deploy", title="@Deploy", due=course.today() - timedelta(1))
    complete_unit(live_learner, "http")
    waive_unit(live_learner, "html")
    record_results(course, [NewResult(live_learner, "git", passed=False)], source="api")
    assert "✓~►·✕·–!" in desk.get("course_progress").text

    content = desk.client.get(desk.address("course_progress_csv")).content.decode("utf-8-sig")
    [row] = csv.DictReader(io.StringIO(content))
    assert (row["Student"], row["Standing"], row["Units done"]) == ("'=1+1", "Behind", "2")
    assert (row["HTML"], row["Git"], row["'@Deploy"]) == ("Waived", "Not passed", "Overdue")
    assert AuditEntry.objects.filter(action="export.progress", actor=course.instructors.get()).exists()


def test_units_are_paged_and_filtered_and_hidden_ones_left_out(desk, course, learner, monkeypatch):
    def shown(**query):
        return [unit.code for unit, _ in desk.get("course_progress", **query).context["columns"]]

    monkeypatch.setattr(progress, "UNITS_PER_PAGE", 3)
    change_unit(course, "html", hidden=True)
    assert shown() == shown(units="x", group="\0") == ["http", "css", "sql"]
    assert (shown(units=3), shown(group="core")) == (["deploy"], ["sql", "git"])


@pytest.mark.slow
def test_a_larger_class_takes_no_more_queries(desk, course, owner):
    def queries(name):
        with CaptureQueriesContext(connection) as captured:
            assert desk.client.get(desk.address(name)).status_code == 200
        return len(captured)

    counts = []
    for size in (2, 3, 12):  # The first round fills this process's caches.
        add_crowd(course, size, owner)
        counts.append(
            [queries(name) for name in ("course_students", "course_progress", "course_progress_csv")]
        )
    assert counts[1] == counts[2]
