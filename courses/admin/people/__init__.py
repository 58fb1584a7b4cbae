"""Who teaches, who studies, and how they get in."""

from . import accounts, enrolling, instructors, links

urlpatterns = [*accounts.urlpatterns, *enrolling.urlpatterns, *instructors.urlpatterns, *links.urlpatterns]
