"""The container files: read as text, and their commands started as plain processes. No image is built."""

import re
import secrets
import signal
import subprocess
import sys
from pathlib import Path

import requests
import yaml

from tests.conftest import CHECKOUT
from tests.processes import wait_for
from tests.servers import Postgres, Redis, free_port, running
from tests.whole.lms import Lms

COMPOSE_TEXT = (CHECKOUT / "docker-compose.yml").read_text()
COMPOSE = yaml.safe_load(COMPOSE_TEXT)
SERVICES = COMPOSE["services"]
DOCKERFILE = (CHECKOUT / "Dockerfile").read_text()
LASTING = ("web", "worker", "sweeper")
PUBLIC = "https://paths.example.edu"


def test_every_lasting_service_is_checked_and_restarted_and_waits_for_the_one_migration():
    assert set(SERVICES) == {*LASTING, "migrate", "postgres", "redis"}
    for name in (*LASTING, "postgres", "redis"):
        assert SERVICES[name]["healthcheck"]["test"] and SERVICES[name]["restart"] == "unless-stopped"
    for name in LASTING:
        assert SERVICES[name]["depends_on"]["migrate"] == {"condition": "service_completed_successfully"}
    mounted = {volume.partition(":")[0] for each in SERVICES.values() for volume in each.get("volumes", ())}
    assert mounted == set(COMPOSE["volumes"]) == {"data", "postgres"}


def test_no_secret_has_a_default_and_only_the_web_port_is_published_to_this_machine():
    assert set(re.findall(r"\$\{(\w+)(..)", COMPOSE_TEXT)) == {
        (name, ":?") for name in ("COURSEPATH_URL", "COURSEPATH_SECRET_KEY", "POSTGRES_PASSWORD")
    }
    assert not re.search("SECRET|PASSWORD", DOCKERFILE)
    assert [port for each in SERVICES.values() for port in each.get("ports", ())] == ["127.0.0.1:8000:8000"]


def test_the_image_copies_only_files_that_exist_and_does_not_run_as_root():
    copied = {name for line in re.findall(r"^COPY ([^-].*) \S+$", DOCKERFILE, re.M) for name in line.split()}
    assert copied == set(re.findall(r"^!(.*)", (CHECKOUT / ".dockerignore").read_text(), re.M))
    assert all((CHECKOUT / name).exists() for name in copied)
    assert re.findall(r"^USER (.*)", DOCKERFILE.rpartition("FROM ")[2], re.M) == ["coursepath"]
    assert yaml.safe_load(re.search(r"^CMD (.*)", DOCKERFILE, re.M)[1]) == SERVICES["web"]["command"]


def test_production_mode_passes_djangos_deployment_checks(site):
    site.environment["COURSEPATH_URL"] = PUBLIC
    result = site.run("check", "--deploy", "--fail-level", "DEBUG")
    assert (result.returncode, result.stdout) == (0, "System check identified no issues (0 silenced).\n")


def test_the_services_commands_make_a_healthy_site_behind_a_tls_proxy(site):
    address, secret = f"127.0.0.1:{free_port()}", secrets.token_hex(32)
    with running(Postgres) as postgres, running(Redis) as redis:
        settings = {
            "COURSEPATH_URL": PUBLIC,
            "COURSEPATH_SECRET_KEY": secret,
            "DATABASE_URL": postgres.url(postgres.new_database()),
            "REDIS_URL": redis.url,
        }
        assert settings.keys() == SERVICES["web"]["environment"].keys()
        site.environment |= settings | {"GUNICORN_CMD_ARGS": f"--bind {address}", "no_proxy": "127.0.0.1"}
        site.environment["PATH"] = f"{Path(sys.executable).parent}:{site.environment['PATH']}"

        def is_healthy(name):
            kind, *words = SERVICES[name]["healthcheck"]["test"]
            words = [word.replace("127.0.0.1:8000", address) for word in words]
            options = {"env": site.environment, "cwd": site.folder, "capture_output": True}
            return subprocess.run(words, shell=kind == "CMD-SHELL", **options).returncode == 0

        assert not any(map(is_healthy, LASTING))
        assert site.start(program=SERVICES["migrate"]["command"]).popen.wait() == 0
        processes = [site.start(program=SERVICES[name]["command"]) for name in LASTING]
        wait_for(lambda: all(map(is_healthy, LASTING)), explain=lambda: [each.output for each in processes])
        use_through_proxy(site, f"http://{address}")
        assert [each.stop(signal.SIGTERM) for each in processes] == [0, 0, 0]
    logs = "".join(each.output for each in processes)
    assert "Traceback" not in logs and secret not in logs


def use_through_proxy(site, inner):
    proxied = {"Host": "paths.example.edu", "X-Forwarded-Proto": "https"}
    plain = requests.get(f"{inner}/admin/", allow_redirects=False)
    assert (plain.status_code, plain.headers["Location"]) == (301, f"{PUBLIC}/admin/")

    password = site.run("adduser", "admin", "--administrator").stdout.split()[-1]
    form = requests.get(f"{inner}/admin/login/", headers=proxied, allow_redirects=False)
    assert "max-age" in form.headers["Strict-Transport-Security"]
    stylesheet = re.search(r'href="(/static/[^"]+css)"', form.text)[1]
    assert requests.get(inner + stylesheet, headers=proxied, allow_redirects=False).status_code == 200
    token = form.cookies["csrftoken"]
    signed_in = requests.post(
        f"{inner}/admin/login/",
        {"username": "admin", "password": password, "csrfmiddlewaretoken": token},
        headers=proxied | {"Origin": PUBLIC, "Cookie": f"csrftoken={token}"},
        allow_redirects=False,
    )
    assert signed_in.status_code == 302
    assert all(cookie.secure for cookie in signed_in.cookies)
    session = {"Cookie": f"sessionid={signed_in.cookies['sessionid']}"}
    status = requests.get(f"{inner}/admin/status/", headers=proxied | session, allow_redirects=False)
    assert "1 live worker" in status.text

    lms = Lms(inner, site.run("apikey", "admin").stdout.split()[-1], **proxied)
    lms.call("PUT", "", {"review": "auto", "units": [{"code": "a", "requires": "b"}, {"code": "b"}]})
    assert lms.send("PUT", "learners/s/", {}).headers["Link"].startswith(f"<{PUBLIC}/api/")
    wait_for(lambda: lms.send("GET", "learners/s/path/").ok)
    assert lms.read("learners/s/path/")["order"] == ["b", "a"]
