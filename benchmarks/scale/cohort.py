"""The course and the learners of every scale table."""

import random
from dataclasses import replace
from functools import cache
from typing import Any

from benchmarks.cases import generated_course
from sequencer.formats import course_to_data

UNITS = 150
COURSE = replace(generated_course(UNITS), code="scale", title="Generated course")


def course_file(code: str, review: str) -> dict[str, Any]:
    return course_to_data(COURSE) | {"code": code, "review": review}


@cache
def learner_file(number: int) -> dict[str, Any]:
    """A pace, 1 to 3 interests, 1 or 2 goals, and up to 30 of the first 40 units as known."""
    draw, codes = random.Random(number), [unit.code for unit in COURSE.units]
    topics = sorted({topic for unit in COURSE.units for topic in unit.topics})
    return {
        "known": draw.sample(codes[:40], draw.randint(0, 30)),
        "goals": draw.sample(codes[40:], draw.randint(1, 2)),
        "interests": draw.sample(topics, draw.randint(1, 3)),
        "minutes_per_week": draw.randrange(120, 601, 30),
    }


def scaled(size: int, scale: float, least: int = 2) -> int:
    return max(least, round(size * scale))
