"""A unit, marking it done, and all the units of a course."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext
from django.views.decorators.http import require_POST, require_safe

from courses.models import Learner
from courses.services.curricula import Snapshot, snapshot_of
from courses.services.outlook import Outlook
from courses.services.progress import complete_unit, reopen_unit

from .pages import own_course, render_page


@require_safe
@own_course
def my_units(request: HttpRequest, learner: Learner) -> HttpResponse:
    outlook = Outlook(learner)
    curriculum = outlook.curriculum
    sections = [
        {
            "group": group,
            "id": outlook.snapshot.group_ids[group.code],
            "quota": outlook.standing.quotas[group.code],
            "entries": [outlook.entry(unit.code) for unit in curriculum.members[group.code]],
        }
        for group in curriculum.groups
    ]
    loose = [outlook.entry(unit.code) for unit in curriculum.units if unit.group is None]
    return render_page(request, learner, "units", outlook=outlook, sections=sections, loose=loose)


@require_safe
@own_course
def my_unit(request: HttpRequest, learner: Learner, unit_id: int) -> HttpResponse:
    outlook = Outlook(learner)
    entry = outlook.entry(code_of(outlook.snapshot, unit_id))
    return render_page(
        request,
        learner,
        "unit",
        outlook=outlook,
        entry=entry,
        unit=entry.unit,
        needs=outlook.needs(entry.unit),
        unlocks=outlook.unlocks(entry.unit),
        is_prerequisite=outlook.curriculum.kind_of(entry.unit) == "prerequisite",
        left_out=outlook.why_left_out(entry.unit.code),
    )


@require_POST
@own_course
def set_done(request: HttpRequest, learner: Learner, unit_id: int, *, done: bool) -> HttpResponse:
    """Two routes, not one toggle, so that a repeated request changes nothing."""
    snapshot = snapshot_of(learner.course)
    code = code_of(snapshot, unit_id)
    (complete_unit if done else reopen_unit)(learner, code)
    said = gettext("“%(unit)s” is done.") if done else gettext("“%(unit)s” is no longer marked as done.")
    messages.success(request, said % {"unit": snapshot.curriculum.name_of(code)})
    if request.POST.get("back") == "path":
        return redirect("my_path", learner.course_id)
    return redirect("my_unit", learner.course_id, unit_id)


def code_of(snapshot: Snapshot, unit_id: int) -> str:
    if unit_id not in snapshot.unit_codes:
        raise Http404
    return snapshot.unit_codes[unit_id]
