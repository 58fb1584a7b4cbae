"""Who teaches, who studies, and how they get in."""

from . import accounts, enrolling, erasing, instructors, links

urlpatterns = [
    *accounts.urlpatterns,
    *enrolling.urlpatterns,
    *erasing.urlpatterns,
    *instructors.urlpatterns,
    *links.urlpatterns,
]
