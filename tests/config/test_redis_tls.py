"""The address that Celery and the cache are given, against a Redis with a private authority."""

import subprocess

import kombu
import pytest
import redis
from django.core.cache.backends.redis import RedisCache
from django.core.exceptions import ImproperlyConfigured

from config.environment import redis_url
from tests.servers import Redis, free_port, running


class RedisWithTls(Redis):
    def __init__(self, folder):
        super().__init__(folder)
        self.tls_port, self.certificate = free_port(), f"{folder}/cert.pem"
        make = (
            "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert.pem"
        )
        names = "-subj /CN=localhost -addext subjectAltName=DNS:localhost"
        subprocess.run(f"{make} {names}".split(), cwd=folder, check=True, capture_output=True)
        tls = f"--tls-port {self.tls_port} --tls-cert-file cert.pem --tls-key-file key --tls-auth-clients no"
        self.command += tls.split()


def connect_broker(url):
    with kombu.Connection(url) as broker:
        broker.ensure_connection(max_retries=0)


def connect_cache(url):
    RedisCache(url, {}).get("anything")


@pytest.mark.slow
def test_the_certificate_and_the_host_name_are_verified(monkeypatch):
    def address(host, query=""):
        monkeypatch.setenv("REDIS_URL", f"rediss://{host}:{server.tls_port}/0{query}")
        return redis_url()

    refusals = (redis.ConnectionError, kombu.exceptions.OperationalError)
    with running(RedisWithTls) as server:
        trusting = f"?ssl_ca_certs={server.certificate}"
        for connect in (connect_broker, connect_cache):
            connect(address("localhost", trusting))
            connect(address("localhost", f"{trusting}&ssl_cert_reqs=CERT_REQUIRED"))
            with pytest.raises(refusals, match="certificate verify failed"):
                connect(address("localhost"))
            with pytest.raises(refusals, match="mismatch"):
                connect(address("127.0.0.1", trusting))


@pytest.mark.parametrize("query", ["ssl_ca_certs=/no/such/file", "ssl_cert_reqs=perhaps"])
def test_a_bad_option_stops_the_start(monkeypatch, query):
    monkeypatch.setenv("REDIS_URL", f"rediss://:hunter2@localhost/0?{query}")
    with pytest.raises(ImproperlyConfigured, match=query.partition("=")[0]) as refusal:
        redis_url()
    assert "hunter2" not in str(refusal.value)
