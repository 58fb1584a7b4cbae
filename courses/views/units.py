"""One unit, and all the units of a course."""

from itertools import groupby
from unicodedata import combining, normalize

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from courses.models import Learner
from courses.services.student.choices import barred_units
from courses.services.student.feedback import attempts_at, setbacks_of, shortcuts_of
from courses.services.student.overview import StudentOverview
from sequencer.curriculum.parts import Unit

from .pages import code_with_id, own_course, render_page

_UNITS_PER_PAGE = 100


@require_safe
@own_course
def my_units(request: HttpRequest, learner: Learner) -> HttpResponse:
    """List the course's units, group by group.

    `?group=ID` keeps one group, and `?q=` the units that have all those words.
    """
    overview = StudentOverview(learner)
    curriculum = overview.curriculum
    if wanted := request.GET.get("group"):
        units = list(curriculum.members[code_with_id(overview.snapshot.group_ids, wanted)])
    else:
        units = []
        for group in curriculum.groups:
            units += curriculum.members[group.code]
        units += [unit for unit in curriculum.units if unit.group is None]
    query = request.GET.get("q", "").replace("\0", "").strip()[:200]
    words = _folded(query).split()
    found = [unit for unit in units if _has_all_words(unit, words)] if words else units
    listing = Paginator(found, _UNITS_PER_PAGE).get_page(request.GET.get("page"))
    with_extras = {unit.group or "" for unit in units if unit.extra}
    sections = [
        {
            "group": curriculum.group_by_code.get(code),
            "quota": overview.progress.quotas.get(code),
            "has_extras": code in with_extras,
            "entries": [overview.entry(unit.code) for unit in members],
        }
        for code, members in groupby(listing, lambda unit: unit.group or "")
    ]
    return render_page(request, learner, "units", sections=sections, listing=listing, query=query)


def _has_all_words(unit: Unit, words: list[str]) -> bool:
    text = _folded(" ".join((unit.code, unit.title, *unit.topics)))
    return all(word in text for word in words)


def _folded(text: str) -> str:
    """Return the text in lower case and without accents."""
    return "".join(letter for letter in normalize("NFD", text.casefold()) if not combining(letter))


@require_safe
@own_course
def my_unit(request: HttpRequest, learner: Learner, unit_id: int) -> HttpResponse:
    """Show one unit, with what it requires and what it unlocks."""
    overview = StudentOverview(learner)
    entry = overview.entry(code_with_id(overview.snapshot.unit_ids, unit_id))
    return render_page(
        request,
        learner,
        "unit",
        overview=overview,
        entry=entry,
        unit=entry.unit,
        needs=overview.needs(entry.unit),
        unlocks=overview.unlocks(entry.unit),
        rivals=overview.curriculum.exclusions.get(entry.unit.code, ()),
        is_prerequisite=overview.curriculum.kind_of(entry.unit) == "prerequisite" and not entry.unit.extra,
        can_be_chosen=entry.unit.code not in barred_units(overview.curriculum, overview.progress.done),
        left_out=overview.why_left_out(entry.unit.code),
        attempts=attempts_at(overview, entry),
        setbacks=[setback for setback in setbacks_of(overview) if setback.entry.unit_id == unit_id],
        shortcuts=[
            shortcut for shortcut in shortcuts_of(overview) if shortcut.pre_test.code == entry.unit.code
        ],
        pre_tests=overview.pre_tests_for(entry.unit),
    )
