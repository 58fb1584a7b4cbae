"""Places blocks with an integer program: one binary for each block and each term of its window."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from .budget import TermBudget
from .problem import NEVER, Gate, Limits, Placement
from .windows import Windows

# The root of a program counts as so many nodes.
_ROOT_NODES = 150
# With more variables than this, each factor takes HiGHS longer, and counts for that much more.
_USUAL_VARIABLES = 400
# No budget would pay for the root of a program with more places than this, so none is built.
MAX_PLACES = 3_000

Sum = dict[int, int]


class TermProgram:
    """The rules and limits as constraints. Each of its public methods adds an objective and solves, once.

    They return None if there is no placement, or if the budget found none, which the budget then notes.
    """

    def __init__(self, windows: Windows, limits: Limits, budget: TermBudget) -> None:
        self.windows, self.problem, self.limits, self.budget = windows, windows.problem, limits, budget
        self.bounds: list[tuple[int, int]] = []
        self.rows: list[tuple[Sum, float, float]] = []
        self.places: list[dict[int, int]] = []
        self.gate_holds: dict[tuple[int, int], int] = {}
        self.credits: dict[int, Sum] = defaultdict(dict)
        self.is_too_large = windows.size > MAX_PLACES or budget.left <= 0
        if not self.is_too_large:
            self._add_places()
            self._add_rules()

    def cheapest(self, costs: Iterable[Mapping[int, int]] = (), below: int = NEVER) -> Placement | None:
        """Minimise the costs, which are by block and term. Only a sum under `below` is of interest."""
        objective: Sum = {}
        for places, cost in zip(self.places, costs, strict=False):
            objective |= {variable: cost[term] for term, variable in places.items() if cost.get(term)}
        if below < NEVER:
            self.rows.append((objective, -np.inf, below - 1))
        return self._solve(objective)

    def lightest_heaviest(self, low: int, high: int) -> Placement | None:
        """Minimise the credits of the heaviest term, which lie from `low` to `high`."""
        heaviest = self._variable(low, high)
        for term in self.limits.balanced:
            self.rows.append((self.credits[term] | {heaviest: -1}, -np.inf, 0))
        return self._solve({heaviest: 1})

    def heaviest_lightest(self, low: int, high: int) -> Placement | None:
        """Maximise the credits of the lightest term, which lie from `low` to `high`."""
        lightest = self._variable(low, high)
        for term in self.limits.balanced:
            self.rows.append((self.credits[term] | {lightest: -1}, 0, np.inf))
        return self._solve({lightest: -1})

    def keeping(self, stays: Iterable[Mapping[int, int]], count: int) -> "TermProgram":
        """Require that the weights in `stays`, which are by block and term, add up to at least `count`."""
        total: Sum = {}
        for places, weights in zip(self.places, stays, strict=False):
            total |= {places[term]: weight for term, weight in weights.items() if term in places}
        self.rows.append((total, count, np.inf))
        return self

    def _variable(self, low: int = 0, high: int = 1) -> int:
        self.bounds.append((low, high))
        return len(self.bounds) - 1

    def _add_places(self) -> None:
        """Put each block in one term, and hold each term within its limits."""
        units: dict[int, Sum] = defaultdict(dict)
        for block, terms in zip(self.problem.blocks, self.windows.options, strict=True):
            places = {term: self._variable() for term in terms}
            self.places.append(places)
            self.rows.append((dict.fromkeys(places.values(), 1), int(not block.is_optional), 1))
            for term, variable in places.items():
                self.credits[term][variable] = block.credits
                units[term][variable] = len(block.codes)
        limits = self.limits
        for term in range(1, limits.last + 1):
            for amounts, least, most in (
                (self.credits[term], limits.least[term], limits.most[term]),
                (units[term], limits.least_units[term], limits.most_units),
            ):
                if least or most < sum(amounts.values()):
                    self.rows.append((amounts, least, np.inf if most == NEVER else most))

    def _add_rules(self) -> None:
        """Write each need cumulatively: a block by some term implies its need by the term before."""
        for number, block in enumerate(self.problem.blocks):
            for term in self.places[number]:
                by_then = self._holds(number, term)
                for need in block.needs:
                    self._implies(by_then, need, term - 1)
                for other in block.not_later:
                    self._implies(by_then, other, term)
                if block.after:
                    earned = {
                        place: credits
                        for past in range(term)
                        for place, credits in self.credits[past].items()
                    }
                    self.rows.append((_minus(earned, by_then, block.after), 0, np.inf))
        last = self.limits.last
        for root in self.problem.roots:
            self.rows.append((self._holds(root, last), 1, 1))
        for one, other in self.problem.rivals:
            self.rows.append((_minus(self._holds(one, last), self._holds(other, last), -1), 0, 1))
        written = 0
        while written < len(self.gate_holds):  # Writing a gate may call for the gates among its parts.
            waiting = list(self.gate_holds.items())[written:]
            written += len(waiting)
            for (node, term), variable in waiting:
                self._add_gate(self.problem.gate(node), term, variable)

    def _add_gate(self, gate: Gate, term: int, variable: int) -> None:
        unavoidable = gate.unavoidable
        for part in unavoidable:
            self._implies({variable: 1}, part, term)
        lack = gate.need - sum(gate.parts[part] for part in unavoidable)
        if lack > 0:
            total = {variable: -lack}
            for part in sorted(gate.parts.keys() - unavoidable):
                total |= dict.fromkeys(self._holds(part, term), min(lack, gate.parts[part]))
            self.rows.append((total, 0, np.inf))

    def _holds(self, node: int, term: int) -> Sum:
        """Return a sum that is 1 only if the node holds by the end of that term."""
        if node < len(self.places):
            return {variable: 1 for place, variable in self.places[node].items() if place <= term}
        if (node, term) not in self.gate_holds:
            self.gate_holds[node, term] = self._variable()
        return {self.gate_holds[node, term]: 1}

    def _implies(self, condition: Sum, node: int, term: int) -> None:
        is_fixed = node < len(self.places) and not self.problem.blocks[node].is_optional
        if not (is_fixed and self.windows.latest[node] <= term):
            self.rows.append((_minus(self._holds(node, term), condition), 0, np.inf))

    def _solve(self, objective: Sum) -> Placement | None:
        # SciPy is slow to load, and most plans never get here.
        from scipy.optimize import Bounds, LinearConstraint
        from scipy.sparse import csr_array

        from ..choice.highs import run_highs

        size = 1 + sum(len(row) for row, _, _ in self.rows)
        size = size * max(len(self.bounds), _USUAL_VARIABLES) // _USUAL_VARIABLES
        # One question gets at most half of what is left, so that the lower ranks have their turn.
        nodes = self.budget.left // 2 // size - _ROOT_NODES
        if self.is_too_large or nodes < 1:
            self.budget.open_questions += 1
            return None
        if not self.bounds:
            return None
        starts = np.cumsum([0, *(len(row) for row, _, _ in self.rows)])
        columns = [variable for row, _, _ in self.rows for variable in row]
        factors = [float(factor) for row, _, _ in self.rows for factor in row.values()]
        matrix = csr_array((factors, columns, starts), shape=(len(self.rows), len(self.bounds)))
        costs = np.zeros(len(self.bounds))
        costs[list(objective)] = list(objective.values())
        result = run_highs(
            may_be_slow=True,
            c=costs,
            integrality=np.ones(len(costs)),
            bounds=Bounds(*np.array(self.bounds).T),
            constraints=LinearConstraint(
                matrix, [row[1] for row in self.rows], [row[2] for row in self.rows]
            ),
            options={"node_limit": nodes, "mip_rel_gap": 0},
        )
        is_settled = result.status in (0, 2)  # Optimal, or infeasible.
        self.budget.left -= size * (_ROOT_NODES + ((result.mip_node_count or 0) if is_settled else nodes))
        self.budget.open_questions += not is_settled
        if result.x is None:
            return None
        placement = [0] * len(self.places)
        for number, places in enumerate(self.places):
            for term, variable in places.items():
                if result.x[variable] > 0.5:
                    placement[number] = term
        if not self.problem.is_valid(placement, self.limits):  # It only held within the solver's tolerances.
            self.budget.open_questions += 1
            return None
        return placement


def _minus(total: Sum, other: Sum, factor: int = 1) -> Sum:
    difference = dict(total)
    for variable, amount in other.items():
        difference[variable] = difference.get(variable, 0) - factor * amount
    return difference
