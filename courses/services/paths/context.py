"""Reads what a re-plan depends on: the learner's state, their paths, and how they stand on them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from courses.models import Course, Learner, Path, Run
from courses.services.store.curricula import Snapshot, snapshot_of
from courses.services.store.learner_state import completed_today, learner_state_of
from courses.services.store.plans import load_outline, load_plan
from sequencer.curriculum import learner as values
from sequencer.curriculum.plan import Plan
from sequencer.planning.dates.projection import Projection

from . import versions
from .planner import Planner, SolvedPlan
from .reference import empty_learner, reference_order


class Revisions(NamedTuple):
    """What a decision depends on. If any of it changes, the decision must be made again."""

    course: int
    learner: int
    paths: versions.CurrentPaths


@dataclass(frozen=True)
class ReplanContext:
    """What the rules look at, read once before the search."""

    learner: Learner
    snapshot: Snapshot
    state: values.Learner
    revisions: Revisions
    planner: Planner
    shown: SolvedPlan | None  # What the student sees: their own path, or else the default path.
    own: SolvedPlan | None  # The same as `shown`, unless that is the default path standing in.
    proposal: SolvedPlan | None  # What waits for review, or was rejected last.
    proposal_is_waiting: bool
    units_with_results: frozenset[str]
    approved_pins: frozenset[tuple[str, str]]
    has_seen_edits: bool  # `own` was made or checked after the course's last edit.
    is_own_up_to_date: bool  # No edit of the course, and no new wish or pin, has come since `own`.
    standing: Projection  # How the student stands on their own path, before this run.

    @property
    def new_pins(self) -> set[tuple[str, str]]:
        """Return the learner's pins that the path which they see was made without."""
        basis = self.shown.plan.basis if self.shown else None
        return set(self.state.pins).difference(basis.pins if basis else ())


def read_context(run: Run, learner: Learner, on_progress: Callable[[float], None]) -> ReplanContext:
    """Read the context of one run. It takes no lock."""
    snapshot = snapshot_of(learner.course)
    stored_state = learner_state_of(learner, snapshot)
    state = stored_state.settled(snapshot.curriculum)
    # Read before the paths themselves, so that a review in between makes `still_holds` fail.
    revisions = revisions_of(learner)
    shown_path = versions.shown_path(learner) if revisions.paths.shown else None
    proposal_path = versions.open_proposal(learner) if revisions.paths.proposals else None
    shown = _load(shown_path, snapshot)
    is_own = shown_path is not None and shown_path.learner_id == learner.pk
    own = shown if is_own else None
    planner = Planner(
        snapshot, state, on_progress, shown, move_up=run.move_up, is_first_path=bool(shown and not own)
    )
    # A student who differs in nothing from the default learner shares the search for the default path.
    is_like_default = shown is None and state == empty_learner(learner.course, snapshot)
    if not (learner.is_default or is_like_default):
        reference = reference_order(learner.course, revisions.paths.default, lambda _: on_progress(0))
        planner = replace(planner, reference=reference)
    if own and shown_path and state.as_of:
        followed = own if _could_be_followed(shown_path, own.plan, learner.course) else None
        ticked = completed_today(learner, snapshot) & set(state.completed) & set(own.plan.order)
        planner = replace(planner, followed=followed, completed_today=ticked)
    if snapshot.curriculum.terms and not learner.is_default:
        # Even a fresh plan needs the last one, to know which terms are over.
        planner = replace(planner, followed=shown)
    return ReplanContext(
        learner=learner,
        snapshot=snapshot,
        state=state,
        revisions=revisions,
        planner=planner,
        shown=shown,
        own=own,
        proposal=_load(proposal_path, snapshot),
        proposal_is_waiting=proposal_path is not None and proposal_path.status == Path.Status.WAITING,
        units_with_results=frozenset(result.unit for result in stored_state.results),
        approved_pins=_approved_pins(learner) if shown and state.pins else frozenset(),
        has_seen_edits=bool(own and shown_path and shown_path.course_revision == snapshot.revision),
        is_own_up_to_date=is_own and _is_up_to_date(shown_path, learner),
        standing=_standing(learner, snapshot, state, own),
    )


def _approved_pins(learner: Learner) -> frozenset[tuple[str, str]]:
    return frozenset(learner.pins.filter(is_approved=True).values_list("earlier__code", "later__code"))


def _is_up_to_date(path: Path | None, learner: Learner) -> bool:
    revisions = (learner.course.revision, learner.revision)
    return path is not None and (path.course_revision, path.learner_revision) == revisions


def _could_be_followed(path: Path, plan: Plan, course: Course) -> bool:
    """Return whether the student had the plan when its dates began, and not only on a later day."""
    if path.kind == Path.Kind.RESTORE and plan.timetable is None:
        return False
    if plan.timetable is None or path.decided_at is None:
        return True
    published = course.day_of(path.decided_at)
    return plan.timetable.as_of >= published or all(
        step.start and step.start >= published for step in plan.steps
    )


def _standing(
    learner: Learner, snapshot: Snapshot, state: values.Learner, own: SolvedPlan | None
) -> Projection:
    outline = load_outline(own.stored, snapshot) if own else {}
    pace = own.plan.pace if own else None
    return Projection(snapshot.curriculum, state, learner.course.today(), outline, pace, learner.baseline)


def revisions_of(learner: Learner) -> Revisions:
    """Return what a decision for this learner would now depend on."""
    return Revisions(learner.course.revision, learner.revision, versions.current_paths_of(learner))


def _load(path: Path | None, snapshot: Snapshot) -> SolvedPlan | None:
    if path is None:
        return None
    return SolvedPlan(path.plan, load_plan(path.plan, snapshot))
