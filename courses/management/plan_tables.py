"""Prints a plan for `coursepath plan`: step by step, or term by term."""

from collections import Counter
from collections.abc import Sequence

from courses.management.terminal import Terminal, TerminalColumn
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.diagnosis.naming import counted
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.plan import Plan, PlannedTerm, Step
from sequencer.curriculum.reasons import rounded_estimate, telling, time_in_words

_TITLE = TerminalColumn("Title", "prose")
_UNIT = (TerminalColumn("Code"), _TITLE)
_CREDITS = TerminalColumn("Credits", "number")
_WHY = TerminalColumn("Why", "prose")
_MAX_ALIKE_ROWS = 30


def show_plan(terminal: Terminal, curriculum: Curriculum, plan: Plan) -> None:
    """Print the plan's steps, skipped units, changes and warnings."""
    name_of = curriculum.name_of
    terminal.line(curriculum.title or "Path", "bold")
    if plan.terms:
        _show_terms(terminal, curriculum, plan)
    else:
        _show_steps(terminal, curriculum, plan)
    skips = [[*_unit_cells(curriculum, skip.code), skip.reason.text(name_of)] for skip in plan.skipped]
    terminal.table([TerminalColumn("Skipped"), _TITLE, _WHY], _shortened(skips))
    changes = []
    for change in plan.changes:
        changes.append([change.kind, *_unit_cells(curriculum, change.code), change.reason.text(name_of)])
    terminal.table([TerminalColumn("Change"), *_UNIT, _WHY], changes)
    terminal.line()
    for warning in plan.warnings:
        terminal.line(f"Warning: {warning.text(name_of)}", "yellow")
    terminal.line(_summary(curriculum, plan), "bold")


def _show_steps(terminal: Terminal, curriculum: Curriculum, plan: Plan) -> None:
    size = TerminalColumn("Time", "number") if curriculum.counts_hours else _CREDITS
    rows = []
    for number, step in enumerate(plan.steps, 1):
        unit = curriculum.unit_by_code[step.code]
        amount = _study_time([unit]) if curriculum.counts_hours else _number(unit.credits)
        dates = [str(step.start or ""), str(step.finish or "")]
        rows.append(
            [str(number), *_unit_cells(curriculum, step.code), amount, *dates, _why(curriculum, step)]
        )
    columns = [TerminalColumn("#", "number"), *_UNIT, size, TerminalColumn("Start"), TerminalColumn("Finish")]
    terminal.table([*columns, _WHY], rows)


def _show_terms(terminal: Terminal, curriculum: Curriculum, plan: Plan) -> None:
    """Print one table, in which each term has a row with its total and then a row for each of its units."""
    has_credits = any(term.credits for term in plan.terms)
    current = plan.term_progress.current_term if plan.term_progress else 1
    rows = []
    for term in plan.terms:
        steps = [step for step in plan.steps if step.term == term.number]
        if steps:
            state = counted(len(steps), "unit")
        elif term.off:
            state = "Term off"
        else:
            state = "Over" if term.number < current else "Nothing to take"
        if term.starts:
            state += f", {term.starts} to {term.ends}"
        total = _number(term.credits) if has_credits and steps else ""
        rows.append([_term_name(term), "", f"({state})", total, "", ""])
        for step in steps:
            credits = _number(curriculum.unit_by_code[step.code].credits) if has_credits else ""
            rows.append(["", *_unit_cells(curriculum, step.code), "", credits, _why(curriculum, step)])
    terminal.table([TerminalColumn("Term"), *_UNIT, TerminalColumn("Load", "number"), _CREDITS, _WHY], rows)


def _summary(curriculum: Curriculum, plan: Plan) -> str:
    if not plan.steps:
        has_no_duty = not any(map(curriculum.is_required, curriculum.units))
        if has_no_duty and curriculum.units and not (plan.basis and plan.basis.goals):
            return "Nothing is left to study. Choose a unit to plan towards with --goal CODE."
        return "Nothing is left to study."
    units = [curriculum.unit_by_code[code] for code in plan.order]
    parts = [counted(len(units), "unit")]
    if curriculum.counts_hours:
        parts.append(_study_time(units))
    elif credits := sum(unit.credits for unit in units):
        parts.append(f"{_number(credits)} {'credit' if credits == 1 else 'credits'}")
    if plan.terms:
        parts.append(counted(len(plan.terms), "term"))
    if plan.finish:
        parts.append(f"finished on {plan.finish}")
    summary = f"{', '.join(parts)}."
    if heaviest := max((term.credits for term in plan.terms), default=0):
        summary += f" The heaviest term has {_number(heaviest)}."
    if plan.terms:
        summary += " The plan is proved best." if plan.solver.terms_proved else " It is not proved best."
    return summary


def _term_name(term: PlannedTerm) -> str:
    return f"{term.number} {term.name}".strip()


def _unit_cells(curriculum: Curriculum, code: str) -> tuple[str, str]:
    """Return a unit's code, and its title unless that is the same."""
    name = curriculum.name_of(code)
    return code, name if name != code else ""


def _why(curriculum: Curriculum, step: Step) -> str:
    return " ".join(reason.text(curriculum.name_of) for reason in telling(step.reasons))


def _number(credits: float) -> str:
    return f"{round(credits, 2):g}"


def _shortened(rows: list[list[str]]) -> list[list[str]]:
    """Merge many rows that end with the same reason into one, so that they do not bury the path."""
    counts = Counter(row[-1] for row in rows)
    shortened = [row for row in rows if counts[row[-1]] <= _MAX_ALIKE_ROWS]
    for reason, count in counts.items():
        if count > _MAX_ALIKE_ROWS:
            shortened.append([counted(count, "unit"), "(listed by --json)", reason])
    return shortened


def _study_time(units: Sequence[Unit]) -> str:
    """Return the units' study time in English. This command runs without Django's translations."""
    minutes = sum(unit.minutes for unit in units)
    if any(unit.estimated for unit in units):
        return f"about {time_in_words(rounded_estimate(minutes))}"
    return time_in_words(minutes)
