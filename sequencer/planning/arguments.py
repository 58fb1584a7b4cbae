"""Checks the arguments of `plan`, `repair` and `violations`, so that a wrong one raises `InvalidInput`."""

from collections.abc import Hashable, Iterable, Mapping, Set
from numbers import Real

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import wrong_argument
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.plan import Plan
from sequencer.curriculum.results import first_pass_days

# No search could spend more than this, and the largest floats would overflow its budget.
MAX_EFFORT = 1e9
# This buys a single step of work. A share of a much smaller effort could round to zero.
_MIN_EFFORT = 1e-12


def checked_learner(learner: object) -> Learner:
    """Return the learner, or a new one with no wishes for None."""
    if learner is None:
        return Learner()
    if not isinstance(learner, Learner):
        fix = "Make one, as in Learner(goals=[...], completed=[...]), or pass None for a new learner."
        raise wrong_argument("learner", learner, "a Learner", fix)
    return learner


def check_previous(previous: object) -> None:
    """Refuse a previous plan that is not a `Plan`."""
    if not isinstance(previous, Plan):
        raise wrong_argument("previous", previous, "a Plan", "Pass the whole result of an earlier plan().")


def check_fresh(fresh: object) -> None:
    """Refuse a `fresh` that is not a flag."""
    _check_flag("fresh", fresh, "Leave it out to stay close to “previous”.")


def check_move_up(move_up: object) -> None:
    """Refuse a `move_up` that is not a flag."""
    _check_flag("move_up", move_up, "Leave it out to keep the dates.")


def _check_flag(name: str, flag: object, fix: str) -> None:
    """Refuse a flag such as "no", which would count as true. None, 0 and 1 pass."""
    if not isinstance(flag, Hashable) or flag not in (True, False, None):
        raise wrong_argument(name, flag, "True or False", fix)


def check_followed(followed: object) -> None:
    """Refuse a followed plan that is not a `Plan`. None passes."""
    if followed is not None and not isinstance(followed, Plan):
        raise wrong_argument("followed", followed, "a Plan", "Leave it out to follow “previous”.")


def checked_completed_today(codes: object, curriculum: Curriculum, learner: Learner) -> frozenset[str]:
    """Return the codes, each of which must be completed or passed, and the units first passed on `as_of`."""
    fix = "List some of the learner's “completed”, or leave it out."
    if isinstance(codes, str) or not isinstance(codes, Iterable):
        raise wrong_argument("completed_today", codes, "a list of unit codes", fix)
    listed = tuple(codes)
    first_passed = first_pass_days(curriculum, learner.results)
    for code in listed:
        if code not in learner.completed and not (isinstance(code, str) and code in first_passed):
            raise wrong_argument("completed_today", code, "made of completed units", fix)
    return frozenset(listed).union(code for code, day in first_passed.items() if day and day == learner.as_of)


def checked_effort(effort: object) -> float:
    """Return the effort as a float that the search can count with."""
    if isinstance(effort, Real) and effort <= MAX_EFFORT and not effort <= 0:
        return max(float(effort), _MIN_EFFORT)
    expected = f"a number above 0 and at most {MAX_EFFORT:,.0f}"
    raise wrong_argument("effort", effort, expected, "1 is the usual work, and 0.1 a tenth of it.")


def check_watch(watch: object) -> None:
    """Refuse a progress callback that cannot be called. None passes."""
    if watch is not None and not callable(watch):
        fix = "Pass a function that takes the fraction done, or leave it out."
        raise wrong_argument("watch", watch, "a function", fix)


def checked_reference(reference: object, curriculum: Curriculum) -> tuple[str, ...] | None:
    """Return the order of a reference that is a plan or a list of codes. None passes."""
    if reference is None:
        return None
    if isinstance(reference, Plan):
        return reference.order
    if isinstance(reference, Mapping | Set):
        fix = "Pass the default path's plan, or its .order."
        raise wrong_argument("reference", reference, "a Plan or a list of unit codes", fix)
    return checked_order(reference, curriculum, "reference")


def checked_order(order: object, curriculum: Curriculum, name: str = "order") -> tuple[str, ...]:
    """Return the order as a tuple of codes. `name` is the argument that holds it.

    A string is read as its letters, so it passes only if every letter is the code of a unit.
    """
    fix = "Pass a plan's .order, or a list such as ['intro', 'loops']."
    is_plain_text = isinstance(order, str) and not set(order) <= curriculum.position.keys()
    if is_plain_text or isinstance(order, bytes) or not isinstance(order, Iterable):
        raise wrong_argument(name, order, "a list of unit codes", fix)
    codes = tuple(order)
    for code in codes:
        if not isinstance(code, str):
            raise wrong_argument(name, code, "made of unit codes", fix)
    return codes
