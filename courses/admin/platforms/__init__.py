"""The LMSs that launch Coursepath, the keys that sign for it, and a course's link to one of their courses."""

from . import course_link, registrations

urlpatterns = [*registrations.urlpatterns, *course_link.urlpatterns]
