"""The pages that enrol students: by join link, from a class list, or one by one."""

from collections import Counter
from collections.abc import Collection
from typing import Any

from django.contrib import messages
from django.core import signing
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path, reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext
from django.views.decorators.http import require_http_methods, require_POST

from courses.admin.encodings import encoding_label
from courses.admin.pages import Request, course_page, render, report_refusal
from courses.display.addresses import absolute
from courses.models import Course
from courses.services.accounts.reset_links import resettable_by, without_password
from courses.services.enrolment.join_links import close_join_link, open_join_link, renew_join_link
from courses.services.enrolment.learners import enrol
from courses.services.enrolment.roster_file import Roster, RosterEntry
from courses.services.enrolment.rosters import Match, enrol_roster, match_roster
from courses.services.languages import in_words
from sequencer.curriculum.findings import InvalidInput

from .forms import RosterForm, StudentForm

_JOIN_LINK_ACTIONS = {
    "open": (open_join_link, gettext_lazy("The join link is ready to share.")),
    "renew": (renew_join_link, gettext_lazy("The old link no longer works.")),
    "close": (close_join_link, gettext_lazy("The join link is closed. Students who joined stay enrolled.")),
}
_OUTCOMES = {
    "problem": gettext_lazy("Left out"),
    "returning": gettext_lazy("Comes back, with their progress"),
    "existing": gettext_lazy("Has an account"),
    "new": gettext_lazy("Gets a new account"),
    "repeated": gettext_lazy("Listed twice"),
    "enrolled": gettext_lazy("Already enrolled"),
}


@require_http_methods(["GET", "HEAD", "POST"])
@course_page
def enrol_page(request: Request, course: Course) -> HttpResponse:
    """Show the ways to enrol students, and handle a posted student or class list.

    One student whose account is certain is enrolled at once. Anything else is previewed first.
    """
    way = request.POST.get("way")
    student_form = StudentForm(request.POST if way == "one" else None)
    roster_form = RosterForm(request.POST, request.FILES) if way == "list" else RosterForm()
    if student_form.is_valid():
        [match] = match_roster(course, [student_form.entry()], actor=request.user)
        if match.outcome == "problem":
            student_form.add_error("person", match.cause)
        elif match.outcome == "new" or match.lookalike:
            return _preview(request, course, Roster([match.entry], [], None))
        else:
            return _enrol(request, course, [match.entry])
    if roster_form.is_valid():
        try:
            return _preview(request, course, roster_form.roster())
        except InvalidInput as refusal:
            roster_form.add_error(None, in_words(refusal))

    waiting = without_password(course)
    within_reach = waiting.filter(pk__in=resettable_by(request.user)).count()
    context = {
        "join_link": course.join_token and absolute(request, reverse("join", args=[course.join_token])),
        "student_form": student_form,
        "roster_form": roster_form,
        "without_password": within_reach,
        "out_of_reach": waiting.count() - within_reach,
    }
    return _render(request, course, "enrol", _("Enrol students"), context)


@require_POST
@course_page
def confirm_roster(request: Request, course: Course) -> HttpResponse:
    """Enrol the students in the signed list that the preview page posts back."""
    try:
        rows = signing.loads(request.POST.get("entries", ""), salt=_salt(course))
        confirmed = []
        if ticked := request.POST.get("lookalikes"):
            confirmed = signing.loads(ticked, salt=f"lookalikes in {_salt(course)}")
    except signing.BadSignature:
        messages.error(request, _("That list did not arrive whole. Please send it again."))
        return redirect("admin:course_enrol", course.pk)
    return _enrol(request, course, [RosterEntry(*row) for row in rows], confirmed)


@require_POST
@course_page
def change_join_link(request: Request, course: Course) -> HttpResponse:
    """Open, renew or close the course's join link."""
    if action := _JOIN_LINK_ACTIONS.get(request.POST.get("action", "")):
        change, done = action
        change(course)
        messages.success(request, done)
    return redirect("admin:course_enrol", course.pk)


