"""`coursepath validate`: prints a course file's problems and metrics."""

import json
from argparse import ArgumentParser
from collections.abc import Mapping, Sequence
from dataclasses import asdict, astuple, dataclass, field
from decimal import Decimal
from typing import Any

from django.core.management.base import CommandError

from courses.management.base import ProductCommand
from courses.management.course_arguments import COURSE_HELP, add_course_options, read_course_argument
from courses.management.terminal import Terminal, TerminalColumn
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.diagnosis import diagnose
from sequencer.curriculum.diagnosis.naming import counted
from sequencer.curriculum.findings import Finding, InvalidInput, errors_in
from sequencer.curriculum.metrics import Metrics, summed, unit_metrics

_METRIC_COLUMNS = [
    TerminalColumn(name, "number") for name in ("Blocking", "Delay", "Centrality", "Complexity")
]


@dataclass(frozen=True)
class _ValidationReport:
    """What validating a file found.

    `curriculum` is None if the file could not be read, and only a valid course has `metrics`.
    """

    findings: Sequence[Finding]
    unit_count: int
    curriculum: Curriculum | None = None
    metrics: Mapping[str, Metrics] = field(default_factory=dict)


class Command(ProductCommand):
    help = "Prints a course file's problems and metrics. Exits with 1 if the course is not valid."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("course", metavar="COURSE", help=COURSE_HELP)
        parser.add_argument("--json", action="store_true", help="print JSON, and nothing else")
        add_course_options(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        report = _examine(options["course"], options)
        if options["json"]:
            self.stdout.write(json.dumps(_to_data(report), indent=2))
        else:
            _show(Terminal(self.stdout), report)
        if errors := errors_in(report.findings):
            raise CommandError(f"The course is not valid: it has {counted(len(errors), 'error')}.")


def _examine(path: str, options: Mapping[str, Any]) -> _ValidationReport:
    """Read and diagnose a course file. A file that cannot be read gives a report too."""
    try:
        file = read_course_argument(path, options)
    except InvalidInput as refusal:
        return _ValidationReport(refusal.findings, refusal.unit_count)
    except OSError as failure:
        return _ValidationReport(
            [Finding("error", f"{path}: {failure.strerror or failure}", kind="broken_file")], 0
        )
    curriculum = file.curriculum
    findings = sorted(
        (*file.warnings, *diagnose(curriculum)), key=lambda finding: finding.severity != "error"
    )
    metrics = {} if errors_in(findings) else unit_metrics(curriculum)
    return _ValidationReport(findings, len(curriculum.units), curriculum, metrics)


def _to_data(report: _ValidationReport) -> dict[str, Any]:
    """Return the report as `--json` prints it."""
    data = {
        "valid": not errors_in(report.findings),
        "units": report.unit_count,
        "problems": [asdict(finding) | {"message": str(finding)} for finding in report.findings],
    }
    if report.metrics:
        data["metrics"] = asdict(summed(list(report.metrics.values())))
        data["unit_metrics"] = {code: asdict(metrics) for code, metrics in report.metrics.items()}
    return data


def _show(terminal: Terminal, report: _ValidationReport) -> None:
    """Print the report.

    The problems and the verdict come last, where a long table does not push them off the screen.
    """
    curriculum = report.curriculum
    if curriculum and report.metrics:
        terminal.line(curriculum.title or "Metrics", "bold")
        rows = [[unit.code, unit.title, *_cells(report.metrics[unit.code])] for unit in curriculum.units]
        total = ["Total", "", *_cells(summed(list(report.metrics.values())))]
        terminal.table(
            [TerminalColumn("Code"), TerminalColumn("Title", "prose"), *_METRIC_COLUMNS], [*rows, total]
        )
        terminal.line()
    for finding in report.findings:
        style = "red" if finding.severity == "error" else ""
        terminal.line(f"{finding.severity.title()}: {finding}", style)
    if report.metrics:
        counts = f"{counted(report.unit_count, 'unit')}, {counted(len(report.findings), 'warning')}"
        terminal.line(f"The course is valid: {counts}.", "bold green")


def _cells(metrics: Metrics) -> list[str]:
    """Format metrics as table cells. Centrality can run to hundreds of digits, which no float holds."""
    return [f"{number:,}" if number < 10**15 else f"{Decimal(number):.3e}" for number in astuple(metrics)]
