"""What waits for review: paths grouped by their order, the most unusual first.

Ranking reads a few numbers for each waiting path. Names and units are read only for the groups on show.
"""

from bisect import bisect
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from django.db.models import Count, Exists, OuterRef

from courses.models import Course, Learner, Mark, Path, Pin, Run, StoredPlan
from courses.models.path import PathQuerySet

from .curricula import Snapshot, snapshot_of
from .plans import load_outline

NAMED_STUDENTS = 3
_PLANS_A_QUERY = 10_000


class Waiting(NamedTuple):
    """A waiting path that is not stale."""

    pk: int
    learner_id: int
    is_default: bool
    plan_id: int
    order_key: str
    warning_count: int


class Difference(NamedTuple):
    """From the default path. `moved` is the fewest units to move, and a completed unit is not `left_out`."""

    added: tuple[str, ...]
    left_out: tuple[str, ...]
    moved: int


class SameOrder(NamedTuple):
    """A group of the queue. Its paths differ in dates, so the first is the one with the most warnings."""

    paths: Sequence[Waiting]
    named: list[Learner]
    unit_count: int
    difference: Difference
    is_pinned: bool
    goals: tuple[str, ...]  # Those that all of its students share.

    @property
    def unnamed(self) -> int:
        return len(self.paths) - len(self.named)

    @property
    def with_warnings(self) -> int:
        return sum(path.warning_count > 0 for path in self.paths)


def waiting_in(course: Course) -> PathQuerySet:
    return Path.objects.waiting().filter(learner__course=course)


def stale_in(course: Course) -> PathQuerySet:
    """Those that cannot be approved. `is_replanning` says whether a new path is on its way."""
    stale = waiting_in(course).exclude(pk__in=waiting_in(course).current().values("pk"))
    is_replanning = Exists(Run.objects.open().filter(learner=OuterRef("learner")))
    return stale.annotate(is_replanning=is_replanning).select_related("learner__user").order_by("learner")


def sharing_order_with(path: Path) -> PathQuerySet:
    """The other paths of its group in the queue."""
    same = waiting_in(path.learner.course).current().filter(plan__order_key=path.plan.order_key)
    return same.exclude(pk=path.pk).select_related("learner__user").order_by("learner")


