"""`{% load wording %}` gives templates the filters `day`, `duration`, `markdown` and `live_url`."""

from django import template

from courses.display import dates, text

register = template.Library()
register.filter("day", dates.date_html)
register.filter("duration", text.duration)
register.filter("markdown", text.markdown_html)
register.filter("live_url", text.live_url)
