"""The routes under /lti/."""

from django.urls import path

from . import choosing, following, launching, registering

app_name = "lti"
urlpatterns = [
    path("login/", launching.login, name="login"),
    path("cookies/", launching.cookies, name="cookies"),
    path("launch/", launching.launch, name="launch"),
    path("jwks/", launching.key_set, name="key_set"),
    path("register/<slug:token>/", registering.register, name="register"),
    path("choose/<int:lms_course_id>/", choosing.choose, name="choose"),
    path("choose/<int:lms_course_id>/follow/", following.follow, name="follow"),
    path("choose/<int:lms_course_id>/account/", choosing.connect, name="connect"),
]
