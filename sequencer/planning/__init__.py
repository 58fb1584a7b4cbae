"""Makes a plan from a course and a learner, in stages: select, order, verify, pace and explain."""

from .changes import compare
from .planner import PlanRejected, measure, plan, repair, warm_up
from .verify import violations
from .verify_terms import term_violations

__all__ = ["PlanRejected", "compare", "measure", "plan", "repair", "term_violations", "violations", "warm_up"]
