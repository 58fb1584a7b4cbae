"""Works out how far a learner is in their terms, from what they have done since their last plan."""

from collections import Counter, defaultdict
from dataclasses import replace

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.plan import PastStep, Plan, TermProgress
from sequencer.curriculum.terms.building import TermRules
from sequencer.curriculum.terms.calendar import TermCalendar
from sequencer.curriculum.terms.simulation import earliest_placement

from ..select.nodes import nodes_of, residual_graph
from ..stages import ORDER_ONLY, Precedence, Selection


class TermState:
    """A settled learner's place in a visible course with terms. `last_plan` is the plan that they followed.

    Attributes:
        planned: The term that each unit last had, in today's numbers.
        old_finish: The last term of that plan, or 0.
        failed_in: The term in which each failed unit was last failed, where that is known.
        newly_failed: The units with a failure that the last plan did not know of.
    """

    def __init__(self, curriculum: Curriculum, learner: Learner, last_plan: Plan | None) -> None:
        assert curriculum.terms is not None
        self.curriculum, self.learner = curriculum, learner
        last_plan = renumbered(curriculum, learner, last_plan) or Plan(())
        before = last_plan.term_progress or TermProgress()
        self.old_finish = max([len(last_plan.terms), *last_plan.term_of.values()])
        self.old_off = {term.number for term in last_plan.terms if term.off}
        self.planned = last_plan.term_of
        self.newly_failed: list[str] = []
        self.past = self._past(before)

        begun = learner.start or (last_plan.terms[0].starts if last_plan.terms else learner.as_of)
        offset = curriculum.terms.place_of(learner.first_term) or 0
        calendar = TermCalendar(
            curriculum.terms, offset, learner.max_credits, frozenset(learner.terms_off), begun=begun
        )
        stated = learner.current_term
        if stated and stated != before.stated_term and self._term_by_outcomes(1) > stated:
            # The learner says that these terms are still to come, so what is done was done before them.
            self.past = [step for step in self.past if step.term < stated or not step.passed]
        current = self._term_by_outcomes(max(stated or 1, self._term_by_date(calendar)))
        starts, _ = calendar.dates(current)
        has_begun = bool(
            starts and learner.as_of and starts < learner.as_of and current in self.planned.values()
        )
        under_way = has_begun or any(step.term == current for step in self.past)
        self.calendar = replace(calendar, current=current, under_way=under_way)
        self.failed_in = {step.code: step.term for step in self.past if not step.passed and step.term}

    @property
    def progress(self) -> TermProgress:
        calendar = self.calendar
        return TermProgress(calendar.current, calendar.under_way, tuple(self.past), self.learner.current_term)

    @property
    def is_strict(self) -> bool:
        """Whether the learner is as new as the one for whom the course's count and minimums were set."""
        learner = self.learner
        has_own_units = learner.done or learner.results or learner.goals or learner.picks or learner.pins
        has_own_terms = learner.term_pins or learner.dropped or self.calendar.off or self.calendar.offset
        is_at_start = self.calendar.current == 1 and not self.calendar.under_way
        return is_at_start and learner.max_credits is None and not has_own_units and not has_own_terms

    @property
    def under_way(self) -> dict[str, int]:
        """The units that the learner is taking now, each with the current term."""
        current = self.calendar.current
        if not self.calendar.under_way or current in self.calendar.off:
            return {}
        waiting = self.curriculum.position.keys() - self.learner.done
        taken = [code for code, term in self.planned.items() if term == current and code in waiting]
        return {code: current for code in taken if self.floor(code) <= current}

    @property
    def held_units(self) -> tuple[str, ...]:
        """The units that are under way or pinned to a term, and so belong in the path."""
        pinned = [code for code, term in self.learner.term_pins.items() if term >= self.floor(code)]
        return tuple(dict.fromkeys((*self.under_way, *pinned)))

    def floor(self, code: str) -> int:
        """Return the first term after those in which the unit was failed or dropped."""
        return 1 + max(self.failed_in.get(code, 0), self.learner.dropped.get(code, 0))

    def rules(self, selection: Selection) -> TermRules:
        """Return the rules for this learner, with the pins, remedies and pre-tests of the selection."""
        curriculum, place = self.curriculum, self.curriculum.position
        setbacks = place.keys() & {*self.failed_in, *self.learner.dropped}
        floors = {place[code]: self.floor(code) for code in setbacks}
        bare = TermRules(curriculum, residual_graph(curriculum, self.learner), self.calendar, floors)
        links = [link for link in selection.precedences if link.cause in ORDER_ONLY]
        if not any(curriculum.unit_by_code[code].after_credits for code in selection.units):
            return _with_links(bare, links)
        # The order knows nothing of credits, so a link may keep a unit from ever earning its own.
        units = nodes_of(curriculum, selection.units)
        kept: list[Precedence] = []
        for link in sorted(links, key=lambda link: ORDER_ONLY.index(link.cause)):
            if all(earliest_placement(_with_links(bare, [*kept, link]).problem(units))):
                kept.append(link)
        return _with_links(bare, kept)

    def _past(self, before: TermProgress) -> list[PastStep]:
        """Return the outcomes that still stand, and the new ones.

        A unit whose outcome was taken back returns to the term that it had.
        """
        learner = self.learner
        completed = set(learner.completed)
        done = learner.done
        failures = Counter(result.unit for result in learner.results if result.passed is False)
        past = []
        for step in before.past:
            if step.code in completed if step.passed else failures[step.code] > 0 or step.code in done:
                past.append(step)
                failures[step.code] -= not step.passed
            elif step.term and step.code in self.curriculum.position and step.code not in done:
                self.planned[step.code] = min(step.term, self.planned.get(step.code, step.term))
        for code, count in failures.items():
            if count > 0:
                self.newly_failed.append(code)
                term = self.planned.get(code, 0)
                if learner.current_term and learner.current_term != before.stated_term:
                    term = min(term, learner.current_term)
                past += [PastStep(code, 0, passed=False)] * (count - 1) + [PastStep(code, term, passed=False)]
        recorded = {step.code for step in past if step.passed}
        newly_completed = completed - recorded
        past += [PastStep(code, term) for code, term in self.planned.items() if code in newly_completed]
        return past

    def _term_by_date(self, calendar: TermCalendar) -> int:
        """Return the first term that has not ended by the learner's `as_of`, as far as terms have dates."""
        today, first, term = self.learner.as_of, 1, 1
        while today and term < first + calendar.period:
            _, ends = calendar.dates(term)
            if ends and ends >= today:
                break
            term += 1
            if ends:
                first = term
        return first

    def _term_by_outcomes(self, first: int) -> int:
        """Return the first term from `first` on that the learner's outcomes do not show to be over.

        A term is over once all its units have an outcome, or half have and the next term has one too.
        """
        outcomes = Counter(step.term for step in self.past)
        settled = {(step.code, step.term) for step in self.past}
        done = self.learner.done
        waiting: dict[int, int] = defaultdict(int)
        for code, term in self.planned.items():
            is_open = code in self.curriculum.position and code not in done and (code, term) not in settled
            if is_open and self.learner.dropped.get(code, 0) < term:
                waiting[term] += 1
        terms = sorted(term for term in {*outcomes, *waiting} if term >= first)
        for term, following in zip(terms, [*terms[1:], -1], strict=False):
            is_left_behind = outcomes[following] and outcomes[term] >= waiting[term]
            if waiting[term] and not is_left_behind:
                return term if outcomes[term] else first
            first = term + 1
        return first


