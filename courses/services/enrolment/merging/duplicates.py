"""Suggests learners who may be the same person. It is a hint for an instructor, and proves nothing."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import combinations

from courses.models import Course, Learner
from courses.services.enrolment.identity.known_as import KnownAs, known_as, name_words

# A name that more students share says nothing about any two of them.
_MAX_NAMESAKES = 3


def likely_duplicates(course: Course) -> list[tuple[Learner, Learner]]:
    """Return pairs of enrolled students who came in different ways, but share a name, an address or an id.

    It makes a fixed number of queries.
    """
    sharing: dict[Hashable, list[KnownAs]] = defaultdict(list)
    for student in known_as(course):
        if student.learner.is_active:
            for trait in set(_traits(student)):
                sharing[trait].append(student)
    pairs = set()
    for students in sharing.values():
        if len(students) <= _MAX_NAMESAKES:
            for one, other in combinations(students, 2):
                if _came_in_different_ways(one, other):
                    pairs.add((one.learner, other.learner))
    return sorted(pairs, key=lambda pair: (pair[0].pk, pair[1].pk))


def _traits(student: KnownAs) -> Iterator[Hashable]:
    if len(words := name_words(student.name)) > 1:
        yield words
    names = (*student.api_ids, *student.usernames, *student.addresses, *student.typed, student.subject)
    yield from (name.casefold() for name in names if name)


def _came_in_different_ways(one: KnownAs, other: KnownAs) -> bool:
    """Return False for two users of the LMS, or two ids of the API: those systems tell their people apart."""
    return not (one.subject and other.subject) and not (one.learner.lms_id and other.learner.lms_id)
