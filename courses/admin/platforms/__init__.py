"""The pages for LMSs: registrations, keys and tokens, and a course's link to an LMS course."""

from . import course_link, following, registrations, tokens

urlpatterns = [
    *registrations.urlpatterns,
    *tokens.urlpatterns,
    *course_link.urlpatterns,
    *following.urlpatterns,
]
