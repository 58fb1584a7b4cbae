"""Calls the planning engine for the app, and stores each result so that equal inputs are solved once."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib.metadata import version
from typing import Any, Literal, NamedTuple

from courses.models import StoredPlan
from courses.services.store.curricula import Snapshot
from courses.services.store.plans import key_of, load_plan, store_plan
from sequencer import planning
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.plan import Change, Plan
from sequencer.planning.dates.own_dates import learners_course
from sequencer.planning.explain import of_a_first_path

from .solver_lock import solver_lock

_RELEASE = version("coursepath")  # Another release may answer the same inputs better.


class SolvedPlan(NamedTuple):
    """A plan, together with the row that stores it."""

    stored: StoredPlan
    plan: Plan


@dataclass(frozen=True)
class Planner:
    """Makes plans for one learner state.

    Each plan's `changes` compare it with `shown`, the path that the student now sees. `on_progress` is called
    with the fraction of the search that is done, and may raise to stop it. `reference` is the order of the
    default path, and None for that path itself. `followed` is the plan whose dates the student has been
    following, and `completed_today` and `move_up` are as the engine's `plan` takes them.
    `is_first_path` says that `shown` is only the default path, standing in until the student has their own.
    """

    snapshot: Snapshot
    state: Learner
    on_progress: Callable[[float], None]
    shown: SolvedPlan | None = None
    reference: tuple[str, ...] | None = None
    followed: SolvedPlan | None = None
    completed_today: frozenset[str] = frozenset()
    move_up: bool = False
    is_first_path: bool = False

    def solve(self, mode: Literal["steady", "fresh", "repair"], previous: Plan | None) -> SolvedPlan:
        """Return the stored plan for these inputs, and search for it first if there is none.

        "steady" stays close to `previous`, "fresh" finds the best order however much moves, and "repair"
        makes the smallest change that makes `previous` valid.
        """
        key = self._key(mode, previous)
        with solver_lock(key, lambda: self.on_progress(0)):
            stored = StoredPlan.objects.filter(inputs_key=key).first()
            if stored is None:
                return self._search_and_store(key, mode, previous)
        return SolvedPlan(stored, load_plan(stored, self.snapshot))

    def _key(self, mode: str, previous: Plan | None) -> str:
        """Return a digest of all that the engine reads. A stored plan's id stands for its contents."""
        start = None
        if previous is not None and mode != "fresh":  # A fresh search reads nothing of a previous plan.
            start = (mode, previous.steps, previous.basis, previous.terms, previous.term_progress)
        plan_ids = [solved and solved.stored.pk for solved in (self.shown, self.followed)]
        course = (self.snapshot.course_id, self.snapshot.revision)
        days = (sorted(self.completed_today), self.move_up)
        return key_of(_RELEASE, course, self.state, start, self.reference, plan_ids, days, self.is_first_path)

    def _search_and_store(self, key: str, mode: str, previous: Plan | None) -> SolvedPlan:
        curriculum = self.snapshot.curriculum
        options: dict[str, Any] = {
            "reference": self.reference,
            "followed": self.followed.plan if self.followed else Plan(()),
            "completed_today": self.completed_today,
            "move_up": self.move_up,
            "watch": self.on_progress,
        }
        if mode == "repair" and previous is not None:
            plan = planning.repair(curriculum, self.state, previous, **options)
        else:
            plan = planning.plan(curriculum, self.state, None if mode == "fresh" else previous, **options)
        changes: tuple[Change, ...] = ()
        if self.shown:
            own = learners_course(curriculum, self.state)
            changes = planning.compare(own, self.state, self.shown.plan, plan)
        if self.is_first_path:
            changes = of_a_first_path(changes, plan)
        plan = replace(plan, changes=changes)
        return SolvedPlan(store_plan(self.snapshot, key, plan), plan)


def warm_up() -> None:
    """Compile the search, or load it from its cache."""
    planning.warm_up()
