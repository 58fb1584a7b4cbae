"""The pages for API keys, webhooks and xAPI, which connect an instructor's courses to other systems.

Only its owner sees a key, a webhook, or a key's statements.
"""

from . import keys, statements, webhooks

urlpatterns = [*keys.urlpatterns, *webhooks.urlpatterns, *statements.urlpatterns]
