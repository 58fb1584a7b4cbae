"""The name and the one-line description of each of the four kinds of group."""

from collections.abc import Sequence
from typing import NamedTuple

from django.utils.formats import number_format
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from sequencer.curriculum.parts import Group, Unit


class Kind(NamedTuple):
    """How a kind of group is shown: its name, and one line on what it asks of students."""

    name: object
    line: object


KINDS = {
    "prerequisite": Kind(_("Prerequisite"), _("Students take all of these, before units of any other kind.")),
    "ordered": Kind(
        _("Ordered"), _("Students take all of these in this order. Other units may come between.")
    ),
    "compulsory": Kind(_("Compulsory"), _("Students take all of these, in any order that the rules allow.")),
    "optional": Kind(_("Optional"), _("Students choose among these. You say how many they must take.")),
}


def name_for(group: Group) -> object:
    """Return the name of a group's kind. A group from which students must choose is not called optional."""
    if group.choose or group.choose_credits:
        return gettext("Elective")
    return KINDS[group.kind].name


def line_for(group: Group | None, members: Sequence[Unit] = ()) -> object:
    """Return one line on what this group asks of students. Units with no group (None) are compulsory."""
    is_optional = group is not None and group.kind == "optional"
    if not is_optional and any(unit.extra or unit.hidden for unit in members):
        return _line_with_exceptions(group, members)
    if group is None:
        return KINDS["compulsory"].line
    if group.kind == "compulsory" and group.keep_order:
        return gettext("Students take all of these. Paths keep this order, but lock nothing for it.")
    if group.kind != "optional":
        return KINDS[group.kind].line
    if group.choose_credits:
        credits = number_format(f"{group.choose_credits:.10g}")
        return gettext("Students choose among these, for at least %(credits)s in credits.") % {
            "credits": credits
        }
    if group.choose:
        line = ngettext(
            "Students choose at least %(count)d of these.",
            "Students choose at least %(count)d of these.",
            group.choose,
        )
        return line % {"count": group.choose}
    return gettext("Students may take any of these, or none.")


def _line_with_exceptions(group: Group | None, members: Sequence[Unit]) -> str:
    """Return the line for a required group in which some units are extra or hidden."""
    if all(unit.extra or unit.hidden for unit in members):
        return gettext("None of these is required: each is extra or hidden.")
    if group and group.kind == "prerequisite":
        line = gettext("Students take these before units of any other kind.")
    elif group and group.kind == "ordered":
        line = gettext("Students take these in this order. Other units may come between.")
    elif group and group.keep_order:
        line = gettext("Paths keep these in this order, but lock nothing for it.")
    else:
        line = gettext("Students take these in any order that the rules allow.")
    return f"{line} {gettext('Those that are extra or hidden are not required.')}"
