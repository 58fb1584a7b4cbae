"""The forms of a unit and of a group."""

from collections.abc import Mapping
from copy import deepcopy
from typing import Any, cast

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext

from courses.admin.long_select import LongSelect
from courses.display.part_names import PartNames
from courses.display.text import live_url
from courses.services.authoring.concurrent_edits import fingerprint
from courses.services.authoring.editing import group_with_id
from courses.services.store.curricula import Snapshot
from sequencer.curriculum.fields.declaration import DeclaredField, declared_fields
from sequencer.curriculum.parts import LINK_FIELDS, Group, Unit

from .derived_inputs import texts_of
from .edit_form import EditForm
from .fields import explained
from .kinds import KINDS, name_for
from .title_field import TitleField

_INLINE_FIELDS = (
    *("title", "group", "minutes", "estimated", "topics"),
    *("opens", "due", "held_on", "hidden", "extra"),
)


class PartForm(EditForm):
    """What the forms of a unit and of a group share. Their rules and lists of units are written with titles.

    `shown` has a fingerprint of each such text. One that comes back untouched is not read at all, since
    someone may have changed the titles in it meanwhile.
    """

    shown = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, request: HttpRequest, snapshot: Snapshot, value: Any = None, **initial: Any) -> None:
        self.names = PartNames(snapshot.curriculum)
        self.title_fields = {
            name: TitleField(
                deepcopy(self.base_fields[name]),
                self.names,
                request.POST.get("code", "").strip(),
                takes_groups=name == "tests_out",
            )
            for name in ("requires", *LINK_FIELDS)
            if name in self.edited
        }
        super().__init__(request, snapshot, value, **initial)
        self.fields.update(self.title_fields)
        self.fields["title"].widget.attrs["autofocus"] = value is None and not self.is_bound
        if value is not None:
            self.initial["shown"] = " ".join(fingerprint(self.initial[name]) for name in self.title_fields)

    def inputs_for(self, value: Any) -> dict[str, Any]:
        texts = {name: field.text_for(getattr(value, name)) for name, field in self.title_fields.items()}
        return super().inputs_for(value) | texts

    def clean(self) -> dict[str, Any]:
        known = self.snapshot.unit_ids | self.snapshot.group_ids
        self.taken_codes = known.keys() - {self.initial.get("code")}
        shown = self.data.get("shown", "").split() if "shown" in self.initial else []
        for name, shown_text in zip(self.title_fields, shown, strict=False):
            if fingerprint(self.data.get(name, "")) == shown_text:
                self.cleaned_data.pop(name, None)
                self.errors.pop(name, None)
        return super().clean()


def group_field() -> forms.Field:
    """Return the input for a unit's group. `offer_groups` gives it its choices."""
    texts = texts_of(declared_fields(Unit)["group"])
    return forms.TypedChoiceField(required=False, coerce=int, empty_value=None, widget=LongSelect, **texts)


class InlineUnitForm(PartForm):
    """The fields of a unit that can be edited in its row of the outline."""

    noun = "unit"
    edited: Mapping[str, DeclaredField] = {name: declared_fields(Unit)[name] for name in _INLINE_FIELDS}

    group = group_field()

    def __init__(self, *arguments: Any, **initial: Any) -> None:
        super().__init__(*arguments, **initial)
        offer_groups(self.fields["group"], self.snapshot)

    def inputs_for(self, value: Unit) -> dict[str, Any]:
        return super().inputs_for(value) | {"group": self.snapshot.group_ids.get(value.group or "", "")}

    def clean_group(self) -> str | None:
        group = group_with_id(self.snapshot, self.cleaned_data["group"])
        return group.code if group else None

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        if self.edit.seen and self.is_changed("minutes") and not self.is_changed("estimated"):
            values["estimated"] = False  # A time that someone typed is no estimate.
        return values


class UnitForm(InlineUnitForm):
    """All the fields of a unit."""

    edited = declared_fields(Unit)

    group = group_field()

    def __init__(self, *arguments: Any, **initial: Any) -> None:
        super().__init__(*arguments, **initial)
        terms = self.snapshot.curriculum.terms
        if terms and terms.cycle:
            words = gettext("Any of: %(names)s. Empty for all.")
            self.fields["offered"].help_text = words % {"names": ", ".join(term.name for term in terms.cycle)}

    @property
    def shows_terms(self) -> bool:
        """Return whether the inputs about terms matter: the course has terms, or one of them is filled."""
        is_filled = any(self[name].value() for name in ("offered", "term", "after_credits"))
        return is_filled or self.snapshot.curriculum.terms is not None

    def clean_url(self) -> str:
        url: str = self.cleaned_data["url"]
        if url and self.is_changed("url") and not live_url(url):
            raise forms.ValidationError(gettext("Enter an address that starts with https:// or http://."))
        return url


class GroupForm(PartForm):
    noun = "group"
    edited = declared_fields(Group)

    kind = forms.ChoiceField(
        choices=lambda: [(kind, explained(*words)) for kind, words in KINDS.items()],
        initial="compulsory",
        widget=forms.RadioSelect,
        **texts_of(edited["kind"]),
    )

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        for name in ("choose", "choose_credits"):  # The page hides them for the other kinds.
            values[name] = (values.get(name) or 0) if values.get("kind") == "optional" else 0
        if values["choose"] and values["choose_credits"]:
            self.add_error("choose_credits", gettext("Give a number of units or of credits, not both."))
        return values


def offer_groups(field: forms.Field, snapshot: Snapshot) -> None:
    """Make the course's groups the field's choices."""
    ids, groups = snapshot.group_ids, snapshot.curriculum.groups
    cast(forms.ChoiceField, field).choices = [
        ("", gettext("No group (compulsory)")),
        *((ids[group.code], f"{group.name} ({name_for(group)})") for group in groups),
    ]
    field.error_messages["invalid_choice"] = gettext("That group is no longer in the course.")
