"""Calls a running site's API over loopback."""

import requests


class Lms:
    def __init__(self, site_url, key, course="web", **headers):
        self.base = f"{site_url}/api/v1/courses/{course}/"
        self.headers = {"Authorization": f"Bearer {key}", **headers}

    def send(self, method, address="", body=None, *, timeout=60):
        with requests.Session() as session:
            session.trust_env = False
            return session.request(
                method,
                self.base + address,
                json=body,
                headers=self.headers,
                timeout=timeout,
                allow_redirects=False,
            )

    def call(self, method, address="", body=None, **options):
        """The body of an answer that must be a success."""
        response = self.send(method, address, body, **options)
        assert response.status_code in (200, 201, 202, 204), response.text
        return response.json() if response.content else None

    def read(self, address=""):
        return self.call("GET", address)

    def listed(self, address):
        return self.read(address)["results"]
