"""The "About me" form, for a student and for an instructor's preview.

Show it with `{% include "student/learner_form/fields.html" %}` inside a <form>, and `{{ form.media }}`.
"""

from collections.abc import Iterable, Mapping, Set
from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from courses.services.student.choices import barred_units, days_need_hours, shown_answers
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.limits import FIRST_YEAR, LAST_YEAR
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.study_time import WORKING_DAYS, Break

from .date_fields import (
    BreaksField,
    DayField,
    WeekdaysField,
    WeeklyHoursField,
    as_hours,
    as_rows,
    check_hours_fit,
)
from .picker import Option, PickerField
from .text import duration

_UNIT_LISTS = ("known", "goals", "picks")
_TIME_FIELDS = ("hours_per_week", "study_days", "start", "breaks")
_CLASS_BREAKS_SHOWN = 5


class LearnerForm(forms.Form):
    """Starts from `current`. Once it is valid, `learner_state()` is the answer.

    `done` holds the units that are done whatever the answers are. Answers about hidden units are not
    shown, and are kept. `to_confirm` holds the units that an instructor must confirm as known.
    """

    goals_only = forms.BooleanField(label=_("Plan only my goals and what they need"), required=False)
    hours_per_week = WeeklyHoursField(label=_("Hours a week"))
    study_days = WeekdaysField(label=_("Study days"))
    start = DayField(label=_("Start date"), help_text=_("Leave it empty to start today."))
    breaks = BreaksField(
        label=_("My days off"), help_text=_("No study is planned on these days. Due dates stay as they are.")
    )

    class Media:
        css = {"all": ["student/learner_form.css"]}
        js = [forms.Script("student/learner_form.js", defer=True)]

    def __init__(
        self,
        data: Mapping[str, Any] | None = None,
        *,
        curriculum: Curriculum,
        today: date,
        current: Learner | None = None,
        done: Set[str] = frozenset(),
        to_confirm: Set[str] = frozenset(),
    ) -> None:
        self.curriculum, self.today, self.current = curriculum.visible, today, current or Learner()
        shown = shown_answers(curriculum, self.current)
        initial = {name: getattr(shown, name) for name in (*_UNIT_LISTS, "goals_only", "interests", "start")}
        initial["hours_per_week"] = as_hours(shown.minutes_per_week)
        initial["study_days"] = shown.study_days
        initial["breaks"] = as_rows(shown.breaks)
        super().__init__(data, initial=initial, label_suffix="")
        self.done = done
        self.asks_for_time = curriculum.counts_hours
        for name in _TIME_FIELDS:  # What is not asked keeps its stored value.
            self.fields[name].disabled = not self.asks_for_time
        self.fields.update(_pickers(self.curriculum, shown, done | shown.done))
        if to_confirm and not curriculum.confirm_known:
            self.fields["known"].help_text = _confirming_help(self.curriculum, to_confirm)
        self.fields["hours_per_week"].help_text = _without_hours(curriculum)
        if curriculum.starts and curriculum.starts > today:
            self.fields["start"].help_text = gettext("Leave it empty to start with the class.")

    @property
    def class_breaks(self) -> list[Break]:
        """Return the course's next few breaks, which a student need not enter."""
        coming = [pause for pause in self.curriculum.breaks if pause.last >= self.today]
        return sorted(coming, key=lambda pause: pause.first)[:_CLASS_BREAKS_SHOWN]

    def clean_start(self) -> date | None:
        start: date | None = self.cleaned_data["start"]
        if start and not FIRST_YEAR <= start.year <= LAST_YEAR:
            message = gettext("Enter a date in the years %(first)d to %(last)d.")
            raise forms.ValidationError(message % {"first": FIRST_YEAR, "last": LAST_YEAR})
        return start

    def clean(self) -> None:
        if self.asks_for_time and self.cleaned_data.keys() >= {"hours_per_week", "study_days"}:
            self._check_pace(self.cleaned_data["hours_per_week"], self.cleaned_data["study_days"])
        if self.cleaned_data.get("goals_only") and self.cleaned_data.get("goals") == ():
            self.add_error("goals_only", gettext("Choose at least one goal, or untick this."))
        if self.cleaned_data.keys() >= set(_UNIT_LISTS):
            self._check_exclusions()

    def _check_pace(self, minutes: int | None, days: tuple[str, ...] | None) -> None:
        if days is None:
            if minutes:
                self.add_error("study_days", gettext("Choose at least one day."))
            return
        try:
            check_hours_fit(minutes, days)
        except forms.ValidationError as error:
            self.add_error("hours_per_week", error)
        if not minutes and days_need_hours(self.curriculum, days):
            self.add_error("hours_per_week", gettext("To study on these days, give your hours too."))

    def _check_exclusions(self) -> None:
        """Refuse a new goal or pick that another answer excludes."""
        answers, name_of = dict(self.cleaned_data), self.curriculum.name_of
        done = {*self.done, *answers["known"]}
        taken = {*done, *answers["goals"], *answers["picks"]}
        for name in ("goals", "picks"):
            for code in answers[name]:
                rivals = [rival for rival in self.curriculum.exclusions.get(code, ()) if rival in taken]
                if rivals and code not in done and code not in self.initial[name]:
                    message = gettext("“%(unit)s” cannot be taken as well as “%(other)s”.")
                    self.add_error(name, message % {"unit": name_of(code), "other": name_of(rivals[0])})
                    break

    def learner_state(self) -> Learner:
        answers = dict(self.cleaned_data)
        for name in _UNIT_LISTS:
            hidden = [code for code in getattr(self.current, name) if code not in self.curriculum.position]
            answers[name] = (*answers[name], *hidden)
        if self.current.goals_only and not self.initial["goals_only"] and not self.cleaned_data["goals"]:
            answers["goals_only"] = True  # It applies again once a hidden goal is shown.
        minutes, days = answers.pop("hours_per_week"), answers["study_days"]
        if days is None or (not minutes and set(days) == set(self.curriculum.study_days)):
            answers["study_days"] = WORKING_DAYS  # They go on following the course's days, if those change.
        if minutes:
            answers |= {"minutes_per_week": minutes, "as_of": self.today}
        return Learner(**answers)


