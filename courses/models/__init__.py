"""Tables and constraints. Rules of the business live in `courses.services`."""

from .course import Course, Group, Link, Unit
from .integration import ApiKey, Delivery, Event, Webhook
from .learner import Learner, Mark, Pin
from .path import Path, StoredPlan
from .run import Batch, Run, Worker
from .upload import Upload

__all__ = [
    "ApiKey",
    "Batch",
    "Course",
    "Delivery",
    "Event",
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
    "Webhook",
    "Worker",
]
