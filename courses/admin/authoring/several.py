"""The page that adds many units at once, from a list of titles such as a syllabus."""

from copy import deepcopy
from typing import Any

from django import forms
from django.http import HttpResponse
from django.urls import path
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from courses.admin.finishers import keep_finished_in
from courses.admin.pages import Request, course_page, linked, render
from courses.models import Course
from courses.services.authoring.editing import add_units, group_with_id
from courses.services.review.pending_counts import students_affected
from courses.services.store.curricula import Snapshot, snapshot_of
from sequencer.curriculum import limits
from sequencer.curriculum.findings import InvalidInput
from sequencer.curriculum.parts import Unit

from .edit_form import code_from, report_saved
from .outline import back_to
from .part_forms import UnitForm, offer_groups


class SeveralUnitsForm(forms.Form):
    """A list of titles, and the group and study time that all the new units get."""

    titles = forms.CharField(
        label=_("Titles, one on each line"),
        widget=forms.Textarea({"rows": 10, "autofocus": True}),
        help_text=_("Each gets a code made from its title. You can add rules, topics and dates afterwards."),
    )
    group = deepcopy(UnitForm.base_fields["group"])
    minutes = deepcopy(UnitForm.base_fields["minutes"])
    is_chain = forms.BooleanField(label=_("Each requires the one before it"), required=False)

    def __init__(self, data: Any, snapshot: Snapshot, **initial: Any) -> None:
        super().__init__(data, initial=initial)
        self.snapshot = snapshot
        offer_groups(self.fields["group"], snapshot)

    def clean_titles(self) -> list[str]:
        lines = [" ".join(line.split()) for line in self.cleaned_data["titles"].splitlines()]
        for number, line in enumerate(lines, 1):
            if len(line) > limits.MAX_TITLE_LENGTH:
                problem = gettext(
                    "Line %(number)d is too long for a title, which has up to %(most)d characters."
                )
                raise forms.ValidationError(problem % {"number": number, "most": limits.MAX_TITLE_LENGTH})
        titles = [line for line in lines if line]
        if len(titles) + len(self.snapshot.unit_ids) > limits.MAX_UNITS:
            problem = gettext("A course can have up to %(most)d units.")
            raise forms.ValidationError(problem % {"most": limits.MAX_UNITS})
        return titles

    def units(self) -> list[Unit]:
        """Build a unit for each title, with a code that is not yet in use."""
        values, snapshot = self.cleaned_data, self.snapshot
        group = group_with_id(snapshot, values["group"])
        taken = {*snapshot.unit_ids, *snapshot.group_ids}
        units: list[Unit] = []
        for title in values["titles"]:
            code = code_from(title, "unit", taken)
            taken.add(code)
            requires = units[-1].code if units and values["is_chain"] else None
            units.append(
                Unit(code, title, group.code if group else None, minutes=values["minutes"], requires=requires)
            )
        return units


@require_http_methods(["GET", "HEAD", "POST"])
@course_page
def add_several(request: Request, course: Course) -> HttpResponse:
    data = request.POST if request.method == "POST" else None
    form = SeveralUnitsForm(data, snapshot_of(course), group=request.GET.get("group"))
    context: dict[str, Any] = {"form": form, "affected": students_affected(course)}
    if form.is_valid():
        try:
            units = form.units()
            after = add_units(course, units, actor=request.user, keep_finished=keep_finished_in(request.POST))
        except InvalidInput as refusal:
            context["refused"] = linked(refusal.findings, course)
        else:
            done = ngettext("Added %(count)d unit.", "Added %(count)d units.", len(units))
            report_saved(request, course, after, done % {"count": len(units)})
            return back_to(snapshot_of(after), units[0].code)
    title = gettext("Add several units")
    return render(
        request, "workspace/authoring/several.html", context, title=title, course=course, tab="units"
    )


urlpatterns = [path("courses/<int:course_id>/units/several/", add_several, name="units_add")]
