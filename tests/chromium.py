"""Fixtures that drive the Chromium found on this machine. Tests that use them skip where there is none."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

_WHOLE = ("chromium", "chromium-browser", "google-chrome")
# The headless shell takes a third less time, but reads no settings from a profile.
_NAMES = {"launch": ("chromium-headless-shell", *_WHOLE), "launch_persistent_context": _WHOLE}


def _executable(way):
    found = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _NAMES[way])), None)
    return found or pytest.skip("No Chromium is on the PATH: install it, or set CHROMIUM to its executable.")


@pytest.fixture(scope="module")
def chromium():
    """Calls one of Playwright's ways to start it, by name."""
    _executable("launch")
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        # Playwright runs an event loop in this thread, which Django would take for async code.
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        yield lambda way, *arguments: getattr(playwright.chromium, way)(
            *arguments, executable_path=_executable(way), args=["--disable-quic", "--disable-gpu"]
        )


@pytest.fixture(scope="module")
def browser(chromium):
    return chromium("launch")


@pytest.fixture
def open_page(browser):
    """Opens a page in a new profile. A script error or a blocked resource fails the test."""
    contexts, errors = [], []

    def note_violation(message):
        if "Content Security Policy" in message.text:
            errors.append(message.text)

    def open_one(**context_options):
        contexts.append(browser.new_context(**context_options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: errors.append(error.stack or str(error)))
        page.on("console", note_violation)
        return page

    yield open_one
    for context in contexts:
        context.close()
    assert errors == [], "\n".join(errors)


@pytest.fixture
def page(open_page):
    return open_page()
