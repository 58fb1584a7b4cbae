"""The forms of an import: the file, how to read it, what it leaves open, and the confirmation."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, cast
from urllib.parse import quote, unquote

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from courses.admin.encodings import encoding_field
from courses.admin.long_select import LongSelect
from courses.display.course_changes import field_label
from courses.services.languages import in_words
from sequencer.curriculum.course import time_zones
from sequencer.curriculum.findings import InvalidInput
from sequencer.curriculum.limits import MAX_CODE_LENGTH, MAX_TITLE_LENGTH
from sequencer.formats import COLUMN_FIELDS, CourseFile, ReadOptions, TableOutline, apply_options

_COLUMN_PREFIX = "column:"
_IGNORE = "-"


class UploadForm(forms.Form):
    file = forms.FileField(
        label=_("Course file"),
        help_text=_(
            "Up to 20 MB, or 2 GB for an LMS archive. You see what it holds before anything changes."
        ),
    )
    timezone = forms.CharField(required=False, widget=forms.HiddenInput)  # The browser's, by a script.


class ColumnChoice(NamedTuple):
    """One column of a spreadsheet, with the form field that says what it is read as."""

    header: str
    example: str
    is_ignored: bool
    field: forms.BoundField


class ReadingForm(forms.Form):
    """Corrections to how a spreadsheet is read. What is left blank is detected."""

    sheet = forms.CharField(label=_("Sheet"), required=False, strip=False, widget=forms.Select)
    encoding = encoding_field()
    date_order = forms.ChoiceField(
        label=_("Dates such as 03/04/2027"),
        required=False,
        choices=[("", _("Detect it")), ("dmy", _("Day first: 3 April")), ("mdy", _("Month first: March 4"))],
    )
    decimal_mark = forms.ChoiceField(
        label=_("Decimal mark"),
        required=False,
        choices=[
            ("", _("Detect it")),
            (",", _("A comma, as in 1,5")),
            (".", _("A point, as in 1.5")),
        ],
    )

    def options(self) -> ReadOptions:
        """Return the answers as `ReadOptions`. A value that no choice offers counts as blank."""
        self.is_valid()  # This fills `cleaned_data` with the fields that are valid.
        given = getattr(self, "cleaned_data", {})
        columns = {}
        for name, field in self.data.items():
            if name.startswith(_COLUMN_PREFIX) and field in (_IGNORE, *COLUMN_FIELDS):
                header = unquote(name.removeprefix(_COLUMN_PREFIX))
                columns[header] = "" if field == _IGNORE else field
        answers: dict[str, Any] = {name: given.get(name) or None for name in self.base_fields}
        return ReadOptions(columns=columns, **answers)

    def fit_to(self, outline: TableOutline) -> list[ColumnChoice]:
        """Drop the fields that do not apply to this file, and add and return one for each of its columns."""
        self.fit_to_sheets(outline.sheets)
        return list(self._add_column_fields(outline))

    def fit_to_sheets(self, sheets: Sequence[str]) -> None:
        """Offer a workbook's sheets if it has several, and an encoding only for a text file."""
        choices = [(sheet, sheet) for sheet in sheets]
        self.fields["sheet"].widget.choices = [("", gettext("Detect it")), *choices]
        if len(sheets) < 2:
            del self.fields["sheet"]
        if sheets:
            del self.fields["encoding"]

    def general_fields(self) -> list[forms.BoundField]:
        """Return the fields that are about the whole file, and not about one column."""
        return [self[name] for name in self.base_fields if name in self.fields]

    def _add_column_fields(self, outline: TableOutline) -> Iterator[ColumnChoice]:
        fields = sorted(((name, field_label(name)) for name in COLUMN_FIELDS), key=lambda choice: choice[1])
        for header in dict.fromkeys(outline.headers):
            if not header:
                continue
            name = _COLUMN_PREFIX + quote(header, safe="", errors="replace")
            found = outline.columns.get(header)
            if self.data.get(name):
                detected = gettext("Detect it")
            elif found:
                detected = gettext("%(field)s (detected)") % {"field": field_label(found)}
            elif header in outline.order_headers:
                detected = gettext("Order of the units (detected)")
            else:
                detected = gettext("Not used")
            choices = [("", detected), (_IGNORE, gettext("Ignore this column")), *fields]
            self.fields[name] = forms.ChoiceField(choices=choices, required=False)
            is_ignored = not found and header not in outline.order_headers
            yield ColumnChoice(header, outline.examples.get(header, ""), is_ignored, self[name])


