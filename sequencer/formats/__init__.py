"""Bytes to values and back, one file per format."""

from .course_file import CourseFile, ReadOptions, merge_into
from .json_course import course_from_data, course_to_data
from .reading import read_course
from .writing import Export, write_course

__all__ = [
    "CourseFile",
    "Export",
    "ReadOptions",
    "course_from_data",
    "course_to_data",
    "merge_into",
    "read_course",
    "write_course",
]
