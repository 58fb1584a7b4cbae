"""Checks that a new learner can finish a course and reach every unit, and warns of likely slips."""

from collections.abc import Iterator
from itertools import islice

from ..course import Curriculum
from ..findings import Finding, errors_in, phrase, wrong_argument
from ..limits import MAX_FINDINGS
from .exclusions import exclusion_findings
from .loops import loop_findings
from .naming import counted, named
from .needs import NeedGraph
from .terms import term_findings
from .warnings import find_warnings

__all__ = ["check_curriculum", "diagnose"]


def diagnose(curriculum: Curriculum) -> tuple[Finding, ...]:
    """Check a course, and return what is wrong with it.

    It is judged as students see it, without its hidden units. A course that only lacks units has no errors
    but "empty_course" and "quota_too_large".

    Args:
        curriculum: The course.

    Returns:
        Every error, then every warning, as findings. The course can be planned when there is no error.

    Raises:
        InvalidInput: `curriculum` is not a `Curriculum`. A course's own faults are returned, not raised.
    """
    check_curriculum(curriculum)
    quotas = tuple(islice(_quotas_too_large(curriculum.visible), MAX_FINDINGS))
    if not curriculum.visible.units:
        return (
            (*quotas, _empty_course(curriculum)) if curriculum.units else (_empty_course(curriculum), *quotas)
        )
    graph = NeedGraph(curriculum.visible)
    reached = graph.reach(dated=True)
    errors = (*loop_findings(graph, reached), *quotas)
    findings = [*(errors or exclusion_findings(curriculum.visible))]
    if not errors_in(findings):
        findings = sorted([*findings, *term_findings(curriculum.visible)], key=lambda found: found.severity)
    return (*findings, *find_warnings(curriculum, graph, reached))


def check_curriculum(curriculum: object) -> None:
    """Raise `InvalidInput` unless the argument is a `Curriculum`."""
    if isinstance(curriculum, Curriculum):
        return
    # A course file is known by its attribute, since `formats` is a layer above this one.
    if isinstance(getattr(curriculum, "curriculum", None), Curriculum):
        fix = phrase("Use its .curriculum.")
    else:
        fix = phrase("Make one with Curriculum(units), or read one with read_course(path).curriculum.")
    raise wrong_argument("curriculum", curriculum, "a Curriculum", fix)


def _empty_course(curriculum: Curriculum) -> Finding:
    """Return the finding for a course in which students would see no unit."""
    if curriculum.units:
        message = phrase("All the units of the course are hidden, so every path is empty.")
        return Finding(
            "warning", message, (), "all_hidden", phrase("Show a unit when students should begin.")
        )
    return Finding(
        "error", phrase("The course is empty: it has no units."), (), "empty_course", phrase("Add a unit.")
    )


def _quotas_too_large(curriculum: Curriculum) -> Iterator[Finding]:
    """Yield an error for each group that asks for more than its units can give."""
    for group in curriculum.groups:
        quota = curriculum.quotas[group.code]
        if quota.asked <= quota.offered:
            continue
        name = named(curriculum, group.code)
        if group.choose_credits:
            credits, given = counted(group.choose_credits, "credit"), quota.offered / quota.scale
            message = phrase(
                "The group {name} asks for {credits}, but its units give only {given:.10g}.",
                name=name,
                credits=credits,
                given=given,
            )
            fix = phrase("Lower “choose_credits”, add units to the group, or give its units more credits.")
        else:
            units, count = counted(group.choose, "unit"), quota.offered
            if count:
                message = phrase(
                    "The group {name} asks students to choose {units}, but it has only {count:,}.",
                    name=name,
                    units=units,
                    count=count,
                )
            else:
                message = phrase(
                    "The group {name} asks students to choose {units}, but it has none.",
                    name=name,
                    units=units,
                )
            fix = phrase("Lower “choose”, or add units to the group.")
        yield Finding("error", message, (group.code,), "quota_too_large", fix)
