import html
import re

import pytest
from django.urls import reverse
from django.utils.html import strip_tags


class Desk:
    """The owner's way round one course. Requests follow redirects, and `text` is what the page says."""

    def __init__(self, client, course):
        self.client, self.course = client, course

    def address(self, name, *rows, **query):
        return reverse(f"admin:{name}", args=[self.course.pk, *(row.pk for row in rows)], query=query)

    def get(self, name, *rows, **query):
        return self._read(self.client.get(self.address(name, *rows, **query), follow=True))

    def post(self, name, *rows, **data):
        return self._read(self.client.post(self.address(name, *rows), data, follow=True))

    def poll(self, name, *rows):
        return self.client.get(self.address(name, *rows), headers={"HX-Request": "true"})

    def _read(self, response):
        assert response.status_code == 200
        main = re.search(r"<main.*</main>", response.content.decode(), re.DOTALL)[0]
        response.text = " ".join(html.unescape(strip_tags(main)).split())
        return response


@pytest.fixture
def desk(client, course, owner):
    client.force_login(owner, "django.contrib.auth.backends.ModelBackend")
    return Desk(client, course)
