"""Says why units cannot be placed in terms, as findings that name the cause and a fix."""

from collections.abc import Iterator, Sequence

from ..course import Curriculum
from ..findings import Finding, joined, phrase
from ..terms.building import TermRules
from ..terms.calendar import TermCalendar
from ..terms.problem import NEVER, TermProblem, deciding_block
from ..terms.simulation import earliest_placement
from .naming import counted, listed, named


def block_fault(curriculum: Curriculum, calendar: TermCalendar, codes: Sequence[str]) -> Finding | None:
    """Return why no term can ever take these side-by-side units, or this one unit. None if one can."""
    units = [curriculum.unit_by_code[code] for code in codes]
    cycle = range(1, calendar.period + 1)

    def error(kind: str, message: str, fix: str) -> Finding:
        return Finding("error", message, tuple(codes), kind, fix)

    for unit in units:
        if not any(calendar.offers(unit, term) for term in cycle):
            names = ", ".join(term.name for term in calendar.terms.cycle)
            message = phrase(
                "{unit} is offered only in {offered}, but the terms are {names}.",
                unit=named(curriculum, unit.code),
                offered=", ".join(unit.offered),
                names=names,
            )
            return error(
                "never_offered", message, phrase("Correct “offered”, or add that term to the cycle.")
            )
    together = listed(curriculum, codes)
    shared = [term for term in cycle if all(calendar.offers(unit, term) for unit in units)]
    if not shared:
        fix = phrase("Offer them in a common term, or let one come before the other.")
        message = phrase(
            "{units} must be taken in the same term, but are never offered together.", units=together
        )
        return error("never_together", message, fix)
    if len(units) > (calendar.terms.max_units or NEVER):
        most = counted(calendar.terms.max_units or 0, "unit")
        message = phrase(
            "{units} must be taken in the same term, but a term takes at most {most}.",
            units=together,
            most=most,
        )
        return error("above_cap", message, phrase("Raise “max_units”."))
    credits = sum(unit.credits for unit in units)
    cap = max(NEVER if (cap := calendar.cap(term)) is None else cap for term in shared)
    if credits <= cap + 1e-3:
        return None
    limit = _cap_words(cap, is_own=cap == calendar.own_cap, is_every_term=len(shared) == calendar.period)
    if len(units) > 1:
        message = phrase(
            "{units} must be taken in the same term, but have {credits}, which exceeds {limit}.",
            units=together,
            credits=counted(credits, "credit"),
            limit=limit,
        )
    else:
        message = phrase(
            "{unit} has {credits}, which exceeds {limit}.",
            unit=named(curriculum, codes[0]),
            credits=counted(credits, "credit"),
            limit=limit,
        )
    return error(
        "above_cap", message, phrase("Raise “max_credits” to at least {credits:g}.", credits=credits)
    )


def _cap_words(cap: float, *, is_own: bool, is_every_term: bool) -> str:
    if is_own and is_every_term:
        return phrase("the learner's own cap of {cap:g} for a term", cap=cap)
    if is_own:
        return phrase("the learner's own cap of {cap:g} for the terms in which that is offered", cap=cap)
    if is_every_term:
        return phrase("the cap of {cap:g} for a term", cap=cap)
    return phrase("the cap of {cap:g} for the terms in which that is offered", cap=cap)


def obstacles(rules: TermRules, problem: TermProblem) -> list[Finding]:
    """Return why the blocks that must be taken cannot all be reached, however many terms there are."""
    earliest = earliest_placement(problem)
    moments = problem.moments(earliest)
    fixed = [number for number, block in enumerate(problem.blocks) if not block.is_optional]
    stuck = [node for node in (*fixed, *problem.roots) if moments[node] == NEVER]
    seen = set(stuck)
    within_reach = rules.earned + problem.step * sum(
        block.credits for block, term in zip(problem.blocks, earliest, strict=True) if term
    )
    findings = []
    for node in stuck:
        if node >= len(problem.blocks):
            waits = [part for part in problem.gate(node).parts if moments[part] == NEVER]
        else:
            block = problem.blocks[node]
            waits = [need for need in (*block.needs, *block.not_later) if moments[need] == NEVER]
            if fault := block_fault(rules.curriculum, rules.calendar, block.codes):
                findings.append(fault)
            elif not waits and block.after:
                findings.append(_too_few_credits(rules.curriculum, block.codes, float(within_reach)))
        stuck += [wait for wait in waits if wait not in seen]
        seen.update(waits)
    return findings


def _too_few_credits(curriculum: Curriculum, codes: Sequence[str], within_reach: float) -> Finding:
    unit = max((curriculum.unit_by_code[code] for code in codes), key=lambda unit: unit.after_credits)
    message = phrase(
        "{unit} needs {credits} from earlier terms, but only {within_reach:g} can be earned before it.",
        unit=named(curriculum, unit.code),
        credits=counted(unit.after_credits, "credit"),
        within_reach=within_reach,
    )
    return Finding(
        "error", message, (unit.code,), "after_credits", phrase("Lower “after_credits”, or add units.")
    )


