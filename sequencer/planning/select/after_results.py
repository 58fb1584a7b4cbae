"""Says what pre-tests and failures ask of a path: units to take, units to avoid, and pairs to keep in order.

Learners are settled by now, so their results are only the bare passes and the failures that stand.
"""

from collections.abc import Collection, Iterator, Sequence

from sequencer.curriculum.choice.rule_graph import Pin, ResidualGraph
from sequencer.curriculum.choice.ways import Undecided, find_way
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.parts import Unit

from ..dates.own_dates import own_unit
from ..per_course import once_per_course
from .nodes import nodes_of


def owed_units(curriculum: Curriculum, learner: Learner, taken: Collection[int]) -> list[int]:
    """Return the retakes, and then the remedies, that belong in a path which has the units `taken`."""
    retakes = []
    remedies: list[str] = []
    for code in learner.failed:
        unit = curriculum.unit_by_code[code]
        is_taken = curriculum.position[code] in taken
        if is_taken or _stays(curriculum, learner, unit):
            retakes.append(code)
        # A failed pre-test shows what has to be studied, whether or not it is taken again.
        if is_taken or (unit.tests_out and not learner.goals_only):
            remedies += unit.remedy
    done = learner.done
    return nodes_of(curriculum, (code for code in (*retakes, *remedies) if code not in done))


def _stays(curriculum: Curriculum, learner: Learner, unit: Unit) -> bool:
    """Return whether a failed unit stays in the path even if nothing else asks for it.

    The way out of a failed elective is to pick, or to finish, enough others.
    """
    if unit.tests_out or learner.goals_only:
        return False
    if unit.group is None or unit.extra:
        return True
    quota = curriculum.quotas[unit.group]
    chosen = {*learner.done, *learner.picks, *learner.goals}
    return not 0 < quota.asked <= sum(quota.weights[code] for code in chosen & quota.weights.keys())


def without_tried_pre_tests(
    curriculum: Curriculum,
    learner: Learner,
    residual: ResidualGraph,
    roots: Sequence[int],
    way: frozenset[int],
) -> tuple[ResidualGraph, frozenset[int]]:
    """Bar each failed pre-test that the roots can do without. Return that graph, and a way to the roots."""
    avoided: list[int] = []
    for node in nodes_of(curriculum, learner.tried_pre_tests(curriculum)):
        if node in roots:
            continue
        trial = ResidualGraph(residual.graph, residual.done, residual.budget, avoided=[*avoided, node])
        try:
            other_way = find_way(trial, roots)
        except Undecided:
            continue
        if other_way is not None:
            avoided.append(node)
            residual, way = trial, other_way
    return residual, way


def wanted_pairs(curriculum: Curriculum, learner: Learner, residual: ResidualGraph) -> dict[Pin, str]:
    """Return the pairs of units to keep in order where rules and pins allow, each with its cause.

    Remedies before their retakes rank above pre-tests before what they test out.
    """
    place = curriculum.position
    pairs = {}
    for code in learner.failed:
        for remedy in curriculum.unit_by_code[code].remedy:
            if remedy != code:
                pairs[place[remedy], place[code]] = "remedy"
    if not _pre_tests(curriculum):
        return pairs
    # Units that stand side by side are finished once they are begun.
    bundle = residual.graph.bundle
    begun = {bundle[unit] for unit in residual.done}
    for pre_test, code in _pre_test_pairs(curriculum, learner):
        if bundle[place[code]] not in begun:
            pairs.setdefault((place[pre_test], place[code]), "pre_test")
    return pairs


def _pre_test_pairs(curriculum: Curriculum, learner: Learner) -> Iterator[tuple[str, str]]:
    """Yield each untried pre-test with each untried unit that it tests out.

    A unit that is due before the pre-test opens cannot wait for it.
    """
    failed = set(learner.failed)
    for pre_test in _pre_tests(curriculum):
        if pre_test.code in failed:
            continue
        opens = own_unit(pre_test, learner.extensions).opens
        for code in pre_test.tests_out:
            if code == pre_test.code or code in failed:
                continue
            due = own_unit(curriculum.unit_by_code[code], learner.extensions).due if opens else None
            if not (opens and due and due < opens):
                yield pre_test.code, code


@once_per_course
def _pre_tests(curriculum: Curriculum) -> list[Unit]:
    return [unit for unit in curriculum.units if unit.tests_out]
