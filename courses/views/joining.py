"""A course's join link: the only way to sign up."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.forms import UserCreationForm, UsernameField
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from courses.models import Course
from courses.services.accounts.access import enrolments_of
from courses.services.accounts.names import is_plain_name
from courses.services.accounts.users import NameTaken
from courses.services.student.self_service import JoinRefused, join_course, sign_up, was_merged, was_taken_off
from courses.signin.entering import sign_in
from courses.signin.my_account import send_verification
from courses.signin.passwords import PlainPasswordHelp
from courses.signin.proxies import client_address
from courses.signin.rate_limits import count_attempt


class SignUpForm(PlainPasswordHelp, UserCreationForm):  # type: ignore[type-arg]
    """The form with which a new student makes an account."""

    class Meta:
        model = User
        fields = ["first_name", "last_name", "username", "email"]
        field_classes = {"username": UsernameField}
        help_texts = {
            "username": _("You sign in with this. Letters, digits and @ . + - _ only."),
            "email": _("Once it is verified, you can sign in and reset your password with it."),
        }

    def clean(self) -> None:
        super().clean()
        for name in ("first_name", "last_name", "email"):
            if not is_plain_name(self.cleaned_data.get(name, "")):
                self.add_error(name, _("This cannot hold control characters."))


@require_http_methods(["GET", "HEAD", "POST"])
@sensitive_post_parameters()
@never_cache
def join(request: HttpRequest, token: str) -> HttpResponse:
    """Serve a join link: enrol the signed-in user, or sign up a new one."""
    course = Course.objects.filter(join_token=token, archived_at=None).first()
    try:
        if course and isinstance(request.user, User):
            return _join_as(request, course, request.user)
        if course:
            return _sign_up(request, course)
    except JoinRefused:
        pass
    return render(request, "registration/join_closed.html", status=404)


def _join_as(request: HttpRequest, course: Course, user: User) -> HttpResponse:
    if enrolments_of(user).filter(course=course).exists():
        return redirect("my_path", course.pk)
    if was_taken_off(course, user):
        return render(request, "registration/join_closed.html", {"taken_off": True}, status=403)
    if was_merged(course, user):
        return render(request, "registration/join_closed.html", {"merged": True}, status=403)
    if request.method != "POST":
        return render(request, "registration/join.html", {"course": course})
    join_course(course, user)
    _welcome(request, course)
    return redirect("about_me", course.pk)


def _sign_up(request: HttpRequest, course: Course) -> HttpResponse:
    template = "registration/join.html"
    if not settings.HAS_PASSWORDS:
        return render(request, template, {"course": course})
    form = SignUpForm(request.POST if request.method == "POST" else None)
    context = {"course": course, "form": form}
    if not form.is_valid():
        return render(request, template, context)
    if not count_attempt(request, action="signup", key=f"{course.join_token} {client_address(request)}"):
        form.add_error(
            None, _("Too many people have just signed up from this network. Please try again later.")
        )
        return render(request, template, context, status=429)
    user = form.save(commit=False)
    try:
        sign_up(course, user)
    except NameTaken:
        form.add_error("username", user.unique_error_message(User, ["username"]))
        return render(request, template, context)
    response = sign_in(request, user, reverse("about_me", args=[course.pk]))
    _welcome(request, course)
    if user.email and settings.HAS_MAIL_SERVER:
        send_verification(request, user, user.email)
    return response


def _welcome(request: HttpRequest, course: Course) -> None:
    messages.success(request, gettext("Welcome! You have joined %(course)s.") % {"course": course})
