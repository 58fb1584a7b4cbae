"""The course page, which lists the groups and units, and the views that move them.

A place in the list is written "group:before", in row ids. Group 0 is no group, and before 0 is the end. With
the group left empty, the unit keeps its own.
"""

import re
from collections.abc import Iterable
from itertools import groupby
from typing import Any, NamedTuple

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import path, reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from courses.admin.pages import Request, course_page, linked, render, report_refusal
from courses.display.text import study_time
from courses.display.unit_marks import marks_of
from courses.models import Course
from courses.services.authoring import editing
from courses.services.authoring.bulk_edits import seen_keys
from courses.services.review.first_default import first_default_of
from courses.services.review.pending_counts import students_affected
from courses.services.store.curricula import Snapshot, snapshot_of
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import Finding, InvalidInput
from sequencer.curriculum.parts import Group, Unit

from .bulk_form import BulkForm
from .edit_form import replanning_words, report_saved
from .fields import by_titles, list_text
from .health import diagnosis_of
from .kinds import KINDS, line_for, name_for

_PLACE = re.compile(r"([0-9]{0,18}):([0-9]{1,18})")
_LONG_OUTLINE_UNITS = 200  # Past this, the browser draws only the rows in sight.


class OutlineRow(NamedTuple):
    """One unit's row in the outline.

    Every value is text, which a template writes far quicker than numbers. `marks` has (tone, words) for each
    of its badges, and `rule` says what it requires and excludes.
    """

    id: str
    name: str
    code: str
    group: str
    rule: str
    marks: list[tuple[str, str]]
    topics: str
    time: str


class Section(NamedTuple):
    """One block of the outline: a group's units, those with no group, or all units in the list view.

    `up` and `down` hold the id of the group that it would stand before after that move. They are "0" for the
    end, and None if it cannot move that way.
    """

    id: str
    rows: list[OutlineRow]
    time: str
    group: Group | None = None
    kind: object = ""
    line: object = ""
    rule: str = ""
    up: str | None = None
    down: str | None = None


@require_safe
@course_page
def outline(request: Request, course: Course) -> HttpResponse:
    """Show the course's units by group, or as one list with `?view=list`."""
    snapshot = snapshot_of(course)
    context = _outline_context(request, snapshot) | {
        "affected": students_affected(course),
        "first_default": first_default_of(course),
        "is_long": len(snapshot.unit_ids) > _LONG_OUTLINE_UNITS,
        "bulk": BulkForm(snapshot),
        "suggestions": {"topics": topic_suggestions(snapshot.curriculum)},
    }
    return render(
        request, "workspace/authoring/course.html", context, title=_("Units"), course=course, tab="units"
    )


@require_http_methods(["GET", "HEAD", "POST"])
@course_page
def move_unit(request: Request, course: Course, unit_id: int) -> HttpResponse:
    """Show the form for moving a unit, and move it on a POST. A drag is answered with the updated outline."""
    unit = editing.unit_with_id(snapshot_of(course), unit_id)
    if unit is None:
        raise Http404
    after = course
    refused: tuple[Finding, ...] = ()
    if request.method == "POST":
        try:
            after = _move(request, course, unit_id)
        except InvalidInput as refusal:
            refused = refusal.findings
        done = _moved_message(unit, snapshot_of(after))
        if request.htmx:
            return updated_outline(request, after, done, refused)
        if not refused:
            report_saved(request, course, after, done)
            return back_to(snapshot_of(after), unit.code)
    context = {
        "unit_id": str(unit_id),
        "sections": _sections_by_group(snapshot_of(course)),
        "place": (request.POST.get("place") or _place_of(snapshot_of(course), unit)).split(":"),
        "refused": linked(refused, course),
        "affected": students_affected(course),
    }
    title = _("Move “%(name)s”") % {"name": unit.name}
    return render(request, "workspace/authoring/move.html", context, title=title, course=course, tab="units")


@require_POST
@course_page
def move_group(request: Request, course: Course, group_id: int) -> HttpResponse:
    """Move a group to the posted place, and return to the course page."""
    group = editing.group_with_id(snapshot_of(course), group_id)
    if group is None:
        raise Http404
    try:
        after = editing.move_group(course, group_id, before_id=_read_place(request)[1], actor=request.user)
    except InvalidInput as refusal:
        report_refusal(request, refusal, course)
        return redirect("admin:course", course.pk)
    done = _("Moved “%(name)s”.") % {"name": group.name}
    messages.success(request, f"{done} {replanning_words(after)}")
    return back_to(snapshot_of(after), group.code)


def updated_outline(
    request: Request, course: Course, done: str, refused: Iterable[Finding] = ()
) -> HttpResponse:
    """Answer the page's script with the outline as it now stands, and what was done or refused."""
    outcome = {"refused": linked(refused, course), "done": f"{done} {replanning_words(course)}"}
    context = _outline_context(request, snapshot_of(course)) | outcome
    return render(request, "workspace/authoring/moved.html", context, course=course)


def topic_suggestions(curriculum: Curriculum) -> list[tuple[str, str]]:
    """Return the course's topics as autocomplete suggestions, with no hints."""
    topics = sorted({topic for unit in curriculum.units for topic in unit.topics}, key=str.casefold)
    return [(list_text([topic]), "") for topic in topics]


def back_to(snapshot: Snapshot, code: str) -> HttpResponse:
    """Redirect to the course page, scrolled to this unit or group."""
    if code in snapshot.unit_ids:
        fragment = f"unit-{snapshot.unit_ids[code]}"
    elif code in snapshot.group_ids:
        fragment = f"group-{snapshot.group_ids[code]}"
    else:
        fragment = None  # Someone else has renamed it.
    return redirect(reverse("admin:course", args=[snapshot.course_id], fragment=fragment))


