"""The engine's answer, as a plain value."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal

from .comfort import Comfort
from .reasons import Reason


@dataclass(frozen=True, slots=True)
class Step:
    """One unit of the order. The reasons say why it is in the path, then why it stands there."""

    code: str
    reasons: tuple[Reason, ...] = ()
    start: date | None = None
    finish: date | None = None


@dataclass(frozen=True, slots=True)
class Skip:
    code: str
    reason: Reason


@dataclass(frozen=True, slots=True)
class Cost:
    """`terms` are things that a person can count, such as topic switches. `total` weighs the comforts."""

    total: int = 0
    terms: Mapping[str, int] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, slots=True)
class SolverReport:
    """`algorithm` found the order. `fallback` says why the GA ran, if it did.

    `convergence` holds (evaluations so far, best cost) at improvements. `timed_out` says that the safety
    clock ended the search, so that this plan may not repeat.
    """

    algorithm: str = "pso"
    fallback: str | None = None
    seed: int = 0
    evaluations: int = 0
    convergence: tuple[tuple[int, int], ...] = ()
    timed_out: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Basis:
    """The wishes that a plan was made for. While they hold, the next plan keeps this one's order.

    `author_order` lists the plan's units as the author had them.
    """

    goals: tuple[str, ...] = ()
    goals_only: bool = False
    interests: tuple[str, ...] = ()
    picks: tuple[str, ...] = ()
    pins: tuple[tuple[str, str], ...] = ()
    comfort: Comfort = field(default_factory=Comfort)
    author_order: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Change:
    """How one unit differs from the plan before, and why."""

    code: str
    kind: Literal["added", "removed", "moved"]
    reason: Reason


@dataclass(frozen=True, slots=True)
class Plan:
    """`changes` compares it with the previous plan that it was given. A hand-written plan has no `basis`."""

    steps: tuple[Step, ...]
    skipped: tuple[Skip, ...] = ()
    warnings: tuple[Reason, ...] = ()
    changes: tuple[Change, ...] = ()
    cost: Cost = field(default_factory=Cost)
    solver: SolverReport = field(default_factory=SolverReport)
    basis: Basis | None = None

    @property
    def order(self) -> tuple[str, ...]:
        return tuple(step.code for step in self.steps)


def renamed(plan: Plan, names: Mapping[str, str]) -> Plan:
    """The plan with each code in `names` replaced, all at once, so that two codes may swap."""

    def code(old: str) -> str:
        return names.get(old, old)

    def codes(old: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(map(code, old))

    def reason(old: Reason) -> Reason:
        return replace(old, units=codes(old.units))

    basis = plan.basis and replace(
        plan.basis,
        goals=codes(plan.basis.goals),
        picks=codes(plan.basis.picks),
        pins=tuple((code(earlier), code(later)) for earlier, later in plan.basis.pins),
        author_order=codes(plan.basis.author_order),
    )
    return replace(
        plan,
        steps=tuple(
            replace(step, code=code(step.code), reasons=tuple(map(reason, step.reasons)))
            for step in plan.steps
        ),
        skipped=tuple(Skip(code(skip.code), reason(skip.reason)) for skip in plan.skipped),
        warnings=tuple(map(reason, plan.warnings)),
        changes=tuple(Change(code(each.code), each.kind, reason(each.reason)) for each in plan.changes),
        basis=basis,
    )
