"""Says what binds each unit to its term. Every statement is read off the finished plan."""

from collections.abc import Iterator
from itertools import accumulate

from sequencer.curriculum.reasons import Reason
from sequencer.curriculum.terms.problem import deciding_block, terms_in
from sequencer.curriculum.terms.simulation import earliest_placement
from sequencer.curriculum.terms.windows import latest_terms

from .stage import TermStage


class TermReasons:
    """The reasons for each unit's term, once the stage has settled them all."""

    def __init__(self, stage: TermStage, last: int) -> None:
        self.stage, self.state, self.problem, self.last = stage, stage.state, stage.problem, last
        self.calendar = self.state.calendar
        self.placement = stage.fitted.placement
        self.moments = self.problem.moments(self.placement)
        self.credits, self.units = self.problem.loads(self.placement, last)
        self.earned = [0, *accumulate(self.credits)]
        self.soonest = self.problem.moments(earliest_placement(self.problem))
        self.latest = latest_terms(self.problem, last)
        self.has_later_pin = any(term > self.calendar.current for term in stage.pins.values())
        loads = [self.credits[term] for term in range(last + 1) if self.calendar.is_open(term)]
        self.lightest, self.heaviest = min(loads, default=0), max(loads, default=0)

    def of(self, code: str) -> Iterator[Reason]:
        """Yield what fixes the unit's term, then why it is no earlier, and why it is no later."""
        number = self.problem.block_of[code]
        block, term = self.problem.blocks[number], self.placement[number]
        if code in self.stage.pins and code in self.state.learner.term_pins:
            yield Reason("term_pinned", (), {"term": term})
        if self.stage.is_steady and code in self.stage.term_savers and code not in self.state.planned:
            yield Reason("term_saving")
        yield from self._setback(code)
        offerings = self.calendar.offerings(self.state.curriculum.unit_by_code[code])
        if len(offerings) < len(self.calendar.terms.cycle):
            yield Reason("term_offered", (), {"terms": ", ".join(offerings)})
        if len(block.codes) > 1:
            yield Reason("side_by_side", (next(other for other in block.codes if other != code),))
        if number in self.problem.pinned:
            return
        yield from self._no_earlier(number)
        if self.heads_a_chain(number):
            yield Reason("term_leads_chain", (), {"count": self.last - term})

    def heads_a_chain(self, number: int) -> bool:
        """Return whether a later term for the block would leave too few for the units that need it."""
        term = self.placement[number]
        has_later_term = any(terms_in(self.problem.blocks[number].allowed, term + 1, self.last))
        return has_later_term and self.latest[number] == term and not self.has_later_pin

    def _setback(self, code: str) -> Iterator[Reason]:
        failed, dropped = self.state.failed_in.get(code, 0), self.state.learner.dropped.get(code, 0)
        if dropped > failed:
            yield Reason("term_dropped", (), {"term": dropped})
        elif failed:
            yield Reason("term_retake", (), {"term": failed})

    def _no_earlier(self, number: int) -> Iterator[Reason]:
        """Yield what keeps the block out of the nearest earlier term that could otherwise take it."""
        block, current = self.problem.blocks[number], self.calendar.current
        earlier = max(terms_in(block.allowed, current, self.placement[number] - 1), default=0)
        if not earlier:
            return
        need = max(block.needs, key=self.moments.__getitem__, default=None)
        if need is not None and self.moments[need] >= earlier:
            chain = max(self.soonest[node] for node in block.needs)
            if chain >= earlier and chain > current and not self.has_later_pin:
                yield Reason("term_chain", (), {"count": chain - current + 1})
            kind = "term_after" if need < len(self.problem.blocks) else "term_after_choice"
            yield Reason(kind, (self._code_of(need),), {"term": self.moments[need]})
        elif late := [other for other in block.not_later if self.moments[other] > earlier]:
            yield Reason("term_not_before", (self._code_of(late[0]),), {"term": self.moments[late[0]]})
        elif self.earned[earlier] < block.after:
            wanted = max(self.state.curriculum.unit_by_code[code].after_credits for code in block.codes)
            yield Reason("term_credits", (), {"credits": wanted})
        elif self._is_full(earlier, number):
            yield Reason("term_full", (), {"term": earlier})
        elif block.credits and self._would_unbalance(earlier, number):
            yield Reason("term_balance", (), {"term": earlier})

    def _is_full(self, term: int, number: int) -> bool:
        block = self.problem.blocks[number]
        has_no_credits_left = self.credits[term] + block.credits > self.problem.cap(term)
        return has_no_credits_left or self.units[term] + len(block.codes) > self.problem.most_units

    def _would_unbalance(self, term: int, number: int) -> bool:
        credits = self.problem.blocks[number].credits
        left = self.credits[self.placement[number]] - credits
        return self.credits[term] + credits > self.heaviest or left < self.lightest

    def _code_of(self, node: int) -> str:
        """Return a unit with which the node comes to hold."""
        return self.problem.blocks[deciding_block(self.problem, self.moments, node)].codes[0]
