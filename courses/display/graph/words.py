"""Says in words what the drawing shows: the kinds of link and group, and what each unit needs."""

import math

from django.utils.text import Truncator
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Group, Unit
from sequencer.curriculum.rules.expression import Rule

_MAX_SENTENCE_LENGTH = 2_000

STATES = {"done": _("Done"), "ready": _("Ready"), "locked": _("Locked"), "outside": _("Not in your path")}
LINKS = {
    "needs": _("Needed first"),
    "choice": _("One side of a choice"),
    "implied": _("Follows from a group"),
    "corequisite": _("First, or alongside"),
    "together": _("Side by side"),
    "recommended": _("Recommended first"),
}
_KINDS = {
    "prerequisite": _("before everything else"),
    "ordered": _("in the listed order"),
    "compulsory": _("in any order"),
    "optional": _("optional"),
}
WAYS = {
    "group": _("By group"),
    "topic": _("By topic"),
    "term": _("By term"),
    "subject": _("By subject"),
    "stage": _("By stage"),
}


def kind_of_group(group: Group) -> str:
    """Say in a few words what a group asks of students."""
    if group.choose_credits:
        words = ngettext(
            "choose %(count)g credit", "choose %(count)g credits", math.ceil(group.choose_credits)
        )
        return words % {"count": group.choose_credits}
    if group.choose:
        return gettext("choose %(count)d") % {"count": group.choose}
    return str(_KINDS[group.kind])


def needs_of_group(group: Group, curriculum: Curriculum) -> str:
    """Describe a group's rule in a sentence, or return "" if it has none."""
    if group.requires is None:
        return ""
    return _shortened(gettext("Needs %(rule)s.") % {"rule": _in_words(group.requires, curriculum)})


def needs_of_unit(unit: Unit, curriculum: Curriculum) -> str:
    """Describe a unit's rule and its links to other units in sentences."""
    sentences = []
    if unit.requires is not None:
        sentences.append(gettext("Needs %(rule)s.") % {"rule": _in_words(unit.requires, curriculum)})
    for words, codes in (
        (LINKS["corequisite"], unit.corequisites),
        (LINKS["together"], unit.together_with),
        (LINKS["recommended"], unit.recommended),
        (gettext("To study after failing it"), unit.remedy),
        (gettext("A pass skips"), unit.tests_out),
    ):
        if codes:
            sentences.append(f"{words}: {', '.join(map(curriculum.name_of, codes))}.")
    return _shortened(" ".join(sentences))


def _shortened(text: str) -> str:
    return Truncator(text).chars(_MAX_SENTENCE_LENGTH) if len(text) > _MAX_SENTENCE_LENGTH else text


def _in_words(rule: Rule, curriculum: Curriculum, *, nested: bool = False) -> str:
    """Write a rule as plain text, with titles in place of codes."""
    if isinstance(rule, str):
        return f"“{curriculum.name_of(rule)}”"
    parts = [_in_words(part, curriculum, nested=True) for part in rule.parts]
    if rule.count > 1 and not rule.needs_all:
        quota = gettext("%(count)d of") % {"count": rule.count}
        return f"{quota} ({', '.join(parts)})"
    conjunction = gettext("and") if rule.needs_all else gettext("or")
    joined = f" {conjunction} ".join(parts)
    return f"({joined})" if nested else joined
