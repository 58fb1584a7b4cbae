"""The administrator's page of the audit trail, and its download."""

from collections.abc import Iterator
from datetime import UTC
from typing import Any, NamedTuple

from django import forms
from django.conf import settings
from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import path
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_safe

from courses.admin.attachments import attachment
from courses.admin.pages import Request, for_administrators, paginate, render
from courses.display.date_fields import DayField
from courses.models import AuditEntry
from courses.models.audit import ERASED_FROM_COURSE
from courses.services.audit.actions import Action, Topic
from courses.services.audit.recording import record
from courses.services.audit.trail import find_entries
from sequencer.formats.tables.delimited_writing import write_delimited

_COLUMNS = ("at", "action", "what", "details", "by", "through", "via", "person", "course")


def _kinds() -> list[Any]:
    """Return the choices of the filter: each topic as a whole, then each of its actions."""
    choices: list[Any] = [("", _("Everything"))]
    for topic in Topic:
        actions = [(action, action.label) for action in Action if action.startswith(f"{topic}.")]
        choices.append((topic.label, [(topic, _("%(topic)s: all") % {"topic": topic.label}), *actions]))
    return choices


class AuditFilterForm(forms.Form):
    kind = forms.ChoiceField(label=gettext_lazy("What"), choices=_kinds, required=False)
    person = forms.CharField(label=gettext_lazy("Person"), max_length=200, required=False)
    course = forms.CharField(label=gettext_lazy("Course"), max_length=200, required=False)
    since = DayField(label=gettext_lazy("From"))
    until = DayField(label=gettext_lazy("Until"))

    def clean(self) -> None:
        since, until = self.cleaned_data.get("since"), self.cleaned_data.get("until")
        if since and until and until < since:
            self.add_error("until", _("This day is before the first one."))


class AuditLine(NamedTuple):
    """An entry, with its action and its accounts in words."""

    entry: AuditEntry
    what: str
    actor: str
    person: str


def _line(entry: AuditEntry) -> AuditLine:
    what = Action(entry.action).label if entry.action in Action.values else entry.action
    actor, person = _name(entry.actor, entry.actor_number), _name(entry.person, entry.person_number)
    return AuditLine(entry, str(what), actor, person)


def _name(account: User | None, number: int | None) -> str:
    if account:
        full_name = account.get_full_name()
        return f"{full_name} ({account.username})" if full_name else account.username
    if number == ERASED_FROM_COURSE:
        return _("An erased student")
    if number:
        return _("Erased account %(number)d") % {"number": number}
    return ""


@require_safe
@for_administrators
def audit_trail(request: Request) -> HttpResponse:
    """List the entries that pass the filters."""
    return _page(request, AuditFilterForm(request.GET))


@require_safe
@for_administrators
def download(request: Request) -> HttpResponse:
    """Send the entries that pass the filters as CSV, and record that."""
    form = AuditFilterForm(request.GET)
    if not form.is_valid():
        return _page(request, form)
    entries = find_entries(**form.cleaned_data)
    details = f"Entries: {entries.count()}."  # Not the filters, which may hold a name.
    content = write_delimited(_rows(entries))
    record(Action.AUDIT_TRAIL_EXPORTED, details)
    return attachment(content, "text/csv; charset=utf-8", "audit-trail", "csv")


def _page(request: Request, form: AuditFilterForm) -> HttpResponse:
    context: dict[str, Any] = {"form": form, "days": settings.AUDIT_DAYS}
    if form.is_valid():
        page = paginate(request, find_entries(**form.cleaned_data))
        context |= {"page": page, "lines": [_line(entry) for entry in page]}
    return render(request, "workspace/status/audit.html", context, title=_("Audit trail"))


def _rows(entries: QuerySet[AuditEntry]) -> Iterator[tuple[str, ...]]:
    yield _COLUMNS
    for entry in entries.iterator(2000):
        line = _line(entry)
        at = entry.at.astimezone(UTC).isoformat(timespec="seconds")
        how = (entry.channel, entry.via)
        yield (at, entry.action, line.what, entry.details, line.actor, *how, line.person, entry.course_title)


urlpatterns = [
    path("audit/", audit_trail, name="audit_trail"),
    path("audit/download/", download, name="audit_download"),
]
