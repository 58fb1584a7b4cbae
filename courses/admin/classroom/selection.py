"""Searches, filters and sorts a class as a page's address asks, and finds the students of a bulk action."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any, NamedTuple

from django.http import QueryDict

from courses.admin.review.forms import selected_ids
from courses.models import Course, Learner
from courses.services.status.class_list import ClassRow, class_statuses
from courses.services.status.values import StudentStatus

_SORT_KEYS: dict[str, Callable[[ClassRow], Any]] = {
    "name": lambda row: str(row.learner).casefold(),
    "progress": lambda row: row.status.percent,
    "active": lambda row: row.status.last_completion or date.min,
    "finish": lambda row: row.status.finish or date.max,
    "behind": lambda row: row.status.urgency,
}
FILTERS: dict[str, Callable[[StudentStatus], bool]] = {
    "attention": lambda status: status.needs_attention,
    "behind": lambda status: status.is_behind,
    "stuck": lambda status: status.standing == "stuck",
    "finished": lambda status: status.standing in ("finished", "goals_reached"),
}


class ClassView(NamedTuple):
    """Which students a page lists, and in what order. `at` is the code of their next unit."""

    search: str
    show: str
    at: str
    sorted_by: str
    is_descending: bool

    @classmethod
    def asked_by(cls, query: QueryDict) -> "ClassView":
        """Read `q`, `show`, `at` and `sort`, whose leading "-" means descending. Nonsense is ignored."""
        search, show, at, sort = (query.get(name, "").strip() for name in ("q", "show", "at", "sort"))
        column = sort.removeprefix("-")
        if column not in _SORT_KEYS:
            column = "name"
        if show not in FILTERS:
            show = ""
        return cls(search, show, at, column, sort.startswith("-"))

    @property
    def is_filtered(self) -> bool:
        return bool(self.search or self.show or self.at)

    def rows(self, everyone: Sequence[ClassRow]) -> list[ClassRow]:
        """Return the students who match, sorted."""
        rows = list(everyone)
        if self.search:
            rows = [row for row in rows if _matches_search(row.learner, self.search)]
        if self.show:
            rows = [row for row in rows if FILTERS[self.show](row.status)]
        if self.at:
            rows = [row for row in rows if row.status.next_unit == self.at]
        rows.sort(key=_SORT_KEYS["name"])  # Sorting is stable, so ties in the column stay in order of name.
        rows.sort(key=_SORT_KEYS[self.sorted_by], reverse=self.is_descending)
        return rows


def chosen_students(course: Course, asked: QueryDict) -> list[Learner]:
    """Return the students in `selected` or, with `everyone`, all who match the list's filters, by name."""
    view = ClassView.asked_by(asked)
    if "everyone" in asked and view.is_filtered:
        return [row.learner for row in view.rows(class_statuses(course))]
    students = course.learners.students().select_related("user")
    if "everyone" not in asked:
        students = students.filter(pk__in=selected_ids(asked))
    return sorted(students, key=lambda learner: str(learner).casefold())


def _matches_search(learner: Learner, search: str) -> bool:
    """Return whether every word of the search is in the student's name, username, mail address or LMS id."""
    user = learner.user
    names = f"{learner} {user.username} {user.email} {learner.lms_id}".casefold() if user else ""
    return all(word in names for word in search.casefold().split())
