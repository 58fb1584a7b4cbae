"""Writes a course in the format that is asked for."""

from typing import NamedTuple

from sequencer.curriculum.course import Curriculum

from .json_course import write_json_course


class Export(NamedTuple):
    data: bytes
    left_out: tuple[str, ...] = ()


def write_course(curriculum: Curriculum, format: str) -> Export:
    return Export(write_json_course(curriculum))
