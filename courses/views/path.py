"""The pages "My courses", "My path" and "About me"."""

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from courses.display.learner_form import LearnerForm
from courses.display.timeline import by_cause, is_all_past, weeks_of
from courses.models import Learner
from courses.services.accounts.access import enrolments_of
from courses.services.connector.polling import request_student_results
from courses.services.languages import in_words
from courses.services.runs.scheduling import move_dates_up, refresh_path
from courses.services.store.curricula import snapshot_of
from courses.services.store.self_marking import MarkingPolicy
from courses.services.student.feedback import Shortcut, setbacks_of, shortcuts_of
from courses.services.student.notices import (
    Status,
    declined_claims,
    dismiss_changes,
    dismiss_declined_claims,
    status_of,
    what_changed,
)
from courses.services.student.overview import StudentOverview
from courses.services.student.self_service import answers_of, fixed_progress, save_answers
from sequencer.curriculum.findings import InvalidInput

from .board import board_context
from .pages import own_course, render_page

_MAX_SHOWN = 100


class _SeenForm(forms.Form):
    version = forms.IntegerField()


class _DeclinedSeenForm(forms.Form):
    seen = forms.IntegerField()


@require_safe
@never_cache
@login_required
def home(request: HttpRequest) -> HttpResponse:
    """Show the student's courses, the most recently joined first."""
    learners = enrolments_of(request.user).order_by("-enrolled_at")
    context = {
        "overviews": [StudentOverview(learner) for learner in learners if not learner.course.archived_at],
        "archived": [learner for learner in learners if learner.course.archived_at],
    }
    return render(request, "student/home.html", context)


@require_safe
@own_course
def my_path(request: HttpRequest, learner: Learner) -> HttpResponse:
    """Show the student's path.

    A long one shows only its next weeks and the units done last, unless `?all` asks for the whole.
    """
    htmx = getattr(request, "htmx", None)
    # On opening the page, and on coming back to its tab from an activity, but not on each of its polls.
    asks_lms = (not htmx or htmx.trigger == "check-lms") and request_student_results(learner)
    status = status_of(learner)
    # The page polls with the stamp of the status that it shows, and gets nothing until that changes.
    stamp = "-".join(map(str, status))
    if htmx and request.GET.get("unless") == stamp:
        return HttpResponse(status=204)
    overview, changed = StudentOverview(learner), what_changed(learner)
    limit = overview.total if "all" in request.GET else _MAX_SHOWN
    weeks = weeks_of(overview.planned, overview.curriculum, overview.today, max_entries=limit)
    done, unplaced = overview.done[-limit:], overview.unplaced[:limit]
    shortcuts, by_terms = shortcuts_of(overview), board_context(overview)
    return render_page(
        request,
        learner,
        "board" if by_terms else "path",
        page="path",
        **by_terms,
        overview=overview,
        status=status,
        stamp=stamp,
        asks_lms=asks_lms,
        poll_seconds=None if learner.course.archived_at else _seconds_between_polls(status),
        done=done,
        unplaced=unplaced,
        weeks=weeks,
        is_all_past=is_all_past(overview.planned, overview.today),
        not_shown=overview.total - len(done) - len(unplaced) - sum(len(week.entries) for week in weeks),
        declined=declined_claims(learner),
        setbacks=[setback for setback in setbacks_of(overview) if setback.is_retaken or setback.to_review],
        shortcuts=_newest(shortcuts, overview),
        units_saved=[unit for shortcut in shortcuts for unit in shortcut.saved],
        changed=changed,
        changes=by_cause(changed.changes) if changed else (),
    )


def _newest(shortcuts: list[Shortcut], overview: StudentOverview) -> list[Shortcut]:
    """Keep the shortcuts that are still news: nothing but pre-tests has been completed since."""
    recent = set()
    for entry in reversed(overview.done):
        if not entry.unit.tests_out:
            break
        recent.add(entry.unit.code)
    return [shortcut for shortcut in shortcuts if shortcut.pre_test.code in recent]


def _seconds_between_polls(status: Status) -> int | None:
    """Return how often the page should ask for a new status, or None if no change is expected."""
    if status.stage == "planning" or status.is_updating or status.is_checking:
        return 1
    if status.stage == "delayed":
        return 5
    if status.stage == "waiting" or status.claims:
        return 15
    return None


@require_POST
@own_course
def catch_up(request: HttpRequest, learner: Learner) -> HttpResponse:
    """Ask for the rest of the path to be dated from today. The baseline stays."""
    refresh_path(learner)
    return _report_new_dates(request, learner)


@require_POST
@own_course
def move_up(request: HttpRequest, learner: Learner) -> HttpResponse:
    """Ask for dates from today even if the student is ahead, and accept their finish as the baseline."""
    move_dates_up(learner)
    return _report_new_dates(request, learner)


def _report_new_dates(request: HttpRequest, learner: Learner) -> HttpResponse:
    """Say on which day the rest of the path will start, and return to it."""
    today, starts = learner.course.today(), learner.course.starts
    if learner.start and learner.start > today:
        messages.info(request, gettext("Your start date is still to come. You can change it in About me."))
    elif starts and starts > today:
        messages.info(
            request, gettext("The class has not started yet, so your dates begin on its first day.")
        )
    elif StudentOverview(learner).expects_dates:
        messages.success(request, gettext("What is left of your path will start from today."))
    return redirect("my_path", learner.course_id)


@require_POST
@own_course
def dismiss(request: HttpRequest, learner: Learner) -> HttpResponse:
    """Dismiss the notice of what changed in the path."""
    form = _SeenForm(request.POST)
    if form.is_valid():
        dismiss_changes(learner, form.cleaned_data["version"])
    return redirect("my_path", learner.course_id)


@require_POST
@own_course
def dismiss_declined(request: HttpRequest, learner: Learner) -> HttpResponse:
    """Dismiss the notice of declined claims."""
    form = _DeclinedSeenForm(request.POST)
    if form.is_valid():
        dismiss_declined_claims(learner, form.cleaned_data["seen"])
    return redirect("my_path", learner.course_id)


@require_http_methods(["GET", "HEAD", "POST"])
@own_course
def about_me(request: HttpRequest, learner: Learner) -> HttpResponse:
    """Show and save the form in which a student gives what they know, their goals and their pace."""
    curriculum = snapshot_of(learner.course).curriculum
    form = LearnerForm(
        request.POST if request.method == "POST" else None,
        curriculum=curriculum,
        today=learner.course.today(),
        current=answers_of(learner),
        done=fixed_progress(learner),
        to_confirm=MarkingPolicy(learner.course).to_confirm(curriculum.visible.unit_by_code),
    )
    if form.is_valid():
        try:
            changed = save_answers(learner, form.learner_state())
        except InvalidInput as refusal:
            form.add_error(None, in_words(refusal))
        else:
            messages.success(
                request, gettext("Saved.") if changed else gettext("Saved. Nothing has changed.")
            )
            return redirect("my_path", learner.course_id)
    return render_page(request, learner, "about", form=form, status=status_of(learner))
