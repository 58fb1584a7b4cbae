"""The package, installed away from the checkout."""

import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path
from urllib.request import urlopen

import pytest

from tests.conftest import CHECKOUT

SOURCES = ["config", "courses", "sequencer", "templates", "pyproject.toml", "README.md", "LICENSE"]


def run(*command, **options):
    result = subprocess.run([*map(str, command)], capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr


def install(what, folder):
    """Into a new environment that borrows only the dependencies, so that the test needs no network."""
    venv.create(folder)
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--no-build-isolation"]
    run(*pip, "--ignore-installed", "--prefix", folder, what)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    script = folder / "bin" / "coursepath"
    script.write_text(script.read_text().replace(sys.executable, str(folder / "bin" / "python"), 1))
    return packages


def files_in(packages):
    found = (file for top in SOURCES[:3] for file in (packages / top).rglob("*") if file.is_file())
    return {
        file.relative_to(packages): file.read_bytes() for file in found if "__pycache__" not in file.parts
    }


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, CHECKOUT)  # by way of the sdist
    return next(folder.glob("*.whl"))


def test_the_wheel_serves_the_demo_with_its_templates_and_static_files(wheel, site):
    packages = install(wheel, site.folder / "environment")
    site.program = str(site.folder / "environment" / "bin" / "coursepath")
    server = site.serve("--demo")
    assert site.ask("import courses; print(courses.__file__)").startswith(str(packages))

    for route in ("/accounts/login/", "/admin/"):
        with urlopen(server.url + route) as page:
            assets = re.findall(r'(?:href|src)="(/static/[^"]+)"', page.read().decode())
        assert assets
        for asset in assets:
            with urlopen(server.url + asset) as answer:
                assert answer.read()


def test_a_git_url_installs_the_same_files_as_the_wheel(wheel, tmp_path):
    if not shutil.which("git"):
        pytest.skip("git is not installed.")
    repository = tmp_path / "repository"
    run("git", "init", "--quiet", repository)
    git = [
        "git",
        "--git-dir",
        repository / ".git",
        "-c",
        "user.name=Test",
        "-c",
        "user.email=test@example.org",
    ]
    run(*git, "add", *SOURCES, ".gitignore", cwd=CHECKOUT)
    run(*git, "commit", "--quiet", "--no-gpg-sign", "--message", "The checkout as it is", cwd=CHECKOUT)

    from_git = files_in(install(f"git+{repository.as_uri()}", tmp_path / "from-git"))
    assert from_git == files_in(install(wheel, tmp_path / "from-wheel"))
    assert Path("courses/templates/admin/login.html") in from_git
