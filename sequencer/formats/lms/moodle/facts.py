"""What Moodle knows about a course, in Moodle's own terms, whichever way it was read.

Ids are text. Names and texts are raw: they may hold HTML and several languages. `unknown` is as in `LmsPart`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from sequencer.curriculum.findings import Finding
from sequencer.formats.lms.outline import Moment, percentage


@dataclass(frozen=True)
class GradeItem:
    """One column of the gradebook, which belongs to an activity."""

    id: str
    number: str = "0"
    lowest: float = 0
    highest: float | None = None
    to_pass: float | None = None

    @property
    def pass_mark(self) -> float | None:
        return percentage(self.to_pass, self.highest, self.lowest)


@dataclass(kw_only=True)
class Activity:
    """One course module.

    `settings` has the columns of its type's own table, such as "duedate" and "intro". `availability` is its
    restrictions as Moodle's tree of conditions, or None. `content` is the HTML of its chapters or pages.
    """

    id: str
    type: str
    name: str
    is_visible: bool = True
    is_on_course_page: bool = True
    is_tracked: bool = False
    needs_pass: bool | None = None  # None before Moodle 4, which had no such switch.
    completion_grade_number: str = ""
    completion_expected: str = ""
    availability: Any = None
    tags: list[str] = field(default_factory=list)
    settings: Mapping[str, str] = field(default_factory=dict)
    content: str = ""
    questions: int = 0
    grade_items: list[GradeItem] = field(default_factory=list)
    unknown: set[str] = field(default_factory=set)

    @property
    def code(self) -> str:
        """Return the code of its unit, such as "quiz_8"."""
        return f"{self.type}_{self.id}"


@dataclass(kw_only=True)
class MoodleSection:
    """One section of the course page, with its activities in order.

    A subsection's `parent` is the id of the activity that stands for it. Activities that are in no section
    stand in one whose `id` is None.
    """

    id: str | None
    number: int = 0
    name: str = ""
    is_visible: bool = True
    availability: Any = None
    parent: str = ""
    activities: list[Activity] = field(default_factory=list)
    unknown: set[str] = field(default_factory=set)


@dataclass(kw_only=True)
class MoodleCourse:
    """A course, with its sections in order. `group_names` has groups and groupings, by type and id.

    Only a course that `is_live`, read from a running site, has dates and a time zone.
    """

    name: str
    site: str
    sections: list[MoodleSection]
    language: str = ""
    is_completion_enabled: bool = True
    group_names: Mapping[tuple[str, str], str] = field(default_factory=dict)
    warnings: tuple[Finding, ...] = ()
    is_live: bool = False
    starts: Moment | None = None
    ends: Moment | None = None
    timezone: str | None = None
