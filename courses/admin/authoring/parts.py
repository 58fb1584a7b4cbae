"""The pages that add and edit a unit or a group. "Part" stands for either."""

from collections.abc import Callable
from typing import Any

from django.db.models import Count
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import path, reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from courses.admin.finishers import keep_finished_in
from courses.admin.pages import Request, course_page, linked, links_to, render
from courses.display.part_names import PartNames
from courses.display.text import rule_html
from courses.models import Course, Mark
from courses.services.authoring import editing
from courses.services.review.pending_counts import students_affected
from courses.services.store.curricula import snapshot_of
from courses.services.store.self_marking import MarkingPolicy
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.editing import dependants
from sequencer.curriculum.findings import Finding, InvalidInput
from sequencer.curriculum.parts import Group, Unit
from sequencer.curriculum.rules.text import quote_code

from .edit_form import report_saved
from .fields import list_text
from .outline import back_to, topic_suggestions
from .part_forms import GroupForm, PartForm, UnitForm

_get_or_post = require_http_methods(["GET", "HEAD", "POST"])


@_get_or_post
@course_page
def add_unit(request: Request, course: Course) -> HttpResponse:
    form = UnitForm(request, snapshot_of(course), group=request.GET.get("group"))
    return _save_or_show(
        request,
        course,
        form,
        lambda: editing.add_units(
            course,
            [Unit(**form.edit.values)],
            actor=request.user,
            keep_finished=keep_finished_in(request.POST),
        ),
    )


@_get_or_post
@course_page
def add_group(request: Request, course: Course) -> HttpResponse:
    form = GroupForm(request, snapshot_of(course))
    return _save_or_show(
        request,
        course,
        form,
        lambda: editing.add_group(course, Group(**form.edit.values), actor=request.user),
    )


@_get_or_post
@course_page
def edit_unit(request: Request, course: Course, unit_id: int) -> HttpResponse:
    snapshot = snapshot_of(course)
    unit = editing.unit_with_id(snapshot, unit_id)
    form = UnitForm(request, snapshot, unit)
    if unit is None:
        return _render_deleted(request, course, form)
    return _save_or_show(
        request, course, form, lambda: editing.save_unit(course, unit_id, form.edit, actor=request.user), unit
    )


@_get_or_post
@course_page
def edit_group(request: Request, course: Course, group_id: int) -> HttpResponse:
    snapshot = snapshot_of(course)
    group = editing.group_with_id(snapshot, group_id)
    form = GroupForm(request, snapshot, group)
    if group is None:
        return _render_deleted(request, course, form)
    return _save_or_show(
        request,
        course,
        form,
        lambda: editing.save_group(course, group_id, form.edit, actor=request.user),
        group,
    )


def _save_or_show(
    request: Request,
    course: Course,
    form: PartForm,
    save: Callable[[], Course],
    part: Unit | Group | None = None,
) -> HttpResponse:
    """Call `save` and redirect if the form is valid. Otherwise, or if the edit is refused, show the form."""
    refused: list[Finding] = []
    if form.is_valid():
        try:
            return _redirect_after_save(request, course, save(), form, part)
        except InvalidInput as refusal:
            refused = form.refuse(refusal)
    return _render(request, course, form, part, refused)


def _redirect_after_save(
    request: Request, before: Course, after: Course, form: PartForm, part: Unit | Group | None
) -> HttpResponse:
    """Report the save, and redirect to the course page, or to a new unit's form after "add another"."""
    values, snapshot = form.cleaned_data, snapshot_of(after)
    done = _("Saved “%(name)s”.") if part else _("Added “%(name)s”.")
    report_saved(request, before, after, done % {"name": values["title"] or values["code"]})
    if "add_another" in request.POST:
        group_id = snapshot.group_ids.get(values.get("group") or "")
        return redirect(
            reverse("admin:unit_add", args=[after.pk], query={"group": group_id} if group_id else None)
        )
    return back_to(snapshot, values["code"])


