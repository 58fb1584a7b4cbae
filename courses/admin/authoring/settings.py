"""A course's settings: its name, review policy, dates and comfort."""

from dataclasses import asdict
from typing import Any, cast

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from courses.admin.pages import Request, course_page, linked, render
from courses.display.date_fields import WeeklyHoursField, as_hours, check_hours_fit
from courses.display.terms.course_field import suggested_inputs, terms_in_words
from courses.display.text import weekday_names
from courses.models import Course
from courses.services.authoring.editing import save_settings
from courses.services.dates import date_text
from courses.services.review.pending_counts import students_affected
from courses.services.store.curricula import snapshot_of
from courses.services.store.self_marking import MarkingPolicy
from sequencer.curriculum.comfort import PRESETS, WEIGHTS, Comfort, preset_name
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.fields.declaration import declared_fields
from sequencer.curriculum.fields.field_types import ChoiceType
from sequencer.curriculum.findings import Finding, InvalidInput
from sequencer.formats.course_file import SETTINGS

from .derived_inputs import form_field, texts_of
from .edit_form import EditForm, report_saved
from .fields import explained

ADJUSTED = "adjusted"


_SETTINGS = {name: field for name, field in declared_fields(Curriculum).items() if name in SETTINGS}
_REVIEW_LINES = {
    "manual": _(
        "A student keeps their last path until you approve the new one. Ticking units off needs no review."
    ),
    "auto": _("Students get each new path as soon as it is made."),
}


def _review_choices() -> list[tuple[str, str]]:
    policies = cast(ChoiceType, _SETTINGS["review"].type).choices
    return [(word, explained(gettext(label), _REVIEW_LINES[word])) for word, label in policies.items()]


def _comfort_choices() -> list[tuple[str, str]]:
    choices = []
    for name, preset in PRESETS.items():
        choices.append((name, explained(gettext(preset.title), gettext(preset.summary))))
    return [*choices, (ADJUSTED, explained(_("Adjusted"), _("Your own weights, as set below.")))]


class SettingsForm(EditForm):
    """The course's own fields. `comfort` is a choice of presets, with an input for each weight under it."""

    edited = _SETTINGS

    review = forms.ChoiceField(
        choices=_review_choices, widget=forms.RadioSelect, **texts_of(_SETTINGS["review"])
    )
    comfort = forms.ChoiceField(
        choices=_comfort_choices, widget=forms.RadioSelect, **texts_of(_SETTINGS["comfort"])
    )
    minutes_per_week = WeeklyHoursField(
        label=_("Hours a week"),
        help_text=_("The pace of a student who has given none."),
        min_value=0.01,  # A file may have set as little as one minute.
    )

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        for name, field in declared_fields(Comfort).items():
            self.fields[name] = form_field(field)
        self.fields["terms"].widget.suggestion = suggested_inputs(self.snapshot.curriculum)

    @property
    def weights(self) -> list[forms.BoundField]:
        return [self[name] for name in WEIGHTS]

    def inputs_for(self, value: Curriculum) -> dict[str, Any]:
        preset = preset_name(value.comfort) or ADJUSTED
        own = {"comfort": preset, "minutes_per_week": as_hours(value.minutes_per_week)}
        return super().inputs_for(value) | asdict(value.comfort) | own

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        if "study_days" in values:
            try:
                check_hours_fit(values.get("minutes_per_week"), values["study_days"])
            except forms.ValidationError as error:
                self.add_error("minutes_per_week", error)
        if not self.errors:
            own = Comfort(**{name: values[name] for name in declared_fields(Comfort)})
            values["comfort"] = own if values["comfort"] == ADJUSTED else PRESETS[values["comfort"]].comfort
        return values

    def words_for(self, value: Curriculum, name: str) -> str:
        if name == "breaks":
            return ", ".join(f"{date_text(pause.first)} – {date_text(pause.last)}" for pause in value.breaks)
        if name == "terms":
            return terms_in_words(value.terms)
        if name == "study_days":
            return weekday_names(value.study_days)
        if name == "comfort" and self.inputs_for(value)[name] == ADJUSTED:
            parts = declared_fields(Comfort)
            return ", ".join(f"{self.fields[part].label}: {self.words_for(value, part)}" for part in parts)
        return super().words_for(value, name)


@require_http_methods(["GET", "HEAD", "POST"])
@course_page
def settings(request: Request, course: Course) -> HttpResponse:
    snapshot = snapshot_of(course)
    form = SettingsForm(request, snapshot, snapshot.curriculum)
    refused: list[Finding] = []
    if form.is_valid():
        try:
            report_saved(
                request,
                course,
                save_settings(course, form.edit, actor=request.user),
                gettext("Saved the settings."),
            )
            return redirect("admin:course_settings", course.pk)
        except InvalidInput as refusal:
            refused = form.refuse(refusal)
    context = {
        "form": form,
        "refused": linked(refused, course),
        "affected": students_affected(course),
        "marking": MarkingPolicy(course),
        "presets": {name: asdict(preset.comfort) for name, preset in PRESETS.items()},
    }
    return render(
        request,
        "workspace/authoring/settings.html",
        context,
        title=gettext("Settings"),
        course=course,
        tab="settings",
    )


urlpatterns = [path("courses/<int:course_id>/settings/", settings, name="course_settings")]
