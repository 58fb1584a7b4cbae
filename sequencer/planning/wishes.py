"""Records the wishes that a plan is made for, and tells whether they have changed since."""

from collections.abc import Sequence
from dataclasses import replace

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.plan import Basis

from .ordering.moves import moved_units

# A path follows the author's moves one by one, unless they are more than a few and over half of its units,
# or more than the maximum. The list is then a new one.
_FEW_MOVES = 3
_MAX_MOVES = 200


def basis_of(curriculum: Curriculum, learner: Learner, units: Sequence[str]) -> Basis:
    """Return the record of the wishes under which these units are planned."""
    return Basis(
        goals=learner.goals,
        goals_only=learner.goals_only,
        interests=learner.interests,
        picks=learner.picks,
        pins=learner.pins,
        comfort=curriculum.comfort,
        author_order=tuple(units),
    )


def changed_wish(curriculum: Curriculum, learner: Learner, basis: Basis | None) -> str | None:
    """Return the kind of reason for which a path is planned afresh, or None while steadiness applies.

    An interest counts only if some unit that is left has that topic.
    """
    if basis is None:
        return None
    waiting = curriculum.position.keys() - learner.done
    if waiting.intersection(set(basis.goals) ^ set(learner.goals)) or basis.goals_only != learner.goals_only:
        return "goals_changed"
    interests = set(basis.interests) ^ set(learner.interests)
    if interests and any(interests.intersection(curriculum.unit_by_code[code].topics) for code in waiting):
        return "interests_changed"
    if basis.comfort != curriculum.comfort:
        return "comfort_changed"
    old_list = [code for code in basis.author_order if code in waiting]
    limit = min(max(_FEW_MOVES, len(old_list) // 2), _MAX_MOVES)
    return "reordered" if len(moved_units(old_list, curriculum.position)) > limit else None


def picks_changed(curriculum: Curriculum, learner: Learner, basis: Basis | None) -> bool:
    """Return whether the units must be chosen anew: a pick was withdrawn, or is one that the plan lacks."""
    if basis is None:
        return False
    withdrawn = set(basis.picks).difference(learner.picks, learner.tried_pre_tests(curriculum))
    added = set(learner.picks).difference(basis.picks, basis.author_order)
    return any(code in curriculum.position for code in (withdrawn | added) - learner.done)


def with_wishes_of(curriculum: Curriculum, learner: Learner, basis: Basis) -> Learner:
    """Return the learner with the wishes of `basis`, less those that name units that are gone.

    Progress and pace stay the learner's own.
    """
    exists = curriculum.position.__contains__
    goals = tuple(filter(exists, basis.goals))
    return replace(
        learner,
        goals=goals,
        goals_only=basis.goals_only and bool(goals),
        interests=basis.interests,
        picks=tuple(filter(exists, basis.picks)),
        pins=tuple(pin for pin in basis.pins if all(map(exists, pin)) and pin[0] != pin[1]),
    )
