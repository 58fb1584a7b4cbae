"""Tables and constraints. Rules of the business live in `courses.services`."""

from .course import Course, Group, Link, Unit
from .learner import Learner, Mark, Pin
from .path import Path, StoredPlan
from .run import Batch, Run, Worker
from .upload import Upload

__all__ = [
    "Batch",
    "Course",
    "Group",
    "Learner",
    "Link",
    "Mark",
    "Path",
    "Pin",
    "Run",
    "StoredPlan",
    "Unit",
    "Upload",
    "Worker",
]
