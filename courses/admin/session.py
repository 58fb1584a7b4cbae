"""The pages for signing in to the workspace, signing out, and changing one's password."""

from allauth.decorators import rate_limit
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.views import LogoutView
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from courses.signin.entering import SignIn
from courses.signin.passwords import ChangePasswordForm, needs_passwords

from .pages import Request, render
from .site import site


def sign_in(request: HttpRequest) -> HttpResponseBase:
    context = site.each_context(request) | {"title": _("Sign in")}
    view = SignIn.as_view(template_name="admin/login.html", next_page="admin:index", extra_context=context)
    return view(request)


@sensitive_post_parameters()
@require_http_methods(["GET", "POST"])
@needs_passwords
@rate_limit(action="change_password")  # type: ignore[untyped-decorator]
def change_password(request: Request) -> HttpResponse:
    form = ChangePasswordForm(request.user, request.POST if request.method == "POST" else None)
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        messages.success(request, _("Your password is changed."))
        return redirect("admin:index")
    return render(request, "admin/change_password.html", {"form": form}, title=_("Change your password"))


urlpatterns = [
    path("login/", sign_in, name="login"),
    path("logout/", LogoutView.as_view(next_page="admin:login"), name="logout"),
    path("password/", change_password, name="password_change"),
]