@require_POST
@course_page
def enrol_again(request: Request, course: Course, learner_id: int) -> HttpResponse:
    """Bring back a student who was taken off the course, from their own page."""
    learner = get_object_or_404(course.learners, pk=learner_id, user__isnull=False)
    assert learner.user is not None
    enrol(course, [learner.user], actor=request.user)
    messages.success(request, _("Enrolled %(name)s.") % {"name": learner})
    return redirect("admin:student", course.pk, learner.pk)


def _preview(request: Request, course: Course, roster: Roster) -> HttpResponse:
    """Show what enrolling this list would do for each person on it.

    The page itself carries the list, signed, so that nothing about these people is stored before they are
    enrolled.
    """
    matches = match_roster(course, roster.entries, actor=request.user)
    lookalikes = [match.lookalike.pk for match in matches if match.lookalike]
    # Rows that change nothing go along too, since they tell which addresses are shared.
    usable = [match.entry for match in matches if match.outcome != "problem"]
    counts = Counter(match.outcome for match in matches)
    outcome_order = list(_OUTCOMES)
    by_outcome = sorted(
        matches, key=lambda match: (not match.cause, not match.lookalike, outcome_order.index(match.outcome))
    )
    context = {
        "roster": roster,
        "encoding": roster.encoding and encoding_label(roster.encoding),
        "rows": [(match, _OUTCOMES[match.outcome]) for match in by_outcome],
        "counts": dict(counts),
        "joining": sum(match.joins for match in matches),
        "lookalike_count": len(lookalikes),
        "lookalikes": signing.dumps(lookalikes, salt=f"lookalikes in {_salt(course)}", compress=True),
        "entries": signing.dumps(usable, salt=_salt(course), compress=True),
    }
    return _render(request, course, "roster", _("Check before enrolling"), context)


def _enrol(
    request: Request, course: Course, entries: list[RosterEntry], confirmed: Collection[int] = ()
) -> HttpResponse:
    """Enrol these people, report the outcome, and return to the enrolment page."""
    try:
        matches = enrol_roster(course, entries, actor=request.user, confirmed=confirmed)
    except InvalidInput as refusal:
        report_refusal(request, refusal)
    else:
        joined = [match for match in matches if match.joins]
        messages.success(request, _("Confirmed.") if confirmed and not joined else _summary(joined))
        if problems := [match.cause for match in matches if match.cause]:
            messages.warning(request, " ".join([_("Some were left out."), *problems[:5]]))
    return redirect("admin:course_enrol", course.pk)


def _summary(joined: list[Match]) -> str:
    """Return the message that says who was enrolled."""
    if not joined:
        return _("Already enrolled, so nothing changed.")
    user = joined[0].user
    if len(joined) == 1 and user:
        return _("Enrolled %(name)s.") % {"name": user.get_full_name() or user.username}
    count = len(joined)
    return ngettext("Enrolled %(count)d student.", "Enrolled %(count)d students.", count) % {"count": count}


def _salt(course: Course) -> str:
    """Return the salt for signing a class list, which ties the list to this course."""
    return f"roster of course {course.pk}"


def _render(request: Request, course: Course, name: str, title: str, context: dict[str, Any]) -> HttpResponse:
    return render(
        request, f"workspace/people/{name}.html", context, title=title, course=course, tab="students"
    )


urlpatterns = [
    path("courses/<int:course_id>/students/<int:learner_id>/enrol/", enrol_again, name="student_enrol"),
    path("courses/<int:course_id>/enrol/", enrol_page, name="course_enrol"),
    path("courses/<int:course_id>/enrol/confirm/", confirm_roster, name="course_enrol_confirm"),
    path("courses/<int:course_id>/enrol/join-link/", change_join_link, name="course_join_link"),
]
