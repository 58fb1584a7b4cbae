"""Counts how many students plan each unit in each term, with the same few queries for any class."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from courses.models import Course, Learner, Mark, Path, StoredPlan
from courses.services.store.curricula import Snapshot, snapshot_of
from courses.services.store.plans import load_terms
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.plan import Plan, PlannedTerm
from sequencer.curriculum.terms import Terms


class ClassTerm(NamedTuple):
    """A term that the class shares. With dates, `starts` is its first day.

    Without, `ahead` counts the terms from the class's present one, which is 0.
    """

    starts: date | None
    ahead: int
    name: str


class TermDemand(NamedTuple):
    """For each unit, and in `students` for any unit, how many students plan it in each of the `terms`.

    `on_default_path` counts the students who are taken to follow the default path, and `without_plan` those
    who are not counted at all.
    """

    terms: list[ClassTerm]
    rows: list[tuple[Unit, list[int]]]
    students: list[int]
    on_default_path: int
    without_plan: int


def demand_in(course: Course) -> TermDemand:
    """Return what the course's students plan and have not done, by the published path that each one sees."""
    snapshot = snapshot_of(course)
    published = dict(Path.objects.published().filter(learner__course=course).values_list("learner", "plan"))
    default_plan_id = published.get(snapshot.default_learner_id)
    plans_by_id = _published_plans(course, snapshot)
    student_ids = list(course.learners.students().values_list("pk", flat=True))
    plans: dict[int, Plan] = {}
    for learner_id in student_ids:
        if plan := plans_by_id.get(published.get(learner_id, default_plan_id)):
            plans[learner_id] = plan

    calendar = _ClassCalendar(snapshot.curriculum.terms or Terms(), plans.values())
    done = _done_codes(course, snapshot)
    seats: Counter[tuple[str, ClassTerm]] = Counter()
    students: Counter[ClassTerm] = Counter()
    for learner_id, plan in plans.items():
        class_terms = {term.number: calendar.class_term(plan, term) for term in plan.terms}
        studied = set()
        for code, number in plan.term_of.items():
            if code in snapshot.unit_ids and code not in done[learner_id]:
                seats[code, class_terms[number]] += 1
                studied.add(class_terms[number])
        students.update(studied)

    terms = sorted(students)
    return TermDemand(
        terms,
        rows=[(unit, [seats[unit.code, term] for term in terms]) for unit in snapshot.curriculum.units],
        students=[students[term] for term in terms],
        on_default_path=len(plans.keys() - published.keys()),
        without_plan=len(student_ids) - len(plans),
    )


class _ClassCalendar:
    """Lines up the terms of students who began at different times.

    Dates do that exactly. Without them, each student's present term is taken to be now, or else the next
    term of its name.
    """

    def __init__(self, terms: Terms, plans: Iterable[Plan]) -> None:
        self._terms = terms
        unfinished = [plan for plan in plans if plan.terms]
        self._has_dates = all(term.starts for plan in unfinished for term in plan.terms)
        self._length = max(len(terms.cycle), 1)
        places = Counter(map(self._present_place, unfinished))
        # The class is in the term of the cycle from which its students are, in all, the least far ahead.
        self._now = min(
            range(self._length),
            key=lambda now: sum((place - now) % self._length * count for place, count in places.items()),
        )

    def class_term(self, plan: Plan, term: PlannedTerm) -> ClassTerm:
        if self._has_dates:
            return ClassTerm(term.starts, 0, term.name)
        ahead = (self._present_place(plan) - self._now) % self._length + term.number - _present_term(plan)
        cycle = self._terms.cycle
        return ClassTerm(None, ahead, cycle[(self._now + ahead) % self._length].name if cycle else "")

    def _present_place(self, plan: Plan) -> int:
        first = self._terms.place_of(plan.terms[0].name) or 0
        return (first + _present_term(plan) - 1) % self._length


def _present_term(plan: Plan) -> int:
    return plan.term_progress.current_term if plan.term_progress else 1


def _published_plans(course: Course, snapshot: Snapshot) -> dict[int | None, Plan]:
    """Return the course's published plans by their id, without those from before it had terms."""
    paths = Path.objects.published().filter(learner__course=course, learner__is_active=True)
    plans: dict[int | None, Plan] = {}
    for stored in StoredPlan.objects.filter(pk__in=paths.values("plan")).only("document", "course_revision"):
        plan = load_terms(stored, snapshot)
        if plan.term_progress is not None:
            plans[stored.pk] = plan
    return plans


def _done_codes(course: Course, snapshot: Snapshot) -> dict[int, set[str | None]]:
    """Return the codes of what each learner has done, by their id."""
    done: dict[int, set[str | None]] = defaultdict(set)
    marks = Mark.objects.filter(learner__course=course, kind__in=Mark.DONE)
    for learner_id, unit_id in marks.values_list("learner", "unit"):
        done[learner_id].add(snapshot.unit_codes.get(unit_id))
    return done


def final_terms(course: Course, learners: Iterable[Learner]) -> dict[int, PlannedTerm]:
    """Return the last term of each learner's own published path, by their id. It may have none."""
    snapshot = snapshot_of(course)
    if snapshot.curriculum.terms is None:
        return {}
    paths = Path.objects.filter(learner__in=list(learners), status=Path.Status.PUBLISHED)
    finals = {}
    for path in paths.select_related("plan"):
        if terms := load_terms(path.plan, snapshot).terms:
            finals[path.learner_id] = terms[-1]
    return finals
