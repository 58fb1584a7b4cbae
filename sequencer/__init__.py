"""A curriculum sequencer as a plain library: `plan(read_course(path).curriculum, Learner(...))`.

Each name is loaded on first use, so that importing one part of the package does not pay for the others.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .curriculum.comfort import Comfort
    from .curriculum.course import Curriculum
    from .curriculum.diagnosis import diagnose
    from .curriculum.findings import InvalidInput
    from .curriculum.learner import Learner
    from .curriculum.parts import Group, Unit
    from .curriculum.plan import Plan
    from .curriculum.results import Result
    from .curriculum.rules.text import parse_rule
    from .curriculum.study_time import Break
    from .curriculum.terms import CycleTerm, Terms
    from .formats import read_course
    from .planning import plan, repair, term_violations, violations

__all__ = [
    "Break",
    "Comfort",
    "Curriculum",
    "CycleTerm",
    "Group",
    "InvalidInput",
    "Learner",
    "Plan",
    "Result",
    "Terms",
    "Unit",
    "diagnose",
    "parse_rule",
    "plan",
    "read_course",
    "repair",
    "term_violations",
    "violations",
]

_HOMES = {
    "curriculum.comfort": ("Comfort",),
    "curriculum.course": ("Curriculum",),
    "curriculum.study_time": ("Break",),
    "curriculum.parts": ("Group", "Unit"),
    "curriculum.diagnosis": ("diagnose",),
    "curriculum.findings": ("InvalidInput",),
    "curriculum.learner": ("Learner",),
    "curriculum.plan": ("Plan",),
    "curriculum.results": ("Result",),
    "curriculum.rules.text": ("parse_rule",),
    "curriculum.terms": ("CycleTerm", "Terms"),
    "formats": ("read_course",),
    "planning": ("plan", "repair", "term_violations", "violations"),
}


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
