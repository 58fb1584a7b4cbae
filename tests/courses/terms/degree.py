"""A degree of three terms, and ways to read its boards."""

from datetime import date

from courses.services.paths.versions import published_path
from courses.services.store.plans import load_plan
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Group, Unit
from sequencer.curriculum.terms import CycleTerm, Terms
from tests.courses.cast import current

DEGREE = Curriculum(
    code="bsc",
    title="Small degree",
    terms=Terms(cycle=("autumn", "spring"), max_credits=8),
    groups=(Group("maths", "compulsory", "Mathematics"),),
    units=(
        Unit("m1", "Calculus", "maths", credits=4, term=1),
        Unit("w", "Writing", credits=2, term=1),
        Unit("m2", "Analysis", "maths", credits=4, term=2, requires="m1", offered=("spring",)),
        Unit("e", "Ethics", credits=2, term=2),
        Unit("m3", "Topology", "maths", credits=4, term=3, requires="m2"),
        Unit("h", "History", credits=2, term=3),
    ),
)
FIRST_PLAN = {"m1": 1, "w": 1, "m2": 2, "e": 2, "m3": 3, "h": 3}
DATED = Terms(
    cycle=(
        CycleTerm("autumn", starts=date(2090, 9, 1), ends=date(2090, 12, 15)),
        CycleTerm("spring", starts=date(2091, 1, 10), ends=date(2091, 5, 1)),
    ),
    max_credits=8,
)


def terms_of(learner):
    """Return the term of each unit in the learner's published path."""
    return load_plan(published_path(learner).plan, current(learner.course)).term_of


def columns(page):
    """Return the names on each column of a student's board."""
    return [[name.text for name in term.all(".entry-name")] for term in page.all(".term")]
