"""The forms for enrolling, for instructors and for accounts."""

from typing import Any

from django import forms
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.utils.translation import gettext_lazy as _

from courses.admin.encodings import encoding_field
from courses.services.accounts.users import Role
from courses.services.enrolment.roster_file import Roster, RosterEntry, read_roster, split_name

_MAX_NAME_LENGTH = 150
_AS_TYPED = {"autocomplete": "off", "autocapitalize": "none", "spellcheck": "false"}


def _person_field(**options: Any) -> forms.CharField:
    widget = forms.TextInput(_AS_TYPED)
    return forms.CharField(label=_("Username or mail address"), max_length=254, widget=widget, **options)


class StudentForm(forms.Form):
    """One student to enrol, by username or mail address."""

    person = _person_field()
    name = forms.CharField(
        label=_("Full name"),
        max_length=_MAX_NAME_LENGTH,
        required=False,
        help_text=_("Only needed if they have no account yet."),
        widget=forms.TextInput({"autocomplete": "off"}),
    )

    def entry(self) -> RosterEntry:
        """Return the student as an entry of a class list."""
        person = self.cleaned_data["person"]
        username, email = ("", person) if "@" in person else (person, "")
        return RosterEntry(0, username, email, *split_name(self.cleaned_data["name"]))


class RosterForm(forms.Form):
    """A class list, either uploaded as a file or pasted."""

    file = forms.FileField(
        label=_("A spreadsheet"),
        required=False,
        help_text=_("CSV or Excel, with a column “email” or “username”, and names if you have them."),
    )
    text = forms.CharField(
        label=_("Or paste mail addresses or usernames, one a line"),
        required=False,
        widget=forms.Textarea({"rows": 4, **_AS_TYPED}),
    )
    encoding = encoding_field()

    def clean(self) -> None:
        if not self.errors and bool(self.cleaned_data["file"]) == bool(self.cleaned_data["text"]):
            raise forms.ValidationError(_("Either choose a file or paste a list."))

    def roster(self) -> Roster:
        """Read the class list. A pasted one reports no encoding, since there was none to choose."""
        if file := self.cleaned_data["file"]:
            return read_roster(file.file, encoding=self.cleaned_data["encoding"] or None)
        return read_roster(self.cleaned_data["text"].encode(), encoding="utf-8")._replace(encoding=None)


class InstructorForm(forms.Form):
    person = _person_field(
        help_text=_(
            "They need an instructor’s account, which an administrator makes. They join once they accept."
        )
    )


class _AccountDetails(forms.Form):
    """The fields that the forms for a new and an existing account share."""

    first_name = forms.CharField(label=_("First name"), max_length=_MAX_NAME_LENGTH, required=False)
    last_name = forms.CharField(label=_("Last name"), max_length=_MAX_NAME_LENGTH, required=False)
    email = forms.EmailField(label=_("Mail address"), max_length=254, required=False)
    role = forms.TypedChoiceField(
        label=_("Role"),
        coerce=Role,
        initial=Role.INSTRUCTOR,
        widget=forms.RadioSelect,
        help_text=_("A student who joins the staff needs a new password, since others may know the old one."),
        choices=[
            (Role.STUDENT, _("Student: follows a path in the courses that they are enrolled in")),
            (Role.INSTRUCTOR, _("Instructor: makes courses, and manages their own")),
            (Role.ADMINISTRATOR, _("Administrator: manages every course and every account")),
        ],
    )


class NewAccountForm(_AccountDetails):
    field_order = ["username"]

    username = forms.CharField(
        label=_("Username"),
        max_length=_MAX_NAME_LENGTH,
        validators=[UnicodeUsernameValidator()],
        help_text=_("They sign in with this. Letters, digits and @ . + - _ only."),
        widget=forms.TextInput(_AS_TYPED),
    )
    email = forms.EmailField(
        label=_("Mail address"),
        max_length=254,
        required=False,
        help_text=_("It counts as verified, so whoever reads its mail can take the account."),
    )


class AccountForm(_AccountDetails):
    field_order = ["username", "first_name", "last_name", "email", "is_checked"]

    username = forms.CharField(
        label=_("Username"),
        max_length=_MAX_NAME_LENGTH,
        required=False,
        validators=[UnicodeUsernameValidator()],
        help_text=_("Change it if it belongs to someone else, and tell this person their new one."),
        widget=forms.TextInput(_AS_TYPED),
    )
    is_checked = forms.BooleanField(
        label=_("I have checked that this username and this address are this person’s"),
        required=False,
        help_text=_(
            "This verifies both. Check outside Coursepath, since anyone may have typed them. "
            "Whoever reads that address’s mail can then take the account."
        ),
    )
    is_active = forms.BooleanField(
        label=_("May sign in"),
        required=False,
        help_text=_("A closed account keeps its courses and progress."),
    )
