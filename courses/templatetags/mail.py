"""Tags and filters for the plain text of mails."""

import textwrap

from django import template

from courses.display.text import reason_text
from courses.services.notices.drafts import one_line

register = template.Library()
register.filter(reason_text)
register.filter(one_line)


@register.filter
def quoted(text: str) -> str:
    """Set someone's words off as a quotation, so that none of their lines can pass for ours."""
    lines = []
    for line in text.splitlines():
        lines += textwrap.wrap(one_line(line), 72, break_long_words=False, break_on_hyphens=False) or [""]
    return "\n".join(f"> {line}" for line in lines)
