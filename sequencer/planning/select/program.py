"""An integer program with ranked objectives, solved by SciPy's HiGHS. It knows nothing of courses."""

import ctypes
import math
import os
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from .walk import reach

Terms = Mapping[int, int]

# Independent pieces are solved some at a time: each call has a price, and so has each further piece in it.
_BATCH_VARIABLES = 120
# The budget is counted, so that a choice repeats. The clock is only a safety stop.
_NODE_LIMIT = 2_000
_SAFETY_SECONDS = 120.0
_WHOLE = 1e-9


class Row(NamedTuple):
    terms: Terms
    least: int


@dataclass
class Piece:
    """Variables that share no row with any other piece."""

    variables: list[int]
    rows: list[Row]


@dataclass
class Program:
    """Whole-number variables from 0 to their bound, and rows that each ask for a least sum."""

    bounds: list[int] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    deadline: float = field(default_factory=lambda: time.monotonic() + _SAFETY_SECONDS)
    timed_out: bool = False

    def variable(self, bound: int = 1) -> int:
        self.bounds.append(bound)
        return len(self.bounds) - 1

    def require(self, terms: Terms, least: int) -> None:
        if divisor := math.gcd(*terms.values()):
            scaled = {variable: factor // divisor for variable, factor in terms.items() if factor}
            self.rows.append(Row(scaled, -(-least // divisor)))

    def minimise(self, regrets: Sequence[Terms], costs: Sequence[Terms]) -> dict[int, int] | None:
        """The values that minimise each regret and then each cost, in turn, or None if none were found.

        Regrets are objectives that are nearly always 0, which is tried first. Pieces without a cost get no
        values.
        """
        values: dict[int, int] = {}
        for batch in self._batches({variable for cost in costs for variable in cost}):
            hopeful = list(self.bounds)
            for variable in (variable for regret in regrets for variable in regret):
                hopeful[variable] = 0
            found = self._in_turn(batch, costs, hopeful) or self._in_turn(
                batch, [*regrets, *costs], self.bounds
            )
            if found is None:
                return None
            values |= found
        return values

    def _batches(self, wanted: set[int]) -> Iterator[list[Piece]]:
        # Row r is the node ~r, so that a long row is followed once.
        rows_of: dict[int, list[int]] = defaultdict(list)
        for number, row in enumerate(self.rows):
            for variable in row.terms:
                rows_of[variable].append(~number)
        seen: set[int] = set()
        batch: list[Piece] = []
        for start in sorted(wanted):
            if start not in seen:
                nodes = sorted(
                    reach([start], lambda node: rows_of[node] if node >= 0 else self.rows[~node].terms)
                )
                seen.update(nodes)
                batch.append(Piece([n for n in nodes if n >= 0], [self.rows[~n] for n in nodes if n < 0]))
                if sum(len(piece.variables) for piece in batch) >= _BATCH_VARIABLES:
                    yield batch
                    batch = []
        if batch:
            yield batch

    def _in_turn(
        self, batch: list[Piece], objectives: Sequence[Terms], bounds: list[int]
    ) -> dict[int, int] | None:
        variables = {variable: bounds[variable] for piece in batch for variable in piece.variables}
        rows = [row for piece in batch for row in piece.rows]
        values = None
        for objective in objectives:
            if not any(objective.get(variable) for variable in variables):
                continue
            found = _solve(variables, rows, objective, self.deadline - time.monotonic())
            self.timed_out |= time.monotonic() >= self.deadline
            if found is None:
                break
            values = found
            for piece in batch:
                terms = {each: -objective[each] for each in piece.variables if objective.get(each)}
                if terms:
                    rows.append(Row(terms, sum(factor * found[each] for each, factor in terms.items())))
        return values


def _solve(
    bounds: dict[int, int], rows: list[Row], objective: Terms, seconds: float
) -> dict[int, int] | None:
    import numpy as np
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array

    if seconds <= 0:
        return None
    column = {variable: number for number, variable in enumerate(bounds)}
    matrix = csr_array(
        (
            np.array([factor for row in rows for factor in row.terms.values()], dtype=np.float64),
            np.array([column[variable] for row in rows for variable in row.terms], dtype=np.int32),
            np.cumsum([0, *(len(row.terms) for row in rows)], dtype=np.int32),
        ),
        shape=(len(rows), len(column)),
    )
    run = partial(
        milp,
        [objective.get(variable, 0) for variable in column],
        bounds=Bounds(0, list(bounds.values())),
        constraints=LinearConstraint(matrix, [row.least for row in rows], np.inf),
    )
    with _output_kept_clean():
        # The best fractional answer is mostly whole already. Finding it takes a moment, where the integer
        # solver's presolve alone takes seconds on a group of thousands.
        result = run(options={"presolve": False, "time_limit": seconds})
        if not result.success or np.abs(result.x - result.x.round()).max() > _WHOLE:
            result = run(
                integrality=[1] * len(column),
                options={"mip_rel_gap": 0, "node_limit": _NODE_LIMIT, "time_limit": seconds},
            )
    if result.x is None:
        return None
    return {variable: round(value) for variable, value in zip(column, result.x, strict=True)}


_output_lock = threading.Lock()


@contextmanager
def _output_kept_clean() -> Iterator[None]:
    """HiGHS now and then prints a debugging line from C, whatever its options say.

    Standard output may be carrying JSON, so meanwhile it is pointed at standard error, where nothing that
    another thread prints is lost.
    """
    flush = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush
    with _output_lock:
        flush(None)
        try:
            os.fstat(2)
            saved = os.dup(1)
        except OSError:  # A daemon without these streams has no output to keep clean.
            saved = None
        if saved is not None:
            os.dup2(2, 1)
        try:
            yield
        finally:
            if saved is not None:
                flush(None)
                os.dup2(saved, 1)
                os.close(saved)