def _with_links(rules: TermRules, links: list[Precedence]) -> TermRules:
    """Return the rules with these links. A pre-test may share a term with what it tests out of."""
    place = rules.curriculum.position
    before, not_later = [], []
    for link in links:
        pair = (place[link.earlier[0]], place[link.later[0]])
        if link.cause == "pre_test":
            not_later.append(pair)
        else:
            before.append(pair)
    return replace(rules, before=before, not_later=not_later)


def renumbered(curriculum: Curriculum, learner: Learner, plan: Plan | None) -> Plan | None:
    """Return an earlier plan in today's numbers, or None if it has no terms that still apply.

    A learner who has begun may name a later `first_term`, and so count from there. For one who has not,
    another first term makes another plan.
    """
    terms = curriculum.terms
    if plan is None or terms is None or not (plan.term_of or plan.term_progress):
        return None
    old = terms.place_of(plan.terms[0].name) if plan.terms else None
    if old is None or learner.first_term is None:
        return plan
    shift = ((terms.place_of(learner.first_term) or 0) - old) % len(terms.cycle)
    if not shift:
        return plan
    if not {*learner.completed, *learner.failed}.intersection(plan.order):
        return None
    steps = tuple(
        replace(step, term=step.term - shift) for step in plan.steps if step.term and step.term > shift
    )
    later = tuple(replace(term, number=term.number - shift) for term in plan.terms[shift:])
    return Plan(steps, terms=later)
