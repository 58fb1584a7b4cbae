"""What connects an instructor's courses to other systems. Keys and webhooks are their owner's alone."""

from . import keys, webhooks

urlpatterns = [*keys.urlpatterns, *webhooks.urlpatterns]
