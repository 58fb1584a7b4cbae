"""Filters for the plain text of mails."""

from django import template

from courses.display.text import reason_text
from courses.services.notices.drafts import one_line

register = template.Library()
register.filter(reason_text)
register.filter(one_line)
