"""Finds the best valid order of numbered nodes: a particle swarm, with a genetic algorithm behind it."""

from .phases import Solution
from .precedences import Loop, Precedences
from .problem import MAX_LINK_COST, NEVER, Completion, Costs, Problem, Schedule
from .settings import Budget, Settings
from .solver import compile_kernels, polish, solve

__all__ = [
    "MAX_LINK_COST",
    "NEVER",
    "Budget",
    "Completion",
    "Costs",
    "Loop",
    "Precedences",
    "Problem",
    "Schedule",
    "Settings",
    "Solution",
    "compile_kernels",
    "polish",
    "solve",
]
