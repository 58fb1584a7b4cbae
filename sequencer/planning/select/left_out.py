"""Tells what a path leaves out because of exclusions, and names an exclusion that stands in the way."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice

from sequencer.curriculum.choice.rule_graph import ResidualGraph
from sequencer.curriculum.choice.simulation import reach
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.plan import Skip
from sequencer.curriculum.reasons import Reason

from .nodes import nodes_of, own_graph

# One exclusion can close the way to hundreds of units. So many get a warning, and each has its skip reason.
_BLOCKED_WARNINGS = 3


class LeftOut:
    """The goals, picks, required units and quotas that a valid order does not cover."""

    def __init__(self, curriculum: Curriculum, learner: Learner, order: Sequence[str]) -> None:
        self.curriculum, self.learner = curriculum, learner
        self.graph = graph = own_graph(curriculum, learner)
        self.after = ResidualGraph(graph, nodes_of(curriculum, [*learner.done, *order]))
        wishes = learner.goals if learner.goals_only else (*learner.goals, *learner.picks)
        self.wishes = self._unmet(nodes_of(curriculum, wishes))
        self.required = [] if learner.goals_only else self._unmet(graph.required)
        self.quotas = [] if learner.goals_only else self._unmet(graph.quotas)
        self.codes = {node: code for code, node in graph.node.items()}

    def _unmet(self, nodes: list[int]) -> list[int]:
        return [node for node in nodes if node not in self.after.met]

    def warnings(self) -> Iterator[Reason]:
        """Yield a warning for each thing that is left out, but only a few for units behind an exclusion."""
        for unit in self.wishes:
            yield self._reason(unit, "wish")
        required = [self._reason(unit, "required") for unit in self.required if unit not in self.wishes]
        yield from (reason for reason in required if reason.kind == "required_excluded")
        blocked = (reason for reason in required if reason.kind == "required_blocked")
        yield from islice(blocked, _BLOCKED_WARNINGS)
        for quota in self.quotas:
            yield Reason("quota_blocked", (self.codes[quota], *self._clash(quota)))

    def corrected(self, skips: Sequence[Skip]) -> tuple[Skip, ...]:
        """Return the skips, with the true reason for each unit that is wanted but lies behind a clash."""
        wanted = {*self.wishes, *self.required}
        for quota in self.quotas:
            wanted.update(self.after.open_parts(quota))
        corrected = []
        for skip in skips:
            unit = self.graph.node[skip.code]
            if unit in wanted and unit not in self.after.barred:
                skip = Skip(skip.code, Reason("blocked", self._clash(unit)))
            elif self.wishes and skip.reason.kind in ("not_for_goal", "not_for_goals"):
                skip = Skip(skip.code, Reason("goals_only"))
            corrected.append(skip)
        return tuple(corrected)

    def _reason(self, unit: int, noun: str) -> Reason:
        if unit in self.after.barred:
            return Reason(f"{noun}_excluded", self._clash(unit))
        return Reason(f"{noun}_blocked", (self.codes[unit], *self._clash(unit)))

    def _clash(self, node: int) -> tuple[str, str]:
        """Return a unit on the way to the node, and one that excludes it: taken, or on that way too."""
        after, rivals = self.after, self.graph.rivals
        if node in self._barred_need:
            unit = self._barred_need[node]
            taken = [self.codes[rival] for rival in rivals[unit] if rival in after.done]
            return self.codes[unit], min(taken, key=lambda code: code not in self.learner.done)
        needs = reach([node], lambda need: [*after.open_parts(need), *after.open_corequisites(need)])
        unit, rival = next(
            (unit, rival) for unit in needs for rival in rivals.get(unit, ()) if rival in needs
        )
        return self.codes[unit], self.codes[rival]

    @cached_property
    def _barred_need(self) -> dict[int, int]:
        """Map each node that cannot hold after the path to the nearest excluded unit that it waits for."""
        after = self.after
        waiting: dict[int, list[int]] = defaultdict(list)
        for node in range(len(self.graph.parts)):
            if node not in after.met and node not in after.possible:
                for need in (*after.open_parts(node), *after.open_corequisites(node)):
                    waiting[need].append(node)
        barred_need = {unit: unit for unit in sorted(after.barred)}
        pending = list(barred_need)
        for need in pending:
            for node in waiting[need]:
                if node not in barred_need:
                    barred_need[node] = barred_need[need]
                    pending.append(node)
        return barred_need
