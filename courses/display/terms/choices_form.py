"""The form "My terms": a student's own cap, first term and terms off."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from courses.display.text import credits_text
from sequencer.curriculum import limits
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.terms import Terms

from .board import Board

# So many terms after the plan's last can be chosen too, since each term off may add one.
_TERMS_BEYOND = 2
_TERMS_WITHOUT_A_PLAN = 8


class TermChoicesForm(forms.Form):
    """Starts from `current`. Once it is valid, `choices()` is the answer. It asks only what can matter."""

    max_credits = forms.FloatField(
        label=_("Most credits in a term"), required=False, min_value=0.5, max_value=limits.MAX_CREDITS
    )
    first_term = forms.ChoiceField(label=_("My first term"), required=False)
    first_year = forms.IntegerField(
        label=_("The year in which it starts"),
        required=False,
        min_value=limits.FIRST_YEAR,
        max_value=limits.LAST_YEAR,
    )
    terms_off = forms.TypedMultipleChoiceField(
        label=_("Terms off"),
        help_text=_("Nothing is planned in these terms."),
        required=False,
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
    )
    current_term = forms.IntegerField(
        label=_("The number of the term that I am in"),
        help_text=_("Leave it empty, unless your plan still has you in a term that is over."),
        required=False,
        min_value=1,
        max_value=limits.MAX_TERMS,
    )

    def __init__(
        self, data: Mapping[str, Any] | None, *, terms: Terms, current: Learner, board: Board
    ) -> None:
        self.terms, self.current = terms, current
        first_day = board.columns[0].term.starts if board.columns else None
        initial = {
            "max_credits": current.max_credits and f"{current.max_credits:g}",
            "first_term": terms.place_of(current.first_term) or 0,
            "first_year": first_day and first_day.year,
            "terms_off": list(current.terms_off),
            "current_term": current.current_term,
        }
        super().__init__(data, initial=initial, label_suffix="")

        self._course_cap = _highest_cap(terms)
        if self._course_cap is not None:
            words = gettext("Leave it empty for the course’s limit, %(credits)s.")
            self.fields["max_credits"].help_text = words % {"credits": credits_text(self._course_cap)}
        self._offer("first_term", {place: str(capfirst(term.name)) for place, term in enumerate(terms.cycle)})
        if len(terms.cycle) < 2:
            del self.fields["first_term"]
        if not any(term.starts for term in terms.cycle):
            del self.fields["first_year"]

        titles = {number: gettext("Term %(number)d") % {"number": number} for number in current.terms_off}
        for column in board.open_terms(beyond=_TERMS_BEYOND if board.columns else _TERMS_WITHOUT_A_PLAN):
            if column.term.number <= limits.MAX_TERMS:
                titles[column.term.number] = column.title
        self._offer("terms_off", titles)

    def _offer(self, name: str, labels: Mapping[int, str]) -> None:
        field = self.fields[name]
        assert isinstance(field, forms.ChoiceField)
        field.choices = sorted(labels.items())

    def clean_max_credits(self) -> float | None:
        cap: float | None = self.cleaned_data["max_credits"]
        is_new = cap != self.current.max_credits
        if is_new and cap is not None and self._course_cap is not None and cap > self._course_cap:
            message = gettext("The course allows at most %(credits)s in a term.")
            raise forms.ValidationError(message % {"credits": credits_text(self._course_cap)})
        return cap

    def choices(self) -> dict[str, Any]:
        """Return the answers as fields of the learner state."""
        answers = self.cleaned_data
        chosen = {name: answers[name] for name in ("max_credits", "current_term")}
        chosen["terms_off"] = tuple(sorted(set(answers["terms_off"])))
        place = int(answers.get("first_term") or 0)
        is_other_term = place != self.initial["first_term"]
        if is_other_term:
            chosen["first_term"] = self.terms.cycle[place].name
        year = answers.get("first_year")
        if year and (is_other_term or year != self.initial["first_year"]):
            chosen["start"] = _in_year(self.terms.cycle[place].starts, year)
        return chosen


def _highest_cap(terms: Terms) -> float | None:
    """Return the most credits that any term of the course takes, or None if some term has no limit."""
    caps = []
    for term in terms.cycle:
        cap = terms.max_credits if term.max_credits is None else term.max_credits
        if cap is None:
            return None
        caps.append(cap)
    return max(caps, default=terms.max_credits)


def _in_year(starts: date | None, year: int) -> date:
    """Return the day on which a term starts in that year, or the year's first day if it has no dates."""
    if starts is None:
        return date(year, 1, 1)
    is_leap_day = (starts.month, starts.day) == (2, 29)
    return date(year, starts.month, starts.day - is_leap_day)
