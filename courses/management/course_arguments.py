"""The flags that say how to read a course file, for every command that takes one."""

import os
import sys
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from sequencer.curriculum.findings import Finding, InvalidInput
from sequencer.formats import CourseFile, ReadOptions, read_course
from sequencer.formats.lms.lms_course import lms_course
from sequencer.formats.lms.moodle.live.client import MoodleClient
from sequencer.formats.lms.moodle.live.course import parse_course_address, read_live_course
from sequencer.formats.lms.moodle.mapping import moodle_outline

COURSE_HELP = "a course file in any supported format, - for standard input, or a Moodle course's address"
_TOKEN_VARIABLE = "COURSEPATH_MOODLE_TOKEN"
# For each kind of finding that asks a question, the flag that answers it.
_FLAG_HINTS = {
    "encoding": "Use --encoding NAME.",
    "date_order": "Use --date-order dmy or --date-order mdy.",
    "decimal_mark": "Use --decimal-mark . or --decimal-mark ,",
    "columns": "Use --column HEADER=FIELD.",
    "sheet": "Use --sheet NAME.",
    "timezone": "Use --timezone NAME.",
    "hours": "Use --hours N.",
    "address": "Use --address URL.",
    "by_terms": "Choose with --by-terms or --no-by-terms.",
    "all_optional": "Use --all-optional.",
}


def add_course_options(parser: ArgumentParser) -> None:
    """Add the flags that say how to read a course file to a command's parser."""
    group = parser.add_argument_group("reading a spreadsheet")
    group.add_argument("--encoding", metavar="NAME", help="the text's encoding, such as utf-8 or cp1250")
    group.add_argument("--date-order", choices=("dmy", "mdy"), help="whether 03/04/2027 has the day first")
    group.add_argument(
        "--decimal-mark", choices=(".", ","), metavar="MARK", help="“.” or “,”: which one starts a fraction"
    )
    group.add_argument(
        "--column",
        action="append",
        type=_parse_column_flag,
        metavar="HEADER=FIELD",
        help="read the column HEADER as FIELD, or ignore it with HEADER= (may be repeated)",
    )
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook that holds the course")

    group = parser.add_argument_group("reading a degree or a catalogue")
    group.add_argument(
        "--by-terms",
        action=BooleanOptionalAction,
        help="whether a spreadsheet's course is planned by terms (default: if it is plainly a degree)",
    )
    group.add_argument(
        "--all-optional", action="store_true", help="make every unit optional, to plan towards goals"
    )

    group = parser.add_argument_group("reading an LMS's export or course")
    group.add_argument("--timezone", metavar="NAME", help="the course's time zone, such as Europe/Madrid")
    group.add_argument(
        "--hours",
        type=_parse_hours_flag,
        metavar="N",
        help="the course's total study time, to share among the units that state none (in any format)",
    )
    group.add_argument(
        "--address", metavar="URL", help="the course's page in the LMS, for links to its items"
    )
    group.add_argument(
        "--sections-as-topics", action="store_true", help="give each unit its section's title as a topic"
    )


def _parse_hours_flag(text: str) -> float | str:
    """Return the number, or else the text, which `ReadOptions` refuses as it does any wrong value."""
    try:
        return float(text)
    except ValueError:
        return text


def _parse_column_flag(text: str) -> tuple[str, str]:
    """Split HEADER=FIELD at its last equals sign, since a header may hold one."""
    header, equals, field = text.rpartition("=")
    if not equals:
        raise ArgumentTypeError(f"“{text}” must be HEADER=FIELD, as in Subject=topics")
    return header.strip(), field.strip()


def read_course_argument(source: str | Path, options: Mapping[str, Any]) -> CourseFile:
    """Read the course that a command was given: a file, standard input for "-", or a Moodle course."""
    answers = ReadOptions(
        encoding=options.get("encoding"),
        date_order=options.get("date_order"),
        decimal_mark=options.get("decimal_mark"),
        columns=dict(options.get("column") or ()),
        sheet=options.get("sheet"),
        timezone=options.get("timezone"),
        hours=options.get("hours"),
        address=options.get("address"),
        sections_as_topics=bool(options.get("sections_as_topics")),
        by_terms=options.get("by_terms"),
        all_optional=bool(options.get("all_optional")),
    )
    source = str(source)
    try:
        if source.lower().startswith(("http://", "https://")):
            file = _read_from_moodle(source, answers)
        else:
            file = read_course(sys.stdin.buffer if source == "-" else Path(source), options=answers)
    except InvalidInput as refusal:
        raise InvalidInput(*_with_flag_hints(refusal.findings), unit_count=refusal.unit_count) from None
    return replace(file, warnings=_with_flag_hints(file.warnings))


def _read_from_moodle(address: str, answers: ReadOptions) -> CourseFile:
    site, course_id = parse_course_address(address)
    token = os.environ.get(_TOKEN_VARIABLE, "").strip()
    if not token:
        raise InvalidInput(f"Reading a Moodle course needs a web-service token. Put it in {_TOKEN_VARIABLE}.")
    return lms_course(moodle_outline(read_live_course(MoodleClient(site, token), course_id)), answers)


def _with_flag_hints(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Add the flag that answers a finding's question to its fix."""
    hinted = []
    for finding in findings:
        if finding.kind in _FLAG_HINTS:
            finding = replace(finding, fix=f"{finding.fix} {_FLAG_HINTS[finding.kind]}".strip())
        hinted.append(finding)
    return tuple(hinted)
