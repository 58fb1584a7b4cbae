"""The pages for results: the course's overview, recording and undoing them, and uploading a gradebook."""

from . import overview, recording, uploading

urlpatterns = [route for topic in (overview, recording, uploading) for route in topic.urlpatterns]
