"""Holds units in the terms that an adviser has fixed, and names the rule that stands against such a pin."""

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import InvalidInput, phrase
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.plan import Plan
from sequencer.curriculum.reasons import Reason
from sequencer.curriculum.terms.problem import NEVER, TermProblem, deciding_block
from sequencer.curriculum.terms.simulation import earliest_placement

from ..select import selection_of
from ..select.nodes import nodes_of
from ..visible import visible_learner
from .progress import TermState


def pin_obstacle(curriculum: Curriculum, learner: Learner, plan: Plan, code: str, term: int) -> Reason | None:
    """Return the rule that keeps a unit of the learner's plan out of that term, or None. It runs no search.

    Other units are taken to move as needed, unless they are pinned. A pin that passes may still find no room:
    `plan` then suspends it, with a warning. Raises `InvalidInput` if the plan has no such unit to place.
    """
    learner, curriculum = visible_learner(curriculum, learner), curriculum.visible
    selection = selection_of(curriculum, learner, plan.order)
    if curriculum.terms is None or code not in selection.units:
        raise InvalidInput(
            phrase("“{code}” is not a unit that this plan places in a term.", code=curriculum.name_of(code))
        )
    state = TermState(curriculum, learner, plan)
    problem = state.rules(selection).problem(nodes_of(curriculum, selection.units))
    moving = problem.blocks[problem.block_of[code]].codes
    for other, held in {**state.under_way, **learner.term_pins}.items():
        if other in problem.block_of and other not in moving and not obstacle(state, problem, other, held):
            problem = problem.with_pin(problem.block_of[other], held)
    return obstacle(state, problem, code, term)


def obstacle(state: TermState, problem: TermProblem, code: str, term: int) -> Reason | None:
    """Return the rule that keeps the unit out of that term, given the problem's pins, or None."""
    calendar, number = state.calendar, problem.block_of[code]
    block = problem.blocks[number]

    def reason(kind: str, *others: str, **details: str | float) -> Reason:
        return Reason(f"term_pin_{kind}", (code, *others), {"term": term, **details})

    if term < calendar.current:
        return reason("over")
    if term in calendar.off:
        return reason("off")
    if not calendar.is_open(term) and not state.under_way.keys() >= set(block.codes):
        return reason("under_way")
    for member in block.codes:
        unit = state.curriculum.unit_by_code[member]
        is_failed_or_dropped = term < state.floor(member)
        if member != code and (is_failed_or_dropped or not calendar.offers(unit, term)):
            return reason("partner", member)
        if is_failed_or_dropped:
            return reason("setback", old=state.floor(code) - 1)
        if not calendar.offers(unit, term):
            return reason("not_offered", terms=", ".join(calendar.offerings(unit)))
    if number in problem.pinned:
        partner = next((member for member in block.codes if member != code), code)
        return None if block.allowed == 1 << term else reason("partner", partner)
    sharing = [
        block,
        *(problem.blocks[other] for other in problem.pinned if problem.blocks[other].allowed == 1 << term),
    ]
    credits, units = sum(other.credits for other in sharing), sum(len(other.codes) for other in sharing)
    if credits > problem.cap(term) or units > problem.most_units:
        return reason("full")

    earliest = earliest_placement(problem.with_pin(number, term))
    if earliest[number]:
        stuck = [other for other in sorted(problem.pinned) if not earliest[other]]
        return reason("other_pin", problem.blocks[stuck[0]].codes[0]) if stuck else None
    moments = problem.moments(earliest_placement(problem))
    for kind, nodes, gap in (("chain", block.needs, 1), ("corequisite", block.not_later, 0)):
        for node in nodes:
            if term < moments[node] + gap and moments[node] < NEVER:
                needed = problem.blocks[deciding_block(problem, moments, node)].codes[0]
                return reason(kind, needed, earliest=moments[node])
    if block.after:
        return reason(
            "credits",
            credits=max(state.curriculum.unit_by_code[member].after_credits for member in block.codes),
        )
    return reason("no_room")
