"""API keys and webhooks."""

from courses.models import Delivery, Event, Webhook
from courses.services.accounts.api_keys import create_api_key
from tests.courses.routes.table import Access, Route


def _key(world):
    return {"key_id": create_api_key(world.owner, world.course.title, course=world.course)[0].pk}


def _delivery(world):
    webhook = Webhook.objects.create(
        owner=world.owner, course=world.course, url=f"http://127.0.0.1/{world.owner}", events=Event.values
    )
    delivery = Delivery.objects.create(
        webhook=webhook, course=world.course, learner=world.learner, event=Event.RUN_FAILED, payload="{}"
    )
    return {"webhook_id": webhook.pk, "delivery_id": delivery.pk}


def _webhook(world):
    return {"webhook_id": _delivery(world)["webhook_id"]}


def _after(make):
    """For a list, which has no URL arguments, but must have a row that could leak."""
    return lambda world: make(world) and {}


ROUTES = [
    Route(
        "admin:api_keys",
        Access.INSTRUCTORS,
        post=200,
        arguments=_after(_key),
        data=lambda world: {"name": "New", "course": world.course.pk},
    ),
    Route("admin:api_key_revoke", Access.OWNER, get=405, post=302, arguments=_key),
    Route(
        "admin:webhooks",
        Access.INSTRUCTORS,
        post=200,
        arguments=_after(_webhook),
        data=lambda world: {"course": world.course.pk},
    ),
    Route("admin:webhook", Access.OWNER, arguments=_webhook),
    Route("admin:webhook_pause", Access.OWNER, get=405, post=302, arguments=_webhook),
    Route("admin:webhook_new_secret", Access.OWNER, get=405, post=302, arguments=_webhook),
    Route("admin:webhook_delete", Access.OWNER, get=405, post=302, arguments=_webhook),
    Route("admin:webhook_resend", Access.OWNER, get=405, post=302, arguments=_webhook),
    Route("admin:delivery_resend", Access.OWNER, get=405, post=302, arguments=_delivery),
]
