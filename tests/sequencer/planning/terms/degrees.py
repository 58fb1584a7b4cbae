"""Short ways to write a degree, and to read a plan's reasons."""

from sequencer import Curriculum, Terms, Unit

YEAR = ("autumn", "spring")


def degree(*units, groups=(), cycle=YEAR, **limits):
    """A unit that is given as a code alone has three credits and no rules."""
    units = [unit(entry) if isinstance(entry, str) else entry for entry in units]
    return Curriculum(units, groups, terms=Terms(cycle, **limits))


def unit(code, requires=None, **fields):
    return Unit(code, requires=requires, **{"credits": 3, **fields})


def said(plan, code):
    return " ".join(reason.text() for step in plan.steps if step.code == code for reason in step.reasons)


def warned(plan):
    return " ".join(warning.text() for warning in plan.warnings)


def moves(plan):
    moved = [change for change in plan.changes if change.kind == "moved"]
    return {change.code: (change.reason.details["old"], change.reason.details["new"]) for change in moved}