def _without_hours(curriculum: Curriculum) -> str:
    """Return the help that says what applies to a student who gives no hours."""
    if curriculum.minutes_per_week:
        words = gettext("Leave it empty for the course’s pace, %(time)s a week.")
        return words % {"time": duration(curriculum.minutes_per_week)}
    if curriculum.ends:
        return gettext("Leave it empty for the least that finishes by the last day of class.")
    return gettext("Leave it empty for a path without dates.")


def _confirming_help(curriculum: Curriculum, to_confirm: Set[str]) -> str:
    """Return the help that says which known units wait for an instructor."""
    if len(to_confirm) == len(curriculum.units):
        return gettext("These units are left out of the path once your instructor confirms them.")
    return gettext(
        "These units are left out of the path. Any that you cannot mark as done yourself, "
        "such as a graded quiz, wait for your instructor to confirm them."
    )


def _pickers(curriculum: Curriculum, current: Learner, done: Set[str]) -> dict[str, PickerField]:
    def options(units: Iterable[Unit]) -> list[Option]:
        rest = gettext("Other units") if curriculum.groups else ""
        return [
            Option(unit.code, unit.name, curriculum.name_of(unit.group) if unit.group else rest)
            for unit in units
        ]

    # What is chosen stays on offer, even if the course has changed, so that saving loses nothing.
    units, barred = curriculum.units, barred_units(curriculum, done)
    goals = [unit for unit in units if unit.code not in barred or unit.code in current.goals]
    offered = {unit.code for unit in units if not curriculum.is_required(unit)} - barred
    electives = [unit for unit in units if unit.code in offered or unit.code in current.picks]
    has_extras = any(unit.extra for unit in electives)
    topics = sorted({topic for unit in units for topic in unit.topics} | set(current.interests))
    return {
        "known": PickerField(
            options(units),
            label=gettext("What I already know"),
            help_text=gettext("These units are left out of the path once your instructor confirms them.")
            if curriculum.confirm_known
            else gettext("These units are left out of the path."),
        ),
        "goals": PickerField(
            options(goals),
            label=gettext("My goals"),
            help_text=gettext("The path reaches these units as early as it can."),
        ),
        "interests": PickerField(
            [Option(topic, topic) for topic in sorted(topics, key=str.casefold)],
            label=gettext("My interests"),
            help_text=gettext("These topics come earlier, and guide the choice of electives."),
        ),
        "picks": PickerField(
            options(electives),
            label=gettext("My electives and extras") if has_extras else gettext("My electives"),
            help_text=gettext("Pick those you want. If the course asks for more, the path fills them in."),
        ),
    }