class ImportAnswersForm(forms.Form):
    """What a file leaves open about its course. It has a field only for each of the file's questions."""

    timezone = forms.ChoiceField(
        label=_("Time zone of the course"),
        required=False,
        widget=LongSelect,
        help_text=_("It decides on which day each deadline falls."),
    )
    hours = forms.FloatField(
        label=_("Total hours of study"),
        required=False,
        help_text=_("For one student, in all. They are shared among the units that state no time."),
    )
    address = forms.CharField(
        label=_("Address of the course"),
        required=False,
        widget=forms.URLInput,
        help_text=_(
            "Its page in your LMS, so that units link to their material. A Moodle backup knows its own."
        ),
    )
    sections_as_topics = forms.BooleanField(
        label=_("Use the sections as topics"),
        required=False,
        help_text=_("Paths keep a topic together, and students pick interests from them."),
    )

    by_terms = forms.BooleanField(
        label=_("Plan by terms"),
        required=False,
        help_text=_("Each student gets a plan term by term, within a cap, instead of hours and dates."),
    )
    all_optional = forms.BooleanField(
        label=_("Make every unit optional"),
        required=False,
        help_text=_("For a catalogue: each student chooses goals, and their path holds what those need."),
    )

    def __init__(
        self, data: QueryDict, file: CourseFile, standing: Mapping[str, Any], *, has_terms: bool = False
    ) -> None:
        """Take the answers from `data` if the page has asked for them, and else start from `standing`.

        A course that already `has_terms` is not asked about them.
        """
        given = standing
        if "answered" in data:
            given = data.dict()
            # A browser sends nothing for a box without a tick, nor for one that the page did not have yet.
            if "by_terms" in standing and "asked_by_terms" not in data:
                given = {**given, "by_terms": True}
        super().__init__(given)
        named_zone = file.curriculum.timezone if "timezone" in file.settings else ""
        blank = gettext("As in the file: %(zone)s") if named_zone else gettext("Not known: use UTC")
        if named_zone and file.is_live:
            blank = gettext("As in Moodle: %(zone)s")
        zones = [(zone, zone.replace("_", " ")) for zone in sorted(time_zones() | {"UTC"})]
        cast(forms.ChoiceField, self.fields["timezone"]).choices = [
            ("", blank % {"zone": named_zone}),
            *zones,
        ]
        questions = file.questions
        if has_terms:
            questions -= {"by_terms", "hours"}
        elif given.get("by_terms"):
            questions -= {"hours"}
        self.fields = {name: field for name, field in self.fields.items() if name in questions}
        self.file = file

    def clean(self) -> dict[str, Any]:
        for name, answer in list(self.cleaned_data.items()):
            try:
                options = ReadOptions(**{name: None if answer == "" else answer})  # type: ignore[arg-type]
                if options.address:
                    apply_options(self.file, options)  # Only the file's own LMS knows a course's address.
            except InvalidInput as refusal:
                self.add_error(name, in_words(refusal))
        return self.cleaned_data

    def answers(self) -> dict[str, Any]:
        """Return the valid answers that are not blank, by the names of `ReadOptions`."""
        self.is_valid()  # This fills `cleaned_data` with the fields that are valid.
        answers = {name: answer for name, answer in self.cleaned_data.items() if answer}
        if "by_terms" in self.fields and self.file.curriculum.terms:
            answers.setdefault("by_terms", False)
        return answers


class ImportedCourseForm(forms.Form):
    """The title and code of the course that an import creates."""

    use_required_attribute = False  # The same <form> also updates the preview.

    title = forms.CharField(label=_("Title of the course"), max_length=MAX_TITLE_LENGTH, required=False)
    code = forms.CharField(
        label=_("Code"),
        max_length=MAX_CODE_LENGTH,
        help_text=_("A short name, different from those of your other courses."),
    )
