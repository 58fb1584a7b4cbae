"""The forms that waive units and give extensions for many students."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from courses.admin.long_select import LongSelect
from courses.admin.review.forms import with_dates
from courses.display.date_fields import DayField
from courses.display.part_names import PartNames
from courses.services.gradebook.allowances import NewDates
from sequencer.curriculum.course import Curriculum

_MAX_DAYS_LATER = 366


class BulkWaiverForm(forms.Form):
    """The units to waive, or to stop waiving: one, or all of a group."""

    units = forms.ChoiceField(label=_("Unit"), widget=LongSelect)

    def __init__(self, data: Mapping[str, Any] | None, curriculum: Curriculum) -> None:
        super().__init__(data)
        visible = curriculum.visible
        self._codes: dict[str, list[str]] = {}
        self._choices = [("", gettext("Choose a unit"))]
        self.offer_units(visible)
        for group in visible.groups:
            label = gettext("All of “%(group)s”") % {"group": group.name}
            self.offer(f"group:{group.code}", label, [unit.code for unit in visible.members[group.code]])
        self.fields["units"].choices = self._choices  # type: ignore[attr-defined]

    def offer_units(self, visible: Curriculum) -> None:
        names = PartNames(visible).name_of
        for unit in visible.units:
            self.offer(f"unit:{unit.code}", names[unit.code], [unit.code])

    def offer(self, value: str, label: str, codes: list[str]) -> None:
        """Add a choice that stands for these units, if there are any."""
        if codes:
            self._choices.append((value, label))
            self._codes[value] = codes

    def clean_units(self) -> list[str]:
        return self._codes[self.cleaned_data["units"]]


class BulkExtensionForm(BulkWaiverForm):
    """The units to extend, and their new dates. The button `remove` needs no dates."""

    days_later = forms.IntegerField(
        label=_("Days more"),
        required=False,
        min_value=1,
        max_value=_MAX_DAYS_LATER,
        help_text=_("After each student’s present due date."),
    )
    due = DayField(label=_("Or due on"), help_text=_("A later date of their own stays."))
    opens = DayField(label=_("Opens on"), help_text=_("Empty leaves it as it is."))

    def offer_units(self, visible: Curriculum) -> None:
        names = PartNames(visible).name_of
        units = [unit for unit in visible.units if not unit.held_on]
        self.offer("dated", gettext("Every unit with a due date"), [unit.code for unit in units if unit.due])
        for unit in sorted(units, key=lambda unit: not (unit.opens or unit.due)):
            self.offer(f"unit:{unit.code}", with_dates(unit, names[unit.code]), [unit.code])

    def clean(self) -> None:
        if self.errors or "remove" in self.data:
            return
        dates = self.dates()
        if not any(dates):
            self.add_error("days_later", gettext("Enter a number of days, or a date."))
        elif dates.days_later and dates.due:
            self.add_error("due", gettext("Enter a number of days or a due date, not both."))

    def dates(self) -> NewDates:
        return NewDates(*(self.cleaned_data[name] for name in NewDates._fields))
