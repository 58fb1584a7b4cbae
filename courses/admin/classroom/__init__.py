"""The pages that follow a whole class: who needs attention, who has done what, and changes for many."""

from . import bulk, course_state, overview, progress

urlpatterns = [route for topic in (overview, progress, bulk, course_state) for route in topic.urlpatterns]
