"""Checks a plan's terms against the course as it is written. It shares no code with what places units."""

from collections import defaultdict
from collections.abc import Iterator

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.diagnosis import check_curriculum
from sequencer.curriculum.findings import Finding, phrase, wrong_argument
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.plan import Plan, TermProgress
from sequencer.curriculum.terms import CycleTerm, Terms, term_key

from .arguments import checked_learner
from .verify import unmet_in_terms, violations
from .visible import visible_learner

# For each unit in a sum, since credits such as 0.3333 stand for thirds.
_ROUNDING_ERROR = 5e-4


def term_violations(curriculum: Curriculum, learner: Learner | None, plan: Plan) -> tuple[Finding, ...]:
    """Check a whole plan: its order as `violations` does, and then its terms, if the course has any.

    A term pin, the course's number of terms or a minimum may be broken only if the plan's warnings say so.

    Args:
        curriculum: The course.
        learner: Whose plan it is. None stands for a new learner with no wishes.
        plan: The plan. Its `term_progress` says which terms are over, and in which a unit was failed.

    Returns:
        One error finding for each fault, so an empty tuple for a valid plan.

    Raises:
        InvalidInput: An argument is of the wrong type.
    """
    check_curriculum(curriculum)
    if not isinstance(plan, Plan):
        raise wrong_argument("plan", plan, "a Plan", "To check an order alone, call violations().")
    faults = violations(curriculum, learner, plan.order)
    if faults or curriculum.terms is None:
        return faults
    settled = visible_learner(curriculum, checked_learner(learner))
    return tuple(_TermChecker(curriculum.visible, curriculum.terms, settled, plan).findings())


class _TermChecker:
    """Goes through a plan with a valid order, term by term."""

    def __init__(self, curriculum: Curriculum, terms: Terms, learner: Learner, plan: Plan) -> None:
        self.curriculum, self.terms, self.learner, self.plan = curriculum, terms, learner, plan
        self.progress = plan.term_progress or TermProgress()
        self.current = max(self.progress.current_term, learner.current_term or 1)
        self.term_of = plan.term_of
        self.units: dict[int, list[Unit]] = defaultdict(list)
        for code, term in self.term_of.items():
            self.units[term].append(curriculum.unit_by_code[code])
        self.admitted = {warning.kind for warning in plan.warnings}

    def findings(self) -> Iterator[Finding]:
        if termless := [code for code in self.plan.order if self.term_of.get(code, 0) < 1]:
            yield from (
                _error("no_term", phrase("{unit} has no term.", unit=self._name(code)), code)
                for code in termless
            )
            return
        yield from unmet_in_terms(self.curriculum, self.learner, self.term_of)
        if list(self.term_of.values()) != sorted(self.term_of.values()):
            yield _error("term_order", phrase("The steps are not in the order of their terms."))
        last = max(self.units, default=0)
        if self.terms.count and last > self.terms.count and "past_count" not in self.admitted:
            yield _error(
                "term_count",
                phrase(
                    "The plan takes {last} terms, but the course has {count}.",
                    last=last,
                    count=self.terms.count,
                ),
            )
        earned = [
            self.curriculum.unit_by_code[code].credits
            for code in self.learner.done
            if code in self.curriculum.position
        ]
        for term in sorted(self.units):
            for unit in self.units[term]:
                yield from self._misplaced(unit, term)
                if unit.after_credits and sum(earned) + _ROUNDING_ERROR * len(earned) < unit.after_credits:
                    yield _error(
                        "after_credits",
                        phrase(
                            "{unit} needs {credits:g} credits from earlier terms.",
                            unit=self._name(unit.code),
                            credits=unit.after_credits,
                        ),
                        unit.code,
                    )
            earned += [unit.credits for unit in self.units[term]]
        for term in range(1, max(last, self.terms.count or 0) + 1 if last else 0):
            yield from self._broken_limits(term)

    def _entry(self, term: int) -> CycleTerm | None:
        cycle = self.terms.cycle
        first = self.terms.place_of(self.learner.first_term) or 0
        return cycle[(first + term - 1) % len(cycle)] if cycle else None

    def _misplaced(self, unit: Unit, term: int) -> Iterator[Finding]:
        """Yield a finding for each thing about the unit or the learner that rules out this term."""
        code, entry = unit.code, self._entry(term)
        if entry and unit.offered and term_key(entry.name) not in {term_key(name) for name in unit.offered}:
            yield _error(
                "not_offered",
                phrase("{unit} is not offered in term {term}.", unit=self._name(code), term=term),
                code,
            )
        if term in self.learner.terms_off:
            yield _error(
                "term_off",
                phrase(
                    "{unit} is in term {term}, which the learner sits out.", unit=self._name(code), term=term
                ),
                code,
            )
        if term < self.current:
            yield _error(
                "term_over",
                phrase("{unit} is in term {term}, which is over.", unit=self._name(code), term=term),
                code,
            )
        failed = [step.term for step in self.progress.past if step.code == code and not step.passed]
        if term <= (setback := max([self.learner.dropped.get(code, 0), *failed])):
            yield _error(
                "too_soon",
                phrase(
                    "{unit} was failed or dropped in term {term}, and must come later.",
                    unit=self._name(code),
                    term=setback,
                ),
                code,
            )
        pin = self.learner.term_pins.get(code, term)
        if pin != term and pin > setback and not self._is_suspended(code):
            yield _error(
                "term_pin", phrase("{unit} is pinned to term {term}.", unit=self._name(code), term=pin), code
            )

    def _is_suspended(self, code: str) -> bool:
        return any(
            said.kind.startswith("term_pin_") and said.units[:1] == (code,) for said in self.plan.warnings
        )

    def _broken_limits(self, term: int) -> Iterator[Finding]:
        terms, entry, units = self.terms, self._entry(term), self.units.get(term, [])
        credits, error = sum(unit.credits for unit in units), _ROUNDING_ERROR * len(units)
        own = entry.max_credits if entry else None
        caps = [
            cap
            for cap in (terms.max_credits if own is None else own, self.learner.max_credits)
            if cap is not None
        ]
        if caps and credits > min(caps) + error:
            yield _error(
                "above_cap",
                phrase(
                    "Term {term} has {credits:g} credits, above the cap of {cap:g}.",
                    term=term,
                    credits=credits,
                    cap=min(caps),
                ),
            )
        if terms.max_units and len(units) > terms.max_units:
            yield _error(
                "above_cap",
                phrase(
                    "Term {term} has {count} units, above the cap of {cap}.",
                    term=term,
                    count=len(units),
                    cap=terms.max_units,
                ),
            )
        if term < self.current + self.progress.under_way or term in self.learner.terms_off:
            return
        is_short_term = caps and min(caps) < (terms.min_credits or 0)
        if is_short_term or self.admitted & {"term_below_minimum", "terms_below_minimum"}:
            return
        if credits + error < (terms.min_credits or 0) or len(units) < (terms.min_units or 0):
            yield _error(
                "below_minimum", phrase("Term {term} holds less than the course's minimum.", term=term)
            )

    def _name(self, code: str) -> str:
        return f"“{self.curriculum.name_of(code)}”"


def _error(kind: str, message: str, *codes: str) -> Finding:
    return Finding("error", message, codes, kind)
