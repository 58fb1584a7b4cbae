"""Settings of the student's pages."""

from pathlib import Path

from csp.constants import NONE, SELF

# One set of translations, also for the sentences of the templates and of the engine.
LOCALE_PATHS = [Path(__file__).resolve().parent.parent / "courses" / "locale"]

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [NONE],
        "script-src": [SELF],
        "style-src": [SELF],
        "img-src": [SELF],
        "font-src": [SELF],
        "connect-src": [SELF],
        "form-action": [SELF],
        "base-uri": [NONE],
        "frame-ancestors": [NONE],
    }
}
