"""Reads and writes the files that Coursepath exchanges. `registry` lists the formats of a course."""

from .answers import apply_options
from .course_file import CourseFile, ReadOptions, merge_into
from .json_files.json_course import course_from_data, course_to_data
from .path_export.degree_plan import write_degree_plan
from .path_export.path_cartridge import write_path_cartridge
from .path_export.path_csv import write_path_csv
from .reading import TableOutline, inspect_table, is_spreadsheet, read_course, read_table
from .spreadsheet.column_fields import COLUMN_FIELDS
from .tables.table import Row, Table
from .writing import Export, template, write_course

__all__ = [
    "COLUMN_FIELDS",
    "CourseFile",
    "Export",
    "ReadOptions",
    "Row",
    "Table",
    "TableOutline",
    "apply_options",
    "course_from_data",
    "course_to_data",
    "inspect_table",
    "is_spreadsheet",
    "merge_into",
    "read_course",
    "read_table",
    "template",
    "write_course",
    "write_degree_plan",
    "write_path_cartridge",
    "write_path_csv",
]
