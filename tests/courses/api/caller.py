"""Calls the API with a key, as an LMS would."""

import json
from functools import partialmethod

from django.test import Client


class Caller:
    def __init__(self, key, base="/api/v1/"):
        self.key, self.base, self.client = key, base, Client(enforce_csrf_checks=True)

    def call(self, method, address="", body=None, **headers):
        data = body if isinstance(body, bytes) else b"" if body is None else json.dumps(body).encode()
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        if self.key:
            headers["Authorization"] = f"Bearer {self.key}"
        address = address if address.startswith(("/", "http")) else self.base + address
        return self.client.generic(method.upper(), address, data, "application/json", headers=headers)

    get = partialmethod(call, "get")
    put = partialmethod(call, "put")
    post = partialmethod(call, "post")
    patch = partialmethod(call, "patch")
    delete = partialmethod(call, "delete")

    def read(self, address=""):
        response = self.get(address)
        assert response.status_code == 200, response.content
        return response.json()

    def listed(self, address, key):
        return [row[key] for row in self.read(address)["results"]]


def refusal(response, status):
    """The problem that the response holds, once it is seen to have the one shape."""
    assert response.status_code == status, response.content
    assert response["Content-Type"] == "application/problem+json"
    problem = response.json()
    assert list(problem) == ["type", "title", "status", "detail", "errors"]
    assert problem["status"] == status
    return problem
