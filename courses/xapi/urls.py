"""The xAPI routes, relative to /xapi/. The standard gives them no closing slash, but one does no harm."""

from django.urls import path, re_path

from . import views

app_name = "xapi"
urlpatterns = [
    re_path(r"^statements/?$", views.Statements.as_view(), name="statements"),
    path("about", views.about, name="about"),
]
