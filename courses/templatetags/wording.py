"""`{% load wording %}` gives templates the filters that put dates, times and typed text on a page."""

from django import template
from django.utils.translation import gettext

from courses.display import dates, text
from courses.services.dates import date_text, with_local_dates
from courses.services.languages import in_words

register = template.Library()
register.filter("day", dates.date_html)
register.filter("day_text", date_text)
register.filter("moment", dates.moment_html)
register.filter("in_words", in_words)
# An outcome that was stored in English. Only a marked sentence with no variable part is found again.
register.filter("stored_words", gettext)
register.filter("local_dates", lambda cause: with_local_dates(in_words(cause)))
register.filter("days_off", dates.break_html)
register.filter("duration", text.duration)
register.filter("credits", text.credits_text)
register.filter("reason_text", text.reason_text)
register.filter("study_time", text.study_time)
register.filter("weekdays", text.weekday_names)
register.filter("markdown", text.markdown_html)
register.filter("live_url", text.live_url)
