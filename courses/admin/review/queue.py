"""The review queue's pages, which list the waiting paths and claims and decide on many at once."""

from collections.abc import Mapping
from typing import NamedTuple

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_http_methods

from courses.admin.pages import Request, course_page, paginate, render
from courses.display.review.sentences import sentences_for, why_waiting
from courses.display.text import reason_html
from courses.models import Course, Path, Run
from courses.services.enrolment.claims import claims_in, decide_claims
from courses.services.review.decisions import approve_paths, reject_paths
from courses.services.review.first_default import first_default_of
from courses.services.review.history import retryable
from courses.services.review.queue import (
    WaitingRow,
    default_has_warnings,
    describe,
    ranked_ids,
    stale_in,
    waiting_in,
    warning_counts,
)
from courses.services.runs.health import worker_state
from courses.services.runs.scheduling import is_live
from courses.services.store.curricula import Snapshot, snapshot_of

from .forms import VerdictForm, joined_ids, selected_ids

ROWS_OF_A_CAUSE = 8
ROWS_PER_PAGE = 25
CLAIMS_PER_PAGE = 100
STALE_SHOWN = 10


class QueueRow(NamedTuple):
    """One waiting path, described in words."""

    path: Path
    sentences: list[str]
    warning: str  # The first, as HTML.
    more_warnings: int
    is_ticked: bool


class CauseCard(NamedTuple):
    """One cause's part of the page: some of its rows, and a form that can decide on all of its paths."""

    cause: Path.Cause
    path_count: int
    with_warnings: int
    why: str
    ids: str
    rows: list[QueueRow]
    form: VerdictForm


@require_http_methods(["GET", "HEAD", "POST"])
@course_page
def review(request: Request, course: Course) -> HttpResponse:
    """List the waiting paths by cause, or with `?cause=` all of one. A POST approves or rejects some."""
    form = VerdictForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        decide_paths(request, course, form)
        return redirect("admin:course_review", course.pk)

    ids = ranked_ids(course)
    shown = {cause: pks[:ROWS_OF_A_CAUSE] for cause, pks in ids.items() if pks}
    first_default = first_default_of(course)
    if first_default and ids[Path.Cause.FIRST] == [first_default.path_id]:
        del shown[Path.Cause.FIRST]  # It has a button of its own.
    page = None
    if (cause := request.GET.get("cause", "")) in shown:
        page = paginate(request, ids[cause], ROWS_PER_PAGE)
        shown = {cause: list(page)}
    runs, claim_count = course.runs.exclude(learner=None), claims_in(course).count()
    stale = stale_in(course)
    stale_count = stale.count()
    context = {
        "form": form,
        "page": page,
        "cards": _cards(request, course, shown, ids),
        "first_default": first_default,
        "default_has_warnings": default_has_warnings(course),
        "stale": stale[:STALE_SHOWN] if stale_count else [],
        "stale_count": stale_count,
        "claim_count": claim_count,
        "count_waiting": sum(map(len, ids.values())) + stale_count + claim_count,  # Spares the frame a count.
        "open_runs": runs.open().count(),
        "failed_runs": retryable(runs.filter(status=Run.Status.FAILED)).count(),
        "worker_state": worker_state(),
        "is_live": is_live(course),
        "has_students": course.learners.students().exists,
    }
    return render(
        request, "workspace/review/queue.html", context, title=_("Review"), course=course, tab="review"
    )


@require_http_methods(["GET", "HEAD", "POST"])
@course_page
def claims(request: Request, course: Course) -> HttpResponse:
    """List the waiting claims of "I already know this". A POST accepts or declines the selected ones."""
    form = VerdictForm(request.POST if request.method == "POST" else None)
    waiting = claims_in(course)
    waiting_ids = list(waiting.values_list("pk", flat=True))
    if form.is_valid():
        decided = decide_claims(course, form.ids.intersection(waiting_ids), accept=form.is_yes)
        if form.is_yes:
            done = ngettext("Accepted %(count)d claim.", "Accepted %(count)d claims.", decided)
        else:
            done = ngettext("Declined %(count)d claim.", "Declined %(count)d claims.", decided)
        _report_count(request, messages.SUCCESS, done, decided)
        gone = len(form.ids) - decided
        no_longer_waiting = ngettext(
            "%(count)d claim no longer waited.", "%(count)d claims no longer waited.", gone
        )
        _report_count(request, messages.WARNING, no_longer_waiting, gone)
        return redirect("admin:course_claims" if waiting.exists() else "admin:course_review", course.pk)

    context = {
        "form": form,
        "page": paginate(request, waiting, CLAIMS_PER_PAGE),
        "everything": joined_ids(waiting_ids),
        "claim_count": len(waiting_ids),
    }
    title = _("“I already know this”")
    return render(request, "workspace/review/claims.html", context, title=title, course=course, tab="review")


