"""The routes of the student's pages."""

from django.urls import include, path

from . import board, downloads, joining, mail, marking, units
from . import path as paths
from .map import my_map

_course = [
    path("", paths.my_path, name="my_path"),
    path("about/", paths.about_me, name="about_me"),
    path("catch-up/", paths.catch_up, name="catch_up"),
    path("move-up/", paths.move_up, name="move_up"),
    path("changes/dismiss/", paths.dismiss, name="dismiss_changes"),
    path("declined/dismiss/", paths.dismiss_declined, name="dismiss_declined"),
    path("terms/", board.my_terms, name="my_terms"),
    path("what-if/", board.what_if, name="what_if"),
    path("units/<int:unit_id>/drop/", board.try_dropping, name="try_dropping"),
    path("units/<int:unit_id>/drop/undo/", board.try_undoing_drop, name="try_undoing_drop"),
    path("map/", my_map, name="my_map"),
    path("units/", units.my_units, name="my_units"),
    path("units/<int:unit_id>/", units.my_unit, name="my_unit"),
    path("units/<int:unit_id>/done/", marking.mark_done, name="mark_done"),
    path("units/<int:unit_id>/undo/", marking.undo_done, name="undo_done"),
    path("units/<int:unit_id>/not-passed/", marking.report_failure, name="report_failure"),
    path("units/<int:unit_id>/not-passed/undo/", marking.undo_failure, name="undo_failure"),
    path("take-along/", downloads.take_along, name="take_along"),
    path("calendar.ics", downloads.calendar_download, name="calendar_download"),
    path("calendar/subscribe/", downloads.subscribe, name="calendar_subscribe"),
    path("calendar/revoke/", downloads.revoke, name="calendar_revoke"),
]

urlpatterns = [
    path("", paths.home, name="home"),
    path("courses/<int:course_id>/", include(_course)),
    path("join/<slug:token>/", joining.join, name="join"),
    path("calendar/<slug:token>.ics", downloads.calendar_feed, name="calendar_feed"),
    path("accounts/mail/", mail.mail_preferences, name="mail_preferences"),
    path("unsubscribe/<slug:token>/<slug:kind>/", mail.unsubscribe, name="unsubscribe"),
    path("accounts/my-data.json", downloads.my_data, name="my_data"),
]
