"""The workspace's first page."""

from django.http import HttpResponse
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from courses.services.access import courses_managed_by

from .pages import Request, render


@require_safe
def home(request: Request) -> HttpResponse:
    context = {"courses": courses_managed_by(request.user)}
    return render(request, "workspace/home/home.html", context, title=_("My courses"))


urlpatterns = [path("", home, name="index")]