def limits_fault(rules: TermRules, problem: TermProblem, *, is_proved: bool) -> Finding:
    """Return why the blocks, each of which can be reached, do not fit the number of terms or the limits."""
    for cause, kind, fix, codes in _broken_limits(rules, problem):
        return Finding("error", cause, codes, kind, fix)
    terms = rules.calendar.terms
    keys = [
        key
        for key in ("count", "max_credits", "min_credits", "max_units", "min_units")
        if getattr(terms, key)
    ]
    limits = ", ".join(f"“{key}” {getattr(terms, key):g}" for key in keys) or phrase("the terms' caps")
    if is_proved:
        message = phrase(
            "No plan keeps the prerequisites and offerings together with these limits: {limits}.",
            limits=limits,
        )
    else:
        message = phrase(
            "No plan was found, within the search's budget, that keeps the prerequisites and offerings "
            "together with these limits: {limits}.",
            limits=limits,
        )
    return Finding(
        "error", message, (), "term_limits", phrase("Allow more terms or credits, or lower the minimums.")
    )


def _broken_limits(rules: TermRules, problem: TermProblem) -> Iterator[tuple[str, str, str, tuple[str, ...]]]:
    """Yield the plain sums and chains that rule out a plan: each a message, a kind, a fix and its units."""
    terms, curriculum = rules.calendar.terms, rules.curriculum
    earliest = earliest_placement(problem)
    fixed = [number for number, block in enumerate(problem.blocks) if not block.is_optional]
    final = max(fixed, key=earliest.__getitem__, default=None)
    needed = 1 if final is None else earliest[final]
    credits = float(problem.step * sum(problem.blocks[number].credits for number in fixed))
    units = sum(len(problem.blocks[number].codes) for number in fixed)
    if terms.count:
        span = counted(terms.count, "term")
        caps = [rules.calendar.cap(term) for term in range(1, terms.count + 1)]
        if None not in caps and credits > (room := sum(filter(None, caps))):
            message = phrase(
                "The units have {credits}, but the cap allows only {room:g} in {span}.",
                credits=counted(credits, "credit"),
                room=room,
                span=span,
            )
            yield message, "too_few_terms", phrase("Raise “count” or “max_credits”."), ()
        if terms.max_units and units > terms.max_units * terms.count:
            places = terms.max_units * terms.count
            message = phrase(
                "There are {units:,} units, but the cap allows only {places:,} in {span}.",
                units=units,
                places=places,
                span=span,
            )
            yield message, "too_few_terms", phrase("Raise “count” or “max_units”."), ()
        if final is not None and needed > terms.count:
            chain = _chain_to(problem, earliest, final)
            message = phrase(
                "{chain} cannot come before term {needed}, but the course has {span}.",
                chain=named(curriculum, chain[-1]),
                needed=needed,
                span=span,
            )
            if len(chain) > 1:
                detail = phrase(
                    "Its chain of prerequisites is {units}.", units=listed(curriculum, chain[:-1])
                )
                message = joined(" ", [message, detail])
            for code in chain:
                offerings = rules.calendar.offerings(curriculum.unit_by_code[code])
                if len(offerings) < len(terms.cycle):
                    detail = phrase(
                        "{unit} is offered only in {offered}.",
                        unit=named(curriculum, code),
                        offered=", ".join(offerings),
                    )
                    message = joined(" ", [message, detail])
                    break
            yield (
                message,
                "too_few_terms",
                phrase("Raise “count”, or loosen its prerequisites or offerings."),
                chain,
            )
    count = terms.count or needed
    all_credits = float(problem.step * sum(block.credits for block in problem.blocks))
    for key, noun, total in (
        ("min_credits", "credit", all_credits),
        ("min_units", "unit", len(problem.block_of)),
    ):
        least = getattr(terms, key) or 0
        if total < least * count:
            message = phrase(
                "A minimum of {least} in {span} takes {needed:g}, but the course has only {total:g}.",
                least=counted(least, noun),
                span=counted(count, "term"),
                needed=least * count,
                total=total,
            )
            yield message, "term_minimum", phrase("Lower “{key}”.", key=key), ()


def _chain_to(problem: TermProblem, earliest: list[int], number: int) -> tuple[str, ...]:
    """Return the codes of a longest chain of prerequisites that ends with the block."""
    moments = problem.moments(earliest)
    chain = [number]
    while needs := problem.blocks[chain[-1]].needs:
        chain.append(deciding_block(problem, moments, max(needs, key=moments.__getitem__)))
    return tuple(problem.blocks[link].codes[0] for link in reversed(chain))
