"""Finds the enrolled student that each row of a gradebook is about. Only the course's own are searched."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from enum import Enum
from typing import NamedTuple

from django.utils.translation import gettext as _

from courses.models import Course, Learner
from courses.services.accounts.names import fold
from courses.services.enrolment.identity.known_as import KnownAs, known_as, name_words

from .layout import ListedStudent
from .reading import Gradebook


class MatchedBy(Enum):
    """What tied a row to a student, the surest first."""

    ID = "id"
    ADDRESS = "address"
    NAME = "name"
    TYPED = "typed"  # A name, username or address that the student may have typed themselves.


class StudentMatch(NamedTuple):
    """The student that a row is about, or else the `cause` for which there is none."""

    learner: Learner | None
    by: MatchedBy | None = None
    cause: str = ""


def match_students(course: Course, gradebook: Gradebook) -> dict[ListedStudent, StudentMatch]:
    """Return the match of each listed student, in a fixed number of queries."""
    index = _ClassIndex(known_as(course))
    matches = {student: index.match(student) for student in gradebook.students}
    rows_for = Counter(match.learner for match in matches.values())
    for student, match in matches.items():
        is_unsure = match.by in (MatchedBy.NAME, MatchedBy.TYPED)
        if student.email or _other_ids(student):
            has_namesake = rows_for[match.learner] > 1
        else:
            has_namesake = student in gradebook.repeated
        if is_unsure and has_namesake:
            matches[student] = _no_match(_("Another student in the file fits the same person."))
    return matches


class _ClassIndex:
    """A course's students, by everything that a file may call them."""

    def __init__(self, students: Iterable[KnownAs]) -> None:
        self._by_api_id: dict[str, list[KnownAs]] = defaultdict(list)
        self._by_subject: dict[str, list[KnownAs]] = defaultdict(list)
        self._by_username: dict[str, list[KnownAs]] = defaultdict(list)
        self._by_address: dict[str, list[KnownAs]] = defaultdict(list)
        self._by_name: dict[tuple[str, ...], list[KnownAs]] = defaultdict(list)
        self._by_typed: dict[str, list[KnownAs]] = defaultdict(list)
        for student in students:
            for api_id in student.api_ids:
                self._by_api_id[api_id].append(student)
            if student.subject:
                self._by_subject[student.subject].append(student)
            for username in student.usernames:
                self._by_username[username].append(student)
            for address in student.addresses:
                self._by_address[address].append(student)
            for text in student.typed:
                self._by_typed[text].append(student)
            if student.learner.is_active and (words := name_words(student.name)):
                self._by_name[words].append(student)

    def match(self, listed: ListedStudent) -> StudentMatch:
        by_id = self._with_ids(listed)
        addresses = {fold(listed.email), *(fold(value) for _role, value in listed.ids)}
        by_address = [student for address in addresses for student in self._by_address.get(address, ())]
        if by_id or by_address:
            return _the_one([*by_id, *by_address], MatchedBy.ID if by_id else MatchedBy.ADDRESS)
        namesakes = self._by_name.get(name_words(listed.name), [])
        if (
            len(namesakes) == 1
            and not namesakes[0].is_self_named
            and not _has_other_address(listed, namesakes[0])
        ):
            return StudentMatch(namesakes[0].learner, MatchedBy.NAME)
        if lookalikes := [student for text in addresses for student in self._by_typed.get(text, ())]:
            named = [student for student in namesakes if not student.is_self_named]
            return _the_one([*lookalikes, *named], MatchedBy.TYPED)
        if len(namesakes) > 1:
            return _no_match(_("Several students have this name. Add a column of usernames or ids."))
        if namesakes and _has_other_address(listed, namesakes[0]):
            return _no_match(_("The student with this name has another address."))
        if namesakes:
            return StudentMatch(namesakes[0].learner, MatchedBy.TYPED)
        if not str(listed):
            return _no_match(_("The row names no student."))
        return _no_match(_("No student of this course has this id, address or name."))

    def _with_ids(self, listed: ListedStudent) -> list[KnownAs]:
        """Return the students who have one of the row's ids."""
        found = list(self._by_api_id.get(listed.email, ()))
        for role, value in listed.ids:
            indexes: list[tuple[Mapping[str, list[KnownAs]], str]] = [
                (self._by_api_id, value),
                (self._by_username, fold(value)),
            ]
            if role in ("id", "student"):
                indexes.append((self._by_subject, value))
            for index, key in indexes:
                for student in index.get(key, ()):
                    # Two systems easily give one number to two people, which their names then show.
                    if not (value.isdecimal() and _is_another_name(listed, student)):
                        found.append(student)
        return found


def _the_one(found: list[KnownAs], by: MatchedBy) -> StudentMatch:
    learners = list(dict.fromkeys(student.learner for student in found))
    enrolled = [learner for learner in learners if learner.is_active]
    if not enrolled:
        return _no_match(_("They are off the course."))
    if len(enrolled) > 1:
        cause = _(
            "It fits several students: %(names)s. Add a column of ids, or merge them if they are one person."
        )
        return _no_match(cause % {"names": ", ".join(map(_with_id, enrolled[:5]))})
    return StudentMatch(enrolled[0], by)


def _with_id(learner: Learner) -> str:
    return f"{learner} ({learner.lms_id or learner.user})"


def _is_another_name(listed: ListedStudent, student: KnownAs) -> bool:
    """Return whether both have a name, and the two share no word."""
    ours = {word for word in name_words(student.name) if not word.isdecimal()}
    theirs = {word for word in name_words(listed.name) if not word.isdecimal()}
    return bool(ours and theirs) and ours.isdisjoint(theirs)


def _has_other_address(listed: ListedStudent, student: KnownAs) -> bool:
    return bool(listed.email and student.addresses) and fold(listed.email) not in student.addresses


def _other_ids(listed: ListedStudent) -> list[str]:
    return [value for _role, value in listed.ids if value != listed.name]


def _no_match(cause: str) -> StudentMatch:
    return StudentMatch(None, cause=cause)
