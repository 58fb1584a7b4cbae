"""Holds the units of each `keep_order` group in their listed order, wherever rules and pins allow."""

from collections.abc import Container, Sequence

import numpy as np

from sequencer.curriculum.course import Curriculum
from sequencer.search import PrecedenceCycle, Precedences
from sequencer.search.core.kernel import Flags, Integers

from .moves import moved_pairs
from .nodes import Nodes
from .pairs import PairCollector


def kept_lists(curriculum: Curriculum) -> list[list[str]]:
    """Return the units of each group that keeps its order, as they are listed."""
    groups = [group for group in curriculum.groups if group.keep_order]
    return [[unit.code for unit in curriculum.members[group.code]] for group in groups]


def pairs_out_of_order(curriculum: Curriculum, order: Sequence[str]) -> int:
    """Count the pairs within those groups that the order has the other way round."""
    return sum(moved_pairs(codes, order) for codes in kept_lists(curriculum))


def with_kept_order(curriculum: Curriculum, nodes: Nodes, remedies: Container[str] = ()) -> Precedences:
    """Return the nodes' precedences, with as much of each group's order as they allow.

    A pair is also left free if the later unit is due before the earlier one opens: no pace could meet that.
    So are the `remedies`, or else each would bring all that is listed before it ahead of the retake.
    """
    lists = []
    for codes in kept_lists(curriculum):
        listed = nodes.numbered(code for code in codes if code not in remedies)
        if len(listed) > 1:
            lists.append(listed)
    if not lists:
        return nodes.precedences
    clashes = [_date_clashes(nodes, listed) for listed in lists]
    if not any(clash.any() for clash in clashes):
        neighbours = np.zeros_like(nodes.precedences.closure)
        for listed in lists:
            neighbours[listed[:-1], listed[1:]] = True
        try:
            return nodes.precedences.with_pairs(neighbours)
        except PrecedenceCycle:
            pass

    collector = PairCollector(nodes.precedences)
    for listed, clash in zip(lists, clashes, strict=True):
        _collect(collector, listed, clash)
    return collector.precedences()


def _date_clashes(nodes: Nodes, listed: Integers) -> Flags:
    """Return a matrix in which `[i, j]` says that the j-th node is due before the earlier i-th opens."""
    return np.triu(nodes.opening_days()[listed, None] > nodes.due_days()[listed], 1)


def _collect(collector: PairCollector, listed: Integers, clash: Flags) -> None:
    """Add each pair of a group that can hold, the nearest first."""
    members = listed.tolist()
    follows_all: list[bool] = []  # For each node, whether all that are listed before it must precede it.
    for index, later in enumerate(members):
        # A unit with a clash is free to pass the first unit that opens too late, and all that follow that.
        held = int(clash[:, index].argmax()) if clash[:, index].any() else index
        follows_all.append(held == index)
        for before in reversed(range(held)):
            if not collector.add(members[before], later):
                follows_all[index] = False
            elif follows_all[before]:
                break
