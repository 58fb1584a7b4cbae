"""From a course and a learner to a plan: select, order, verify, pace, explain."""

from .changes import compare
from .planner import PlanRejected, measure, plan, repair, warm_up
from .verify import violations

__all__ = ["PlanRejected", "compare", "measure", "plan", "repair", "violations", "warm_up"]
