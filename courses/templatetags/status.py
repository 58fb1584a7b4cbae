"""`{% load status %}` gives templates the filters that put a student's status into words."""

from django import template

from courses.services.status import wording
from sequencer.curriculum.course import Curriculum

register = template.Library()
register.filter("standing_label", wording.standing_label)
register.filter("reasons_for", wording.reasons_for)


@register.filter
def named_in(code: str | None, curriculum: Curriculum) -> str:
    """Return the title of the unit with this code, or "" for none."""
    return curriculum.name_of(code) if code else ""
