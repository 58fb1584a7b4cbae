"""The guard on outgoing requests. The resolver and the socket are fakes, so nothing is contacted."""

import ipaddress
import socket
from types import SimpleNamespace

import pytest

from courses.services import outbound

PUBLIC = "93.184.215.14"


@pytest.fixture(autouse=True)
def network(monkeypatch):
    """`answers` holds the addresses of each look-up in turn. Every connection is noted, and refused."""
    network = SimpleNamespace(answers=[], tried=[])

    def resolve(host, port, **options):
        if not network.answers:
            raise socket.gaierror
        return [(0, 0, 0, "", (address, port)) for address in network.answers.pop(0)]

    def connect(address, timeout):
        network.tried.append((address, timeout))
        raise ConnectionRefusedError(111, "Connection refused")

    fake = SimpleNamespace(getaddrinfo=resolve, create_connection=connect, SOCK_STREAM=socket.SOCK_STREAM)
    monkeypatch.setattr(outbound, "socket", fake)
    return network


@pytest.mark.parametrize(
    "address",
    [
        *("127.0.0.1", "0.0.0.0", "10.1.2.3", "172.16.0.1", "192.168.1.1", "169.254.1.1", "100.64.0.1"),
        *("224.0.0.1", "::1", "::", "fe80::1", "fc00::1", "fec0::1", "ff02::1"),
        *("::ffff:10.1.2.3", "64:ff9b::a01:203", "2002:a01:203::"),
    ],
)
def test_a_name_with_any_inner_address_is_refused(network, address):
    network.answers = [[PUBLIC, address]]
    with pytest.raises(outbound.Unreachable, match="private network"):
        outbound.post("https://hooks.example.edu/", b"", {})
    assert network.tried == []


def test_the_operator_can_allow_a_network(network, settings):
    settings.ALLOWED_NETWORKS = [ipaddress.ip_network("10.1.0.0/16")]
    network.answers = [["10.1.2.3"], ["10.2.2.3"]]
    outbound.check_address("https://hooks.example.edu/")
    with pytest.raises(outbound.Unreachable, match="COURSEPATH_ALLOWED_NETWORKS"):
        outbound.check_address("https://hooks.example.edu/")


def test_it_connects_to_the_address_that_was_checked_with_a_timeout(network):
    network.answers = [[PUBLIC], ["127.0.0.1"]]
    with pytest.raises(outbound.Unreachable, match="Connection refused"):
        outbound.post("https://hooks.example.edu/", b"", {})
    assert network.tried == [((PUBLIC, 443), outbound.TIMEOUT_SECONDS)]


@pytest.mark.parametrize(
    "url",
    [
        "",
        "hooks.example.edu",
        "ftp://example.edu/",
        "http://a:b@example.edu/",
        "http://example.edu:x/",
        "http://[",
        "http://example.edu/\r\nX: y",
    ],
)
def test_a_malformed_address_is_refused(url):
    with pytest.raises(outbound.Unreachable, match="whole address"):
        outbound.check_address(url)


def test_an_unknown_name_is_said_to_be_so():
    with pytest.raises(outbound.Unreachable, match="cannot be found"):
        outbound.check_address("https://hooks.example.edu/")
