"""The commands of docs/api.md, run as they are written."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.conftest import CHECKOUT


def test_the_walkthrough_prints_what_it_says(site):
    if not all(map(shutil.which, ["bash", "curl", "jq"])):
        pytest.skip("The walkthrough needs bash, curl and jq.")
    script = "".join(re.findall(r"```sh\n(.*?)```", (CHECKOUT / "docs/api.md").read_text(), re.DOTALL))
    assert site.run("adduser", "instructor").returncode == 0
    script = script.replace("http://127.0.0.1:8000", site.serve().url)
    search_path = os.pathsep.join([str(Path(site.program).parent), os.environ["PATH"]])
    result = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", script],
        env=site.environment | {"PATH": search_path, "no_proxy": "127.0.0.1"},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    assert result.stdout.splitlines() == re.findall(r"^# (.*)", script, re.MULTILINE)
