"""Access checks, rendering, pagination and the display of findings, for every workspace page.

A page of one course is declared like this:

    @require_http_methods(["GET", "POST"])
    @course_page
    def example(request: Request, course: Course, unit_id: int) -> HttpResponse: ...
"""

from collections.abc import Callable, Iterable, Mapping
from functools import partial, wraps
from typing import Any, NamedTuple

from django import shortcuts
from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.core.paginator import Page, Paginator
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.urls import reverse
from django_htmx.http import HttpResponseClientRedirect
from django_htmx.middleware import HtmxDetails

from courses.models import Course
from courses.services.accounts.access import courses_managed_by
from courses.services.accounts.users import Role, role_of
from courses.services.authoring.finishers import finished_count
from courses.services.review.pending_counts import waiting_count
from courses.services.store.archived import Archived, check_not_archived
from courses.services.store.curricula import Snapshot, snapshot_of
from sequencer.curriculum.findings import Finding, InvalidInput

from .site import site

COURSES_IN_MENU = 12
FINDINGS_IN_MESSAGE = 5
# What an archived course still takes. Access and erasure must stay in the instructors' hands.
_OPEN_WHEN_ARCHIVED = (
    "course_archive",
    "course_code_confirm",
    "course_copy",
    "course_delete",
    "course_export",
    "course_instructors",
    "course_lms",
    "instructor_remove",
    "instructor_uninvite",
    "student_reset_link",
)
# Pages that only lead to a change. An archived course refuses them before anything is typed.
_CLOSED_WHEN_ARCHIVED = (
    "class_accept_finishes",
    "class_extend",
    "class_waive",
    "course_claims",
    "course_enrol",
    "course_import",
    "course_preview",
    "course_review",
    "gradebook_upload",
    "group_add",
    "group_delete",
    "results_record",
    "student_extension",
    "student_merge",
    "unit_add",
    "unit_delete",
    "unit_move",
    "units_add",
)


class Request(HttpRequest):
    """The type of a request that the site has let in, so its user is signed in. For annotations only."""

    user: User
    htmx: HtmxDetails


def course_page(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Decorate a view to receive the course that the URL's `course_id` names.

    A course that the user does not manage is a 404. An archived one refuses changes.
    """

    @wraps(view)
    def with_course(request: Request, course_id: int, **arguments: Any) -> HttpResponse:
        course = shortcuts.get_object_or_404(courses_managed_by(request.user), pk=course_id)
        route = request.resolver_match and request.resolver_match.url_name
        try:
            is_change = request.method == "POST" and route not in _OPEN_WHEN_ARCHIVED
            if is_change or route in _CLOSED_WHEN_ARCHIVED:
                check_not_archived(course)
            return view(request, course, **arguments)
        except Archived as refusal:
            report_refusal(request, refusal)
            settings_url = reverse("admin:course_settings", args=[course.pk])
            if request.htmx:
                return HttpResponseClientRedirect(settings_url)
            return shortcuts.redirect(settings_url)

    return with_course


def for_administrators(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Decorate a view to answer 403 to anyone but an administrator."""

    @wraps(view)
    def guarded(request: Request, **arguments: Any) -> HttpResponse:
        if role_of(request.user) != Role.ADMINISTRATOR:
            raise PermissionDenied
        return view(request, **arguments)

    return guarded


def render(
    request: HttpRequest,
    template: str,
    context: Mapping[str, Any] | None = None,
    *,
    title: object = "",
    course: Course | None = None,
    tab: str = "",
    status: int = 200,
) -> HttpResponse:
    """Render a template with the context of the workspace's frame: its title, menu and tabs.

    `tab` is one of units, graph, health, students, results, review, runs, preview and settings. The frame's
    queries are lazy, so a fragment that has no frame makes none.
    """
    frame = {
        "title": title,
        "course": course,
        "tab": tab,
        "menu_courses": courses_managed_by(request.user)
        .filter(archived_at=None)
        .order_by("title", "code")[:COURSES_IN_MENU],
        "count_waiting": partial(waiting_count, course) if course and not course.archived_at else 0,
        "finished_count": partial(finished_count, course) if course else 0,
    }
    return shortcuts.render(
        request, template, {**site.each_context(request), **frame, **(context or {})}, status=status
    )


def paginate(request: HttpRequest, rows: Any, size: int = 50) -> "Page[Any]":
    """Return the page that `?page=` asks for, or the nearest.

    Show it with `workspace/parts/pagination.html`.
    """
    return Paginator(rows, size).get_page(request.GET.get("page"))


class PartLink(NamedTuple):
    """A link to the page of a unit or group."""

    code: str
    name: str
    url: str
    is_group: bool


class LinkedFinding(NamedTuple):
    """A finding, with links to the units and groups that it is about."""

    finding: Finding
    links: list[PartLink]

    @property
    def loop(self) -> list[PartLink]:
        """Return the units of a prerequisite loop, each waiting for the next.

        The list is empty for any other finding, and if one of the units is not stored yet.
        """
        is_whole = self.finding.kind == "loop" and len(self.links) == len(self.finding.units)
        return [link for link in self.links if not link.is_group] if is_whole else []


def links_to(snapshot: Snapshot, codes: Iterable[str]) -> list[PartLink]:
    """Return links to the pages of these units and groups. A code that is not stored gets none."""
    links = []
    for code in dict.fromkeys(codes):
        for route, ids in (("admin:unit", snapshot.unit_ids), ("admin:group", snapshot.group_ids)):
            if code in ids:
                url = reverse(route, args=[snapshot.course_id, ids[code]])
                links.append(PartLink(code, snapshot.curriculum.name_of(code), url, route == "admin:group"))
    return links


def linked(findings: Iterable[Finding], course: Course | None = None) -> list[LinkedFinding]:
    """Pair each finding with links to its units and groups. Without a course, there are no links.

    The result is for `workspace/parts/findings.html`, which the frame shows when the context has `findings`.
    """
    if course is None:
        return [LinkedFinding(finding, []) for finding in findings]
    snapshot = snapshot_of(course)
    return [LinkedFinding(finding, links_to(snapshot, finding.units)) for finding in findings]


def report_refusal(request: HttpRequest, refusal: InvalidInput, course: Course | None = None) -> None:
    """Show a refusal's first few findings as messages on the next page, for a view that redirects."""
    for linked_finding in linked(refusal.findings[:FINDINGS_IN_MESSAGE], course):
        level = messages.ERROR if linked_finding.finding.severity == "error" else messages.WARNING
        html = render_to_string("workspace/parts/finding.html", {"linked_finding": linked_finding})
        messages.add_message(request, level, html)
