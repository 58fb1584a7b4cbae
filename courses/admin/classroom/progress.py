"""The progress view of students by units, and its export."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.urls import path
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_safe

from courses.admin.attachments import attachment
from courses.admin.pages import Request, course_page, paginate, render
from courses.display.part_names import PartNames
from courses.models import Course
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.status.class_list import ClassRow, class_statuses
from courses.services.status.progress import class_progress
from courses.services.status.unit_states import UnitState, done_counts, unit_states
from courses.services.status.wording import reasons_for, standing_label
from courses.services.store.curricula import snapshot_of
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Unit
from sequencer.formats.tables.delimited_writing import write_delimited

from .selection import ClassView

UNITS_PER_PAGE = 200
_EXPORT_CHUNK_SIZE = 1000

# Each state has a sign of its own, so that colour only helps.
_LEGEND = {
    "completed": ("✓", gettext_lazy("Done")),
    "known": ("=", gettext_lazy("Already known")),
    "waived": ("~", gettext_lazy("Waived")),
    "failed": ("✕", gettext_lazy("Not passed")),
    "overdue": ("!", gettext_lazy("Overdue")),
    "next": ("►", gettext_lazy("Next")),
    "to_do": ("·", gettext_lazy("To do")),
    "left_out": ("–", gettext_lazy("Not in their path")),
}


class _GroupSpan(NamedTuple):
    """A run of neighbouring columns whose units are of one group."""

    name: str
    width: int


@require_safe
@course_page
def progress_page(request: Request, course: Course) -> HttpResponse:
    """Show a page of students by a page of units. `?group=` keeps to one group, and `?units=` turns pages."""
    snapshot, view = snapshot_of(course), ClassView.asked_by(request.GET)
    curriculum = snapshot.curriculum.visible
    group = curriculum.group_by_code.get(request.GET.get("group", ""))
    listed = curriculum.members[group.code] if group else curriculum.units
    unit_page = Paginator(listed, UNITS_PER_PAGE).get_page(request.GET.get("units"))
    units = list(unit_page)
    everyone = class_statuses(course)
    page = paginate(request, view.rows(everyone))

    cells = {
        state: format_html('<td class="{}"><i role="img" title="{}">{}</i></td>', state, label, sign)
        for state, (sign, label) in _LEGEND.items()
    }
    rows: list[tuple[ClassRow, SafeString]] = []
    for row, states in _with_states(course, list(page), units):
        # Joined here, since a template takes a second for ten thousand cells.
        rows.append((row, mark_safe("".join(cells[state] for state in states))))
    unit_ids = [snapshot.unit_ids[unit.code] for unit in units]
    counts = done_counts(course, unit_ids)
    context = {
        "view": view,
        "page": page,
        "rows": rows,
        "student_count": len(everyone),
        "unit_page": unit_page,
        "columns": [(unit, counts.get(pk, 0)) for unit, pk in zip(units, unit_ids, strict=True)],
        "spans": _group_spans(curriculum, units),
        "groups": curriculum.groups,
        "group": group,
        "legend": _LEGEND,
    }
    template = "workspace/students/grid.html"
    return render(request, template, context, title=_("Progress by unit"), course=course, tab="students")


@require_safe
@course_page
def export(request: Request, course: Course) -> HttpResponse:
    """Download the status of every student who matches the filters, and their state on every unit, as CSV."""
    curriculum = snapshot_of(course).curriculum.visible
    rows = ClassView.asked_by(request.GET).rows(class_statuses(course))
    content = write_delimited(_export_rows(course, curriculum, rows))
    record(Action.PROGRESS_EXPORTED, f"Students: {len(rows)}.", course=course)
    name = f"{course.code[:50]} progress {course.today()}"
    return attachment(content, "text/csv; charset=utf-8", name, "csv")


def _export_rows(course: Course, curriculum: Curriculum, rows: list[ClassRow]) -> Iterator[list[object]]:
    names = PartNames(curriculum).name_of
    labels = {state: str(label) for state, (_sign, label) in _LEGEND.items()}
    yield [
        *(_("Student"), _("Username"), _("Id"), _("Standing"), _("Reasons"), _("Units done")),
        *(_("Units in all"), _("Last completed"), _("Projected finish"), _("Was to finish")),
        *(names[unit.code] for unit in curriculum.units),
    ]
    for (learner, status), states in _with_states(course, rows, curriculum.units):
        username = learner.user.get_username() if learner.user else ""
        reasons = " ".join(reasons_for(status, curriculum))
        yield [
            *(str(learner), username, learner.public_id, standing_label(status.standing), reasons),
            *(status.done, status.total, status.last_completion, status.finish, status.baseline),
            *(labels[state] for state in states),
        ]


def _with_states(
    course: Course, rows: list[ClassRow], units: Sequence[Unit]
) -> Iterator[tuple[ClassRow, list[UnitState]]]:
    for start in range(0, len(rows), _EXPORT_CHUNK_SIZE):
        chunk = rows[start : start + _EXPORT_CHUNK_SIZE]
        students = class_progress(course, [row.learner for row in chunk])
        for row, student in zip(chunk, students, strict=True):
            yield row, unit_states(student, units)


def _group_spans(curriculum: Curriculum, units: Sequence[Unit]) -> list[_GroupSpan]:
    """Return the headings above the units' own, or none in a course without groups."""
    spans = []
    for code, members in groupby(units, lambda unit: unit.group):
        spans.append(_GroupSpan(curriculum.name_of(code) if code else "", len(list(members))))
    return spans if curriculum.groups else []


urlpatterns = [
    path("courses/<int:course_id>/progress/", progress_page, name="course_progress"),
    path("courses/<int:course_id>/progress/csv/", export, name="course_progress_csv"),
]
