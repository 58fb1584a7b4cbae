"""My courses, my path, and About me."""

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from courses.display.situation import SituationForm
from courses.display.timeline import by_cause, weeks_of
from courses.models import Learner
from courses.services.access import enrolments_of
from courses.services.curricula import snapshot_of
from courses.services.news import dismiss_changes, status_of, what_changed
from courses.services.outlook import Outlook
from courses.services.runs import refresh_path
from courses.services.self_service import answers_of, save_answers
from sequencer.curriculum.findings import InvalidInput

from .pages import own_course, render_page

_SECONDS_BETWEEN_POLLS = {"planning": 1, "delayed": 5, "waiting": 15}


class _SeenForm(forms.Form):
    version = forms.IntegerField()


@require_safe
@never_cache
@login_required
def home(request: HttpRequest) -> HttpResponse:
    learners = enrolments_of(request.user).order_by("-enrolled_at")
    return render(request, "student/home.html", {"outlooks": [Outlook(learner) for learner in learners]})


@require_safe
@own_course
def my_path(request: HttpRequest, learner: Learner) -> HttpResponse:
    # The status is read first: should a run end in between, the page asks once more and misses nothing.
    status = status_of(learner)
    stamp = f"{status.stage}-{status.claims}"
    if getattr(request, "htmx", False) and request.GET.get("unless") == stamp:
        return HttpResponse(status=204)
    outlook, changed = Outlook(learner), what_changed(learner)
    stage = "waiting" if status.claims and status.stage not in _SECONDS_BETWEEN_POLLS else status.stage
    return render_page(
        request,
        learner,
        "path",
        outlook=outlook,
        status=status,
        stamp=stamp,
        poll_seconds=_SECONDS_BETWEEN_POLLS.get(stage),
        weeks=weeks_of(outlook.planned, outlook.today),
        changed=changed,
        changes=by_cause(changed.changes) if changed else (),
    )


@require_POST
@own_course
def catch_up(request: HttpRequest, learner: Learner) -> HttpResponse:
    refresh_path(learner)
    messages.success(request, gettext("What is left of your path will start from today."))
    return redirect("my_path", learner.course_id)


@require_POST
@own_course
def dismiss(request: HttpRequest, learner: Learner) -> HttpResponse:
    form = _SeenForm(request.POST)
    if form.is_valid():
        dismiss_changes(learner, form.cleaned_data["version"])
    return redirect("my_path", learner.course_id)


@require_http_methods(["GET", "HEAD", "POST"])
@own_course
def about_me(request: HttpRequest, learner: Learner) -> HttpResponse:
    form = SituationForm(
        request.POST if request.method == "POST" else None,
        curriculum=snapshot_of(learner.course).curriculum,
        today=learner.course.today(),
        current=answers_of(learner),
    )
    if form.is_valid():
        try:
            changed = save_answers(learner, form.situation())
        except InvalidInput as refusal:
            form.add_error(None, str(refusal))
        else:
            messages.success(
                request, gettext("Saved.") if changed else gettext("Saved. Nothing has changed.")
            )
            return redirect("my_path", learner.course_id)
    return render_page(request, learner, "about", form=form, status=status_of(learner))
