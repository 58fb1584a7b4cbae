"""The small forms of the review pages."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from courses.display.date_fields import DayField
from courses.display.learner_form import LearnerForm
from courses.display.picker import Option, PickerField
from courses.services.dates import date_text
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.results import Result

MAX_NOTE_LENGTH = 2000
_LABELS = {
    "known": _("Already known"),
    "goals": _("Goals"),
    "goals_only": _("Plan only the goals and what they need"),
    "interests": _("Interests"),
    "picks": _("Electives and extras"),
    "breaks": _("Days off"),
}


def joined_ids(ids: Iterable[int]) -> str:
    """Join row ids into the value of one input of an `IdsField`."""
    return ",".join(map(str, ids))


class IdsField(forms.Field):
    """A field for a set of row ids. One input carries any number, since Django takes only 1,000 inputs."""

    widget = forms.MultipleHiddenInput

    def to_python(self, value: Sequence[str] | None) -> set[int]:
        words = [word for word in ",".join(value or ()).split(",") if word]
        if not all(re.fullmatch("[0-9]{1,18}", word) for word in words):
            raise forms.ValidationError(gettext("The selection could not be read. Please select again."))
        return set(map(int, words))


def selected_ids(data: QueryDict, name: str = "selected") -> set[int]:
    """Return the row ids in an input. There are none if it cannot be read."""
    try:
        return IdsField().to_python(data.getlist(name))
    except forms.ValidationError:
        return set()


class NoteForm(forms.Form):
    """An optional note that the history shows beside a decision."""

    note = forms.CharField(
        label=_("Note for the history (optional)"), required=False, max_length=MAX_NOTE_LENGTH
    )


class VerdictForm(NoteForm):
    """A yes or a no, for the ticked rows or for all that were waiting when the page was made."""

    verdict = forms.ChoiceField(
        choices=[(value, value) for value in ("yes", "no", "yes_to_all", "no_to_all")]
    )
    selected = IdsField(required=False)
    everything = IdsField(required=False)

    def clean(self) -> None:
        if not self.errors and not self.ids:
            raise forms.ValidationError(gettext("Nothing is selected. Tick at least one row first."))

    @property
    def is_yes(self) -> bool:
        return self.cleaned_data["verdict"] in ("yes", "yes_to_all")

    @property
    def ids(self) -> set[int]:
        """Return the ids of the rows that the verdict applies to."""
        to_all = self.cleaned_data["verdict"].endswith("_to_all")
        return set(self.cleaned_data["everything" if to_all else "selected"])

    def problems(self) -> list[str]:
        """Return the errors that no visible field shows."""
        problems = []
        for name, errors in self.errors.items():
            if name != "note":
                problems += [str(error) for error in errors]
        return problems


class AnswersForm(LearnerForm):
    """The student's form as an instructor fills it in, so known units need no confirmation."""

    def __init__(self, *data: Any, **arguments: Any) -> None:
        super().__init__(*data, **arguments)
        for name, label in _LABELS.items():
            self.fields[name].label = label
        self.fields["picks"].help_text = gettext("If the course asks for more, the path fills them in.")
        self.fields["known"].help_text = gettext("These units are left out of the path.")


class PreviewForm(AnswersForm):
    """A made-up student, who may also have passed a pre-test or failed a quiz."""

    def __init__(self, *data: Any, **arguments: Any) -> None:
        super().__init__(*data, **arguments)
        units, results = self.curriculum.units, self.current.results
        self.fields["passed"] = PickerField(
            [Option(unit.code, unit.name) for unit in units if unit.tests_out],
            label=gettext("Pre-tests passed"),
            help_text=gettext("The units that they test out of leave the path."),
        )
        self.fields["failed"] = PickerField(
            [Option(unit.code, unit.name) for unit in units if unit.remedy or unit.tests_out],
            label=gettext("Failed"),
            help_text=gettext("Their remedies join the path."),
        )
        for name, passed in (("passed", True), ("failed", False)):
            self.initial[name] = [result.unit for result in results if result.passed == passed]

    def result_fields(self) -> list[forms.BoundField]:
        return [self["passed"], self["failed"]]

    def learner_state(self) -> Learner:
        results = [Result(code, passed=True) for code in self.cleaned_data.pop("passed")]
        results += [Result(code, passed=False) for code in self.cleaned_data.pop("failed")]
        return replace(super().learner_state(), results=tuple(results))


class ExtensionForm(forms.Form):
    """One student's own dates for a unit. A held unit takes place on its day for everyone, so it has none."""

    opens = DayField(label=_("Opens on"))
    due = DayField(label=_("Due on"))

    def __init__(self, data: Mapping[str, Any] | None, curriculum: Curriculum, **options: Any) -> None:
        super().__init__(data, **options)
        units = [unit for unit in curriculum.visible.units if not unit.held_on]
        units.sort(key=lambda unit: not (unit.opens or unit.due))  # The dated ones first.
        choices = [(unit.code, with_dates(unit, unit.name)) for unit in units]
        self.fields["unit"] = forms.ChoiceField(
            label=gettext("Unit"), choices=[("", gettext("Choose a unit")), *choices]
        )

    def clean(self) -> None:
        opens, due = self.cleaned_data.get("opens"), self.cleaned_data.get("due")
        if not self.errors and not (opens or due):
            self.add_error("due", gettext("Enter a due date, an opening date or both."))
        elif opens and due and due < opens:
            self.add_error("due", gettext("It cannot be due before it opens."))


def with_dates(unit: Unit, name: str) -> str:
    """Return a unit's name with the date that the class has for it, if any."""
    if unit.due:
        return gettext("%(unit)s (due %(day)s)") % {"unit": name, "day": date_text(unit.due)}
    if unit.opens:
        return gettext("%(unit)s (opens %(day)s)") % {"unit": name, "day": date_text(unit.opens)}
    return name
