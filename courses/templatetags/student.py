"""Tags that name units by title and link them, using the context that `render_page` gives."""

import re

from django import template
from django.utils.html import escape
from django.utils.safestring import SafeString
from django.utils.translation import gettext

from courses.display.text import live_url, mention_html, reason_html, rule_html
from courses.services.student.overview import UnitEntry
from sequencer.curriculum.reasons import Reason
from sequencer.curriculum.rules.expression import Rule

register = template.Library()

_LMS_PAGE = re.compile(r"/(?:mod/\w+|course)/view\.php\?id=[0-9]+$")
_NEEDS = ("goal_needs", "goal_needs_one", "goal_way", "unit_needs", "unit_needs_one")


@register.filter
def is_lms_page(url: str) -> bool:
    """Return whether the address is that of a Moodle activity or course, which must not open in its frame."""
    return bool(_LMS_PAGE.search(live_url(url)))


@register.simple_tag(takes_context=True)
def choice_label(context: template.Context, entry: UnitEntry) -> str:
    """Return the tag of a unit in an optional group.

    It is "Optional" only if the student could leave it out: no quota counts it, and no other unit needs it.
    """
    group = context["curriculum"].group_by_code.get(entry.unit.group)
    if group and (group.choose or group.choose_credits):
        return gettext("Elective")
    if entry.step and any(reason.kind in _NEEDS for reason in entry.step.reasons):
        return ""
    return gettext("Optional")


@register.simple_tag(takes_context=True)
def mention(context: template.Context, code: str) -> SafeString:
    """Render a link to a unit or group by its title. A deleted unit gets its title and no link."""
    if title := context["deleted_titles"].get(code):
        return escape(title)
    return mention_html(code, context["curriculum"], context["link_of"])


@register.simple_tag(takes_context=True)
def reason(context: template.Context, explanation: Reason) -> SafeString:
    """Render a reason as a sentence, with its units linked."""
    return reason_html(explanation, context["curriculum"], context["link_of"])


@register.simple_tag(takes_context=True)
def rule(context: template.Context, needed: Rule, max_parts: int | None = None) -> SafeString:
    """Render a rule in words, with its units and groups linked. Lists are cut to `max_parts`."""
    return rule_html(needed, context["curriculum"], context["link_of"], max_parts=max_parts)
