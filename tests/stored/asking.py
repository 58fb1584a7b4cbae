"""Runs `sample_site` against a site's database."""

import json

from tests.conftest import CHECKOUT

_IMPORT = f"import sys; sys.path.append({str(CHECKOUT)!r}); from tests.stored.sample_site import *; "


def succeed(site, *arguments):
    result = site.run(*arguments)
    assert result.returncode == 0, result.stderr
    return result.stdout


def furnish(site):
    succeed(site, "migrate")
    site.ask(_IMPORT + "furnish()")


def contents_of(site):
    return json.loads(site.ask(_IMPORT + "print_contents()"))