def decide_paths(request: Request, course: Course, form: VerdictForm) -> int:
    """Approve or reject the paths that a valid form selects, and return how many were decided.

    Only this course's waiting paths are touched. The outcome is reported in messages.
    """
    waiting_ids = form.ids.intersection(waiting_in(course).values_list("pk", flat=True))
    decide = approve_paths if form.is_yes else reject_paths
    decided, stale, _gone = decide(waiting_ids, actor=request.user, note=form.cleaned_data["note"])
    if form.is_yes:
        done = ngettext(
            "Approved and published %(count)d path.", "Approved and published %(count)d paths.", decided
        )
    else:
        done = ngettext("Rejected %(count)d path.", "Rejected %(count)d paths.", decided)
    _report_count(request, messages.SUCCESS, done, decided)
    outdated = ngettext(
        "%(count)d path was not approved: the course or the student’s situation has changed since.",
        "%(count)d paths were not approved: the course or the students’ situations have changed since.",
        stale,
    )
    _report_count(request, messages.WARNING, outdated, stale)
    gone = len(form.ids) - decided - stale
    no_longer_waiting = ngettext(
        "%(count)d path was left alone: someone had decided on it, or a newer one had taken its place.",
        "%(count)d paths were left alone: someone had decided on them, or newer ones had taken their place.",
        gone,
    )
    _report_count(request, messages.WARNING, no_longer_waiting, gone)
    return decided


def _report_count(request: Request, level: int, sentence: str, count: int) -> None:
    """Add a message with `count` filled in, unless the count is zero."""
    if count:
        messages.add_message(request, level, sentence % {"count": count})


def _cards(
    request: Request, course: Course, shown: Mapping[str, list[int]], ids: Mapping[str, list[int]]
) -> list[CauseCard]:
    """Return a card for each cause, with a row for each of the paths that are `shown` of it."""
    snapshot = snapshot_of(course)
    described = describe([pk for pks in shown.values() for pk in pks], course, snapshot)
    ticked, warned = selected_ids(request.POST), warning_counts(course)
    cards = []
    for cause, pks in shown.items():
        rows = [_row(described[pk], snapshot, is_ticked=pk in ticked) for pk in pks if pk in described]
        is_posted = request.POST.get("cause") == cause
        form = VerdictForm(request.POST if is_posted else None, auto_id=f"{cause}_%s")
        cards.append(
            CauseCard(
                Path.Cause(cause),
                len(ids[cause]),
                warned.get(cause, 0),
                why_waiting(cause),
                joined_ids(ids[cause]),
                rows,
                form,
            )
        )
    return cards


def _row(waiting: WaitingRow, snapshot: Snapshot, *, is_ticked: bool) -> QueueRow:
    sentences = sentences_for(waiting.differences, snapshot)
    if waiting.is_first:
        count = len(waiting.path.plan.outline)
        first = ngettext("A first path, of %(count)d unit.", "A first path, of %(count)d units.", count)
        sentences.insert(0, first % {"count": count})
    warning = ""
    if waiting.warnings:
        warning = reason_html(waiting.warnings[0], snapshot.curriculum, lambda _code: None)
    return QueueRow(waiting.path, sentences, warning, max(len(waiting.warnings) - 1, 0), is_ticked)


urlpatterns = [
    path("courses/<int:course_id>/review/", review, name="course_review"),
    path("courses/<int:course_id>/review/claims/", claims, name="course_claims"),
]
