"""The language menu at the foot of the student's pages."""

from django import template
from django.core.exceptions import TooManyFieldsSent
from django.utils.translation import get_language

from courses.services.languages import MENU

register = template.Library()


@register.inclusion_tag("student/parts/languages.html", takes_context=True)
def language_menu(context: template.Context) -> dict[str, object]:
    """Link to this page in each language. The answer to a form has no address to link to, and so no menu."""
    request = context.get("request")
    if request is None or request.method != "GET":
        return {}
    try:
        query = request.GET.copy()
    except TooManyFieldsSent:  # This is the page that refuses such an address.
        return {}
    query.pop("language", None)
    return {"menu": MENU, "query": query.urlencode(), "current": get_language().partition("-")[0]}
