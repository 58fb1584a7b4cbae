"""Writes a path as a spreadsheet, with one step a row."""

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.plan import Plan
from sequencer.curriculum.reasons import telling
from sequencer.formats.tables.delimited_writing import write_delimited


def write_path_csv(curriculum: Curriculum, plan: Plan) -> bytes:
    """Write a plan as CSV. A unit that the course has lost since the plan was made is left out.

    A course that does not count hours has credits in place of minutes, and a plan by terms has their columns.
    """
    header = ["position", "code", "title", "minutes" if curriculum.counts_hours else "credits"]
    if plan.terms:
        header += ["term", "term_name"]
    header += ["start", "finish", "reasons", "url"]
    term_names = {term.number: term.name for term in plan.terms}
    rows: list[list[object]] = [[*header]]
    for step in plan.steps:
        unit = curriculum.unit_by_code.get(step.code)
        if unit is None:
            continue
        cells = {
            "position": len(rows),
            "code": unit.code,
            "title": unit.name,
            "minutes": unit.minutes,
            "credits": f"{unit.credits:.10g}",
            "term": step.term,
            "term_name": term_names.get(step.term or 0),
            "start": step.start,
            "finish": step.finish,
            "reasons": " ".join(reason.text(curriculum.name_of) for reason in telling(step.reasons)),
            "url": unit.url,
        }
        if plan.pace and not curriculum.counts_hours:
            # An earlier release dated such a path from the default of an hour a unit.
            cells["start"] = cells["finish"] = unit.held_on
        rows.append([cells[column] for column in header])
    return write_delimited(rows)