def _render_deleted(request: Request, course: Course, form: PartForm) -> HttpResponse:
    """Answer for a part that no longer exists, with a 404. What was typed for it is offered as a new one."""
    if not form.is_bound:
        raise Http404
    form.add_error(
        None, _("This has been deleted meanwhile. What you typed is still here: save to add it anew.")
    )
    return _render(request, course, form, None, [], status=404)


def _render(
    request: Request,
    course: Course,
    form: PartForm,
    part: Unit | Group | None,
    refused: list[Finding],
    status: int = 200,
) -> HttpResponse:
    """Render the form of a unit or group. `part` is None for a new one."""
    snapshot, noun = form.snapshot, form.noun
    context: dict[str, Any] = {
        "form": form,
        "part": part,
        "refused": linked(refused, course),
        "affected": students_affected(course),
        "suggestions": _suggestions(form.names, part),
    }
    if part:
        context |= {
            "part_id": (snapshot.unit_ids | snapshot.group_ids)[part.code],
            "needs": rule_html(
                part.requires, snapshot.curriculum, lambda code: links_to(snapshot, [code])[0].url
            ),
            "dependants": links_to(snapshot, dependants(snapshot.curriculum, part.code)),
            "hidden_named": links_to(snapshot, _hidden_units_named(snapshot.curriculum, part)),
            "part_findings": [finding for finding in snapshot.findings if part.code in finding.units[:2]],
        }
    if isinstance(part, Unit):
        done = Mark.objects.filter(unit=context["part_id"], kind__in=Mark.DONE, learner__is_active=True)
        context |= done.aggregate(done_count=Count("learner", distinct=True))
        if part.self_marking is None:
            form.fields["self_marking"].help_text = _who_marks(MarkingPolicy(course), part)
    if part:
        title = part.name
    elif noun == "unit":
        title = _("New unit")
    else:
        title = _("New group")
    return render(
        request,
        f"workspace/authoring/{noun}.html",
        context,
        title=title,
        course=course,
        tab="units",
        status=status,
    )


def _hidden_units_named(curriculum: Curriculum, part: Unit | Group) -> list[str]:
    """Return the codes of the hidden units in the part's rule and lists."""
    hidden = {unit.code for unit in curriculum.units if unit.hidden}
    return [named for owner, _field, named in curriculum.references() if owner is part and named in hidden]


def _who_marks(policy: MarkingPolicy, unit: Unit) -> str:
    """Say what the course's settings come to for this unit."""
    if policy.may_self_mark(unit):
        return _("As things stand, they may.")
    return _("As things stand, they may not: a result or an instructor completes it.")


def _suggestions(names: PartNames, part: Unit | Group | None) -> dict[str, list[tuple[str, str]]]:
    """Return the autocomplete suggestions for each kind of input, as (the text to insert, a hint)."""
    curriculum, name_of = names.curriculum, names.name_of
    units = []
    for unit in curriculum.units:
        hint = unit.code if unit.title else ""
        if unit.hidden:
            hint = (_("%(code)s (hidden)") % {"code": hint}).strip()
        if unit is not part:
            units.append((name_of[unit.code], hint))
    groups = [
        (name_of[group.code], _("%(code)s (group)") % {"code": group.code})
        for group in curriculum.groups
        if group is not part
    ]
    cycle = curriculum.terms.cycle if curriculum.terms else ()
    return {
        "rule": [(quote_code(name), hint) for name, hint in (*units, *groups)],
        "units": [(list_text([name]), hint) for name, hint in units],
        "units_and_groups": [(list_text([name]), hint) for name, hint in (*units, *groups)],
        "topics": topic_suggestions(curriculum),
        "offered": [(list_text([term.name]), "") for term in cycle],
    }


urlpatterns = [
    path("courses/<int:course_id>/units/new/", add_unit, name="unit_add"),
    path("courses/<int:course_id>/units/<int:unit_id>/", edit_unit, name="unit"),
    path("courses/<int:course_id>/groups/new/", add_group, name="group_add"),
    path("courses/<int:course_id>/groups/<int:group_id>/", edit_group, name="group"),
]
