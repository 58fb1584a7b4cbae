"""The pages that follow a whole class: who needs attention, who has done what, and changes for many."""

from . import overview

urlpatterns = [route for topic in (overview,) for route in topic.urlpatterns]
