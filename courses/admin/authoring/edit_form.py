"""A form over a unit, a group or the settings. It remembers what it showed, and keeps what was typed."""

from collections.abc import Container, Mapping
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.utils.html import strip_tags
from django.utils.text import Truncator, slugify
from django.utils.translation import gettext, ngettext

from courses.models import Course
from courses.services.authoring.concurrent_edits import Clash, Edit, fingerprint
from courses.services.languages import in_words
from courses.services.review.pending_counts import students_affected
from courses.services.store.curricula import Snapshot
from sequencer.curriculum.fields.declaration import DeclaredField, InvalidField
from sequencer.curriculum.findings import Finding, InvalidInput

from .derived_inputs import form_field, shown_in_form

_ABOUT_THE_CODE = ("duplicate_code", "course_code")
_LONGEST_QUOTE = 2_000
_LONGEST_MADE_CODE = 40


def free_code(wanted: str, taken: Container[str]) -> str:
    """Return `wanted`, with a number after it if it is taken."""
    code, number = wanted, 1
    while code in taken:
        number += 1
        code = f"{wanted}-{number}"
    return code


def code_from(title: str, noun: str, taken: Container[str]) -> str:
    """Make a free code from a title. `noun` stands in for a title without letters or digits."""
    return free_code(slugify(title, allow_unicode=True)[:_LONGEST_MADE_CODE].strip("-") or noun, taken)


class CodedForm(forms.Form):
    """A form with a `title` and a `code`. An empty code is made from the title, avoiding `taken_codes`."""

    noun = "course"
    taken_codes: Container[str] = ()

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if values.get("code") == "" and values.get("title"):
            values["code"] = code_from(values["title"], self.noun, self.taken_codes)
        elif values.get("code") == values.get("title") == "":
            self.add_error("title", gettext("Enter a title or a code."))
        return values

    def refuse(self, refusal: InvalidInput) -> list[Finding]:
        """Show each cause beside its field, and return the causes that have no field."""
        if isinstance(refusal, InvalidField) and refusal.field in self.fields:
            self.add_error(refusal.field, in_words(refusal.cause))
            return []
        for finding in refusal.findings:
            if finding.kind in _ABOUT_THE_CODE:
                self.add_error("code", in_words(finding))
        return [finding for finding in refusal.findings if finding.kind not in _ABOUT_THE_CODE]


class EditForm(CodedForm):
    """A form over the fields in `edited`, which a value declares. `cleaned_data` holds each under its name.

    A subclass writes out only the inputs that differ from the derived ones.
    """

    edited: Mapping[str, DeclaredField]

    seen = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init_subclass__(cls) -> None:
        for name, field in getattr(cls, "edited", {}).items():
            if name not in cls.declared_fields:
                cls.declared_fields[name] = form_field(field)

    def __init__(self, request: HttpRequest, snapshot: Snapshot, value: Any = None, **initial: Any) -> None:
        self.snapshot = snapshot
        if value is not None:
            seen = " ".join(fingerprint(getattr(value, name)) for name in self.edited)
            initial = {**self.inputs_for(value), "seen": seen}
        super().__init__(request.POST.copy() if request.method == "POST" else None, initial=initial)

    def inputs_for(self, value: Any) -> dict[str, Any]:
        """Return what each input shows for this value."""
        return {name: shown_in_form(field, getattr(value, name)) for name, field in self.edited.items()}

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        for name, field in self.edited.items():
            if name in values and values[name] is None and not field.is_required:
                values[name] = field.default
        return values

    @property
    def edit(self) -> Edit:
        seen = dict(zip(self.edited, self.data.get("seen", "").split(), strict=False))
        return Edit(
            {name: self.cleaned_data[name] for name in self.edited if name in self.cleaned_data}, seen
        )

    def is_changed(self, name: str) -> bool:
        return name in self.cleaned_data and fingerprint(self.cleaned_data[name]) != self.edit.seen.get(name)

    def refuse(self, refusal: InvalidInput) -> list[Finding]:
        """Show a refusal. A clash shows the other person's values, which saving again then replaces."""
        if not isinstance(refusal, Clash):
            return super().refuse(refusal)
        seen = dict(self.edit.seen)
        seen.update((name, fingerprint(getattr(refusal.current, name))) for name in refusal.fields)
        self.data["seen"] = " ".join(seen.get(name, "-") for name in self.edited)  # type: ignore[index]
        self.add_error(
            None,
            gettext(
                "Someone else changed this while you were editing, so nothing is saved yet. All that you "
                "typed is still here, with their version under it. Save again to replace theirs."
            ),
        )
        for name in refusal.fields:
            words = Truncator(self.words_for(refusal.current, name)).chars(_LONGEST_QUOTE)
            theirs = gettext("Their version: “%(value)s”") if words else gettext("They left this empty.")
            self.add_error(name, theirs % {"value": words})
        return []

    def words_for(self, value: Any, name: str) -> str:
        """Return one of the value's fields, as a person would read it in the form."""
        shown = self.inputs_for(value)[name]
        if label := dict(getattr(self.fields[name], "choices", ())).get(shown):
            return strip_tags(label) if hasattr(label, "__html__") else str(label)
        return "" if shown is None else str(shown)


def report_saved(request: HttpRequest, before: Course, after: Course, done: str) -> None:
    """Tell the instructor what was saved (`done`), and how many students that reaches."""
    if after.revision == before.revision:
        messages.info(request, gettext("There was nothing to change."))
    else:
        messages.success(request, f"{done} {replanning_words(after)}".strip())


def replanning_words(course: Course) -> str:
    students = students_affected(course)
    words = ngettext(
        "The path of %(count)d student is being brought up to date.",
        "The paths of %(count)d students are being brought up to date.",
        students,
    )
    return words % {"count": students} if students else ""
