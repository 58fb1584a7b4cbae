"""The instructor's pages of a course with terms: moving a unit, and the demand for each unit."""

from . import demand, moves

urlpatterns = [*demand.urlpatterns, *moves.urlpatterns]
