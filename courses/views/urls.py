"""The routes of the student's pages."""

from django.urls import URLPattern

urlpatterns: list[URLPattern] = []