class Queue:
    """Groups with warnings come first, then those furthest from the default path, then the smallest."""

    def __init__(self, course: Course) -> None:
        self._snapshot = snapshot_of(course)
        self._current = waiting_in(course).current()
        columns = ("pk", "learner", "learner__is_default", "plan", "plan__order_key", "plan__warning_count")
        rows = self._current.order_by("-plan__warning_count", "-learner__is_default", "learner")
        self.paths = [Waiting(*row) for row in rows.values_list(*columns)]
        self._usual = {code: place for place, code in enumerate(_usual_order(self._snapshot))}

        by_order: dict[str, list[Waiting]] = defaultdict(list)
        for path in self.paths:
            by_order[path.order_key].append(path)
        distances = self._distances([paths[0] for paths in by_order.values()])
        self.groups = sorted(
            by_order.values(),
            key=lambda paths: (not paths[0].warning_count, -distances[paths[0].pk], len(paths)),
        )

    def describe(self, groups: Collection[Sequence[Waiting]]) -> list[SameOrder]:
        """In a fixed number of queries."""
        firsts = [paths[0] for paths in groups]
        orders = dict(self._orders([path.plan_id for path in firsts]))
        named_ids = [path.learner_id for paths in groups for path in _default_first(paths)]
        learners = {each.pk: each for each in Learner.objects.filter(pk__in=named_ids).select_related("user")}
        pins = Pin.objects.filter(learner__course=self._snapshot.course_id)
        pinned = set(pins.values_list("learner", flat=True))
        marks = Mark.objects.filter(
            learner__in=[path.learner_id for path in firsts], kind=Mark.Kind.COMPLETED
        )
        completed = set(marks.values_list("learner", "unit__code"))
        goals: dict[int, set[str]] = defaultdict(set)
        goal_marks = Mark.objects.filter(learner__in=self._current.values("learner"), kind=Mark.Kind.GOAL)
        for learner_id, code in goal_marks.values_list("learner", "unit__code"):
            goals[learner_id].add(code)

        described = []
        for paths in groups:
            first, order = paths[0], orders[paths[0].plan_id]
            added, absent, moved = _difference(order, self._usual)
            left_out = tuple(code for code in absent if (first.learner_id, code) not in completed)
            named = [learners[path.learner_id] for path in _default_first(paths)]
            is_pinned = any(path.learner_id in pinned for path in paths)
            shared = set.intersection(*(goals[path.learner_id] for path in paths))
            in_order = tuple(code for code in order if code in shared)
            difference = Difference(added, left_out, moved)
            described.append(SameOrder(paths, named, len(order), difference, is_pinned, in_order))
        return described

    def after(self, path: Path) -> int | None:
        """The id of the path to open for the group after this one's, going round at the end."""
        keys = [paths[0].order_key for paths in self.groups]
        here = keys.index(path.plan.order_key) if path.plan.order_key in keys else -1
        onward = self.groups[here + 1 :] + self.groups[: max(here, 0)]
        return onward[0][0].pk if onward else None

    def _distances(self, paths: Sequence[Waiting]) -> dict[int, int]:
        """For each path, how many units it adds, moves or leaves out."""
        usual_ids = tuple(self._snapshot.unit_ids[code] for code in self._usual)
        counts = _counts_by_order(usual_ids)
        unseen = {path.plan_id: path.order_key for path in paths if path.order_key not in counts}
        for plan_id, order in self._orders(list(unseen)):
            added, absent, moved = _difference(order, self._usual)
            counts[unseen[plan_id]] = (len(added) + moved, len(absent))

        marks = Mark.objects.filter(learner__in=self._current.values("learner"), kind=Mark.Kind.COMPLETED)
        unusual_ids = self._snapshot.unit_codes.keys() - set(usual_ids)
        completed = dict(marks.exclude(unit__in=unusual_ids).values_list("learner").annotate(Count("pk")))
        distances = {}
        for path in paths:
            changed, absent_count = counts[path.order_key]
            distances[path.pk] = changed + max(absent_count - completed.get(path.learner_id, 0), 0)
        return distances

    def _orders(self, plan_ids: Sequence[int]) -> Iterable[tuple[int, list[str]]]:
        for start in range(0, len(plan_ids), _PLANS_A_QUERY):
            plans = StoredPlan.objects.filter(pk__in=plan_ids[start : start + _PLANS_A_QUERY])
            for plan in plans.defer("document").iterator(chunk_size=100):
                yield plan.pk, list(load_outline(plan, self._snapshot))


@lru_cache(maxsize=8)
def _counts_by_order(usual_ids: tuple[int, ...]) -> dict[str, tuple[int, int]]:
    """This process's notes on orders, by `order_key`: the units added or moved, and those absent.

    Both keys are made of unit ids, so a note never goes out of date.
    """
    return {}


def _default_first(paths: Sequence[Waiting]) -> list[Waiting]:
    return sorted(paths, key=lambda path: not path.is_default)[:NAMED_STUDENTS]


def _usual_order(snapshot: Snapshot) -> Iterable[str]:
    """That of the waiting default path, or else of the published one, or else the author's."""
    paths = Path.objects.filter(learner__course=snapshot.course_id, learner__is_default=True)
    latest = (paths.waiting() | paths.published()).select_related("plan").defer("plan__document")
    path = latest.order_by("status").last()
    return load_outline(path.plan, snapshot) if path else snapshot.curriculum.position


def _difference(order: Sequence[str], places: Mapping[str, int]) -> Difference:
    """The units to move are the shared ones that lie outside a longest run in the same order."""
    shared = [places[code] for code in order if code in places]
    run_ends: list[int] = []
    for place in shared:
        length = bisect(run_ends, place)
        run_ends[length : length + 1] = [place]
    planned = set(order)
    return Difference(
        added=tuple(code for code in order if code not in places),
        left_out=tuple(code for code in places if code not in planned),
        moved=len(shared) - len(run_ends),
    )
