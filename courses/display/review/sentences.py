"""Says to an instructor what approving a path changes, and why it waits."""

from collections.abc import Iterable, Sequence

from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from courses.models import Path
from courses.services.paths.differences import NAMED_UNITS, Difference
from courses.services.store.curricula import Snapshot

_NAMED_SUBJECTS = 3
# For each kind of difference. `units` is a number of units, or their titles if they are few.
_SENTENCES = {
    "forward_for_goal": _("Brings %(units)s forward for %(goals)s."),
    "later_for_goal": _("Puts %(units)s later, to reach %(goals)s sooner."),
    "forward_for_interest": _("Brings %(units)s forward for an interest in %(topics)s."),
    "for_wishes": _("Moves %(units)s to fit the student’s wishes."),
    "wish_withdrawn": _("Moves %(units)s, since a goal or an interest was withdrawn."),
    "pinned": _("Moves %(units)s for a pin."),
    "for_due_dates": _("Moves %(units)s to meet due dates."),
    "for_opening_days": _("Moves %(units)s to fit the days on which units open or are held."),
    "as_listed": _("Moves %(units)s to follow the course’s order."),
    "for_rules": _("Moves %(units)s to follow the course’s rules."),
    "for_results": _("Moves %(units)s around a pre-test or a retake."),
    "for_style": _("Moves %(units)s to suit the course’s style of path."),
    "moved": _("Moves %(units)s."),
    "other_term": _("Moves %(units)s to another term."),
    "added_for_goal": _("Adds %(units)s for %(goals)s."),
    "added_as_pick": _("Adds %(units)s, which the student picked."),
    "added_after_failure": _("Adds %(units)s after a failed attempt."),
    "added": _("Adds %(units)s."),
    "tested_out": _("Skips %(units)s after a pre-test."),
    "not_for_goals": _("Leaves out %(units)s, since the student wants only their goals."),
    "elective_dropped": _("Leaves out %(units)s, since other electives fill the quota."),
    "removed": _("Leaves out %(units)s."),
}
# For when the units are the goals themselves.
_OF_GOALS = {"forward_for_goal": _("Brings %(goals)s forward."), "added_for_goal": _("Adds %(goals)s.")}
_WHY_WAITING: dict[str, object] = {
    Path.Cause.FIRST: _("No default path was published when this was planned."),
    Path.Cause.EDIT: _("An edit of the course changes the order. Students keep theirs until you approve."),
    Path.Cause.WARNING: _("A path with a warning always waits for you."),
    Path.Cause.REJECTED: _("You rejected an earlier path for the same wishes."),
    Path.Cause.PINS: _("A pin came through the API, and nobody has approved it."),
    Path.Cause.WISHES: _(
        "Goals, interests or picks have changed, and this course does not publish routine paths by itself."
    ),
    Path.Cause.OTHER: _("The order has changed, and this course does not publish such a change by itself."),
}


def why_waiting(cause: str) -> str:
    """Return the sentence that says why paths with this cause wait."""
    return str(_WHY_WAITING[cause])


def sentences_for(differences: Iterable[Difference], snapshot: Snapshot) -> list[str]:
    """Return one plain-text sentence for each difference."""
    return [_sentence(difference, snapshot) for difference in differences]


def _sentence(difference: Difference, snapshot: Snapshot) -> str:
    def title(code: str) -> str:
        return snapshot.deleted_titles.get(code) or snapshot.curriculum.name_of(code)

    count = difference.unit_count
    if difference.kind == "known":
        skips = ngettext("Skips %(count)d known unit.", "Skips %(count)d known units.", count)
        return skips % {"count": count}
    if count <= NAMED_UNITS:
        units = _listed([title(code) for code in difference.units])
    else:
        units = ngettext("%(count)d unit", "%(count)d units", count) % {"count": count}
    goals = ngettext("the goal %(titles)s", "the goals %(titles)s", len(difference.about))
    sentence = _SENTENCES[difference.kind]
    if count <= NAMED_UNITS and set(difference.units) == set(difference.about):
        sentence = _OF_GOALS.get(difference.kind, sentence)
    return sentence % {
        "units": units,
        "goals": goals % {"titles": _listed([title(code) for code in difference.about])},
        "topics": _listed(difference.about),
    }


def _listed(names: Sequence[str]) -> str:
    """Quote and join the first few names, and say how many more there are."""
    words = [gettext("“%(name)s”") % {"name": name} for name in names[:_NAMED_SUBJECTS]]
    if len(names) > _NAMED_SUBJECTS:
        words.append(gettext("%(count)d more") % {"count": len(names) - _NAMED_SUBJECTS})
    if len(words) < 2:
        return "".join(words)
    return gettext("%(others)s and %(last)s") % {"others": ", ".join(words[:-1]), "last": words[-1]}
