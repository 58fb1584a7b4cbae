"""Form fields for days, study days, weekly hours and breaks. Students' and instructors' forms share them."""

from collections.abc import Iterable, Mapping
from datetime import date
from itertools import zip_longest
from typing import Any

from django import forms
from django.template.loader import render_to_string
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.safestring import SafeString
from django.utils.translation import gettext

from courses.services.dates import with_local_dates
from courses.services.languages import in_words
from sequencer.curriculum import limits
from sequencer.curriculum.fields.field_types import WEEKDAYS
from sequencer.curriculum.findings import InvalidInput
from sequencer.curriculum.study_time import Break

_DAYS = {"min": f"{limits.FIRST_YEAR}-01-01", "max": f"{limits.LAST_YEAR}-12-31"}


class DayField(forms.DateField):
    """A date, or nothing."""

    def __init__(self, **options: Any) -> None:
        super().__init__(
            required=False, widget=forms.DateInput({"type": "date", **_DAYS}, "%Y-%m-%d"), **options
        )


class WeekdaysField(forms.MultipleChoiceField):
    """A tick for each day of the week. With none ticked, it cleans to None, which stands for the default."""

    def __init__(self, **options: Any) -> None:
        choices = [(day, WEEKDAYS_ABBR[number]) for number, day in enumerate(WEEKDAYS)]
        widget = forms.CheckboxSelectMultiple({"class": "weekdays"})
        super().__init__(choices=choices, required=False, widget=widget, **options)

    def clean(self, value: Any) -> tuple[str, ...] | None:
        ticked = super().clean(value)
        return tuple(day for day in WEEKDAYS if day in ticked) or None


class WeeklyHoursField(forms.FloatField):
    """A weekly study time that is typed in hours, and cleans to minutes or None."""

    def __init__(self, *, min_value: float = 0.25, **options: Any) -> None:
        super().__init__(required=False, min_value=min_value, max_value=24 * 7, **options)

    def clean(self, value: Any) -> int | None:
        hours = super().clean(value)
        return None if hours is None else round(hours * 60)


def as_hours(minutes: int | None) -> str | None:
    """Return minutes as the text of a `WeeklyHoursField`, which cleans to the same minutes again."""
    return None if minutes is None else f"{round(minutes / 60, 2):g}"


def check_hours_fit(minutes: int | None, study_days: tuple[str, ...]) -> None:
    """Refuse a weekly time that is more than the study days have."""
    if minutes and minutes > limits.MINUTES_IN_A_DAY * len(study_days):
        raise forms.ValidationError(gettext("That is more hours than the study days have."))


class BreaksWidget(forms.Widget):
    """A row of two dates for each break. Its value is a list of such pairs, as text."""

    use_fieldset = True

    class Media:
        css = {"all": ["forms/breaks.css"]}
        js = [forms.Script("forms/breaks.js", defer=True)]

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[tuple[str, str]]:
        firsts, lasts = (
            forms.SelectMultiple().value_from_datadict(data, files, f"{name}_{end}") or ()
            for end in ("first", "last")
        )
        return [row for row in zip_longest(firsts, lasts, fillvalue="") if any(row)]

    def render(
        self, name: str, value: Any, attrs: Mapping[str, Any] | None = None, renderer: Any = None
    ) -> SafeString:
        context = {"name": name, "rows": [*(value or ()), ("", "")], **_DAYS}
        return render_to_string("forms/breaks.html", context)


def as_rows(breaks: Iterable[Break]) -> list[tuple[str, str]]:
    """Return breaks as the value of a `BreaksField`."""
    return [(pause.first.isoformat(), pause.last.isoformat()) for pause in breaks]


class BreaksField(forms.Field):
    """Any number of breaks."""

    widget = BreaksWidget

    def __init__(self, **options: Any) -> None:
        super().__init__(required=False, **options)

    def clean(self, value: Any) -> tuple[Break, ...]:
        """Return the breaks. A row with one date is a break of one day."""
        try:
            return tuple(
                Break(date.fromisoformat(first or last), date.fromisoformat(last or first))
                for first, last in value
            )
        except InvalidInput as refusal:
            raise forms.ValidationError(with_local_dates(in_words(refusal))) from None
        except ValueError:
            raise forms.ValidationError(gettext("Enter each day as a date, such as 2027-03-22.")) from None
