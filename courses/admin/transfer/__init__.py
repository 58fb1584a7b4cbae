"""Bringing a course in from a file, and taking it out as one."""

from . import exporting, importing

urlpatterns = [*importing.urlpatterns, *exporting.urlpatterns]
