"""The pages for generating paths, reviewing them, and following the class."""

from . import downloads, extensions, history, merging, paths, preview, queue, runs, students

urlpatterns = [
    route
    for topic in (queue, paths, downloads, history, runs, students, extensions, merging, preview)
    for route in topic.urlpatterns
]