def _read_place(request: Request) -> tuple[str, int | None]:
    """Parse the posted place into the group's id, as text, and the id to move before (None for the end)."""
    if match := _PLACE.fullmatch(request.POST.get("place", "")):
        return match[1], int(match[2]) or None
    raise InvalidInput(_("Choose a place to move it to."))


def _move(request: Request, course: Course, unit_id: int) -> Course:
    """Move the unit to the posted place, and return the updated course."""
    group, before_id = _read_place(request)
    if not group:
        return editing.reorder_unit(course, unit_id, before_id=before_id, actor=request.user)
    return editing.move_unit(
        course, unit_id, group_id=int(group) or None, before_id=before_id, actor=request.user
    )


def _moved_message(unit: Unit, after: Snapshot) -> str:
    """Return the message that confirms a move.

    A drag that slips over a group's edge changes what students must take, so a change of group is spelt out.
    """
    group = after.curriculum.unit_by_code.get(unit.code, unit).group
    if group == unit.group:
        return _("Moved “%(name)s”.") % {"name": unit.name}
    if group:
        words = _("Moved “%(name)s” to the group “%(group)s”.")
    else:
        words = _("Moved “%(name)s” out of its group.")
    return words % {"name": unit.name, "group": after.curriculum.name_of(group or "")}


def _place_of(snapshot: Snapshot, unit: Unit) -> str:
    """Return the unit's current place, as "group:before"."""
    later = snapshot.curriculum.units[snapshot.curriculum.position[unit.code] + 1 :]
    follower = next((snapshot.unit_ids[other.code] for other in later if other.group == unit.group), 0)
    return f"{snapshot.group_ids.get(unit.group or '', 0)}:{follower}"


def _outline_context(request: Request, snapshot: Snapshot) -> dict[str, Any]:
    """Return the context of `workspace/authoring/outline.html`."""
    curriculum = snapshot.curriculum
    as_list = request.GET.get("view") == "list"
    # The view by group shows the author's order only if each group's units are adjacent in that order,
    # the groups follow each other as listed, and the units with no group come last.
    filled_groups = [code for code in curriculum.group_by_code if curriculum.members[code]]
    group_sequence = [code for code, _units in groupby(unit.group for unit in curriculum.units)]
    return {
        "as_list": as_list,
        "sections": [_section(snapshot, "", curriculum.units)] if as_list else _sections_by_group(snapshot),
        "is_interleaved": group_sequence not in (filled_groups, [*filled_groups, None]),
        "curriculum": curriculum,
        "time": study_time(curriculum.visible.units, curriculum),
        "hidden_count": sum(unit.hidden for unit in curriculum.units),
        "seen": " ".join(seen_keys(snapshot)),
        "errors": linked(snapshot.errors) if curriculum.units else [],
        "warning_count": len(diagnosis_of(snapshot)) - len(snapshot.errors),
    }


def _sections_by_group(snapshot: Snapshot) -> list[Section]:
    """Return a section for each group, and a last one for the units with no group."""
    curriculum = snapshot.curriculum
    ids = [*(str(snapshot.group_ids[group.code]) for group in curriculum.groups), "0"]
    sections = [
        _section(snapshot, ids[place], curriculum.members[group.code])._replace(
            group=group,
            kind=name_for(group),
            line=line_for(group, curriculum.members[group.code]),
            rule=by_titles(group.requires, curriculum),
            up=ids[place - 1] if place else None,
            down=ids[place + 2] if place + 2 < len(ids) else None,
        )
        for place, group in enumerate(curriculum.groups)
    ]
    others = [unit for unit in curriculum.units if unit.group is None]
    ungrouped = _section(snapshot, "0", others)
    return [*sections, ungrouped._replace(kind=KINDS["compulsory"].name, line=line_for(None, others))]


def _section(snapshot: Snapshot, section_id: str, units: Iterable[Unit]) -> Section:
    units = list(units)
    shown = [unit for unit in units if not unit.hidden]
    return Section(section_id, rows_for(snapshot, units), study_time(shown, snapshot.curriculum))


def rows_for(snapshot: Snapshot, units: Iterable[Unit]) -> list[OutlineRow]:
    """Return the outline's row for each of these units."""
    curriculum = snapshot.curriculum
    return [
        OutlineRow(
            str(snapshot.unit_ids[unit.code]),
            unit.name,
            unit.code if unit.title else "",
            curriculum.name_of(unit.group or ""),
            _rule_of(unit, curriculum),
            marks_of(unit),
            ", ".join(unit.topics),
            study_time(unit, curriculum),
        )
        for unit in units
    ]


def _rule_of(unit: Unit, curriculum: Curriculum) -> str:
    clauses = []
    if unit.requires:
        clauses.append(_("requires %(rule)s") % {"rule": by_titles(unit.requires, curriculum)})
    for words, codes in (
        (_("excludes %(units)s"), unit.excludes),
        (_("tests out of %(units)s"), unit.tests_out),
        (_("if failed, study %(units)s"), unit.remedy),
    ):
        if codes:
            clauses.append(words % {"units": ", ".join(by_titles(code, curriculum) for code in codes)})
    return "; ".join(clauses)


urlpatterns = [
    path("courses/<int:course_id>/", outline, name="course"),
    path("courses/<int:course_id>/units/<int:unit_id>/move/", move_unit, name="unit_move"),
    path("courses/<int:course_id>/groups/<int:group_id>/move/", move_group, name="group_move"),
]
