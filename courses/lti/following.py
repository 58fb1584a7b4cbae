"""The offer to follow the LMS's course, for an instructor who has just launched: a preview and one button."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext, gettext_lazy

from courses.display.date_fields import DayField
from courses.display.text import study_time
from courses.display.unit_marks import marks_of
from courses.models import Course
from courses.services.authoring.first_steps import sketch_path
from courses.services.authoring.imports import ImportPreview, preview_import, standing_answers
from courses.services.connector.following import follow_as_new, read_for
from courses.services.languages import in_words
from sequencer.curriculum.course import time_zones
from sequencer.curriculum.findings import InvalidInput
from sequencer.formats import CourseFile
from sequencer.formats.lms.outline import UNTOLD
from sequencer.formats.option_checks import MAX_HOURS

from .choosing import PendingChoice, after_launch, back_to_lms, original_of

_FIRST_STEPS = 5
_MAX_WARNINGS = 50


class FollowingForm(forms.Form):
    """The class's dates, and what the LMS does not say. The LMS's own dates are filled in."""

    timezone = forms.ChoiceField(
        label=gettext_lazy("Time zone of the course"),
        required=False,
        help_text=gettext_lazy("Moodle did not say. It decides on which day each deadline falls."),
    )
    starts = DayField(label=gettext_lazy("First day"))
    ends = DayField(label=gettext_lazy("Last day"))
    hours = forms.FloatField(
        label=gettext_lazy("Total hours of study"),
        required=False,
        min_value=0.1,
        max_value=MAX_HOURS,
        help_text=gettext_lazy("Optional. For one student, in all. It improves the estimates."),
    )

    def __init__(self, data: Any, file: CourseFile, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        if "timezone" in file.settings:
            del self.fields["timezone"]
        else:
            zones = [(zone, zone.replace("_", " ")) for zone in sorted(time_zones() | {"UTC"})]
            self.fields["timezone"].choices = [("", gettext("Not known: use UTC")), *zones]  # type: ignore[attr-defined]

    def answers(self) -> dict[str, Any]:
        """Return the valid answers to the import's questions. Nothing posted gives the initial ones."""
        given = self.cleaned_data if self.is_bound else self.initial
        return {name: given[name] for name in ("timezone", "hours") if given.get(name)}

    def own_dates(self) -> dict[str, Any]:
        """Return the dates that the instructor typed over the LMS's, which the page posts beside them."""
        typed = [name for name in ("starts", "ends") if self.data.get(name) != self.data.get(f"lms_{name}")]
        return {name: self.cleaned_data[name] for name in typed}


@after_launch
def follow(request: HttpRequest, choice: PendingChoice) -> HttpResponse:
    """Preview the LMS's course. On request, make a course that follows it and publish its default path."""
    lms_course, user = choice.lms_course, choice.identity.user
    if "cancel" in request.POST and choice.return_url:
        return back_to_lms(request, choice, is_cancelled=True)
    if lms_course.course:
        return redirect("lti:choose", lms_course.pk)
    original = original_of(choice)
    context: dict[str, Any] = {"choice": choice, "lms_course": lms_course, "original": original}
    try:
        file = read_for(user, lms_course)
        form = FollowingForm(request.POST or None, file, standing_answers(file, original))
        is_valid = form.is_valid()
        preview = preview_import(file, original, form.answers())
        context |= _preview_context(preview, form, file)
        if "follow" in request.POST and is_valid:
            course = follow_as_new(
                lms_course,
                file,
                actor=user,
                answers=form.answers(),
                own_dates=form.own_dates(),
                original=original,
            )
            return _go_on(request, choice, course)
    except InvalidInput as refusal:
        context["error"] = in_words(refusal)
    return render(request, "lti/follow.html", context)


def _preview_context(preview: ImportPreview, form: FollowingForm, file: CourseFile) -> dict[str, Any]:
    """Return what the course holds, and the form with the LMS's dates in the chosen time zone."""
    lms_dates = {"starts": preview.file.curriculum.starts, "ends": preview.file.curriculum.ends}
    if not form.is_bound:
        form.initial.update(lms_dates)
    elif form.is_valid():
        form = FollowingForm(None, file, form.answers() | lms_dates | form.own_dates())
    untold = [in_words(found) for found in preview.findings if found.kind == UNTOLD]
    warnings = [
        in_words(found) for found in preview.findings if found.severity == "warning" and found.kind != UNTOLD
    ]
    context = {
        "form": form,
        "lms_dates": lms_dates,
        "errors": preview.errors,
        "unit_count": len(preview.file.curriculum.units),
        "untold": untold[:_MAX_WARNINGS],
        "warning_count": len(warnings),
        "warnings": warnings[:_MAX_WARNINGS],
    }
    if not preview.errors:
        path = sketch_path(preview.after)
        context |= {
            "path_length": len(path),
            "path_time": study_time(path, preview.after),
            "first_steps": [
                (unit.name, study_time(unit, preview.after), marks_of(unit)) for unit in path[:_FIRST_STEPS]
            ],
        }
    return context


def _go_on(request: HttpRequest, choice: PendingChoice, course: Course) -> HttpResponse:
    """Go back to the LMS with a deep link, or else to the new course."""
    done = gettext("This course now follows Moodle, and students get their paths without another step.")
    messages.success(request, done)
    if choice.return_url:
        return back_to_lms(request, choice, is_cancelled=False)
    return redirect("admin:course", course.pk)
