"""Reads settings from the environment. A bad one stops the start with a message that names it."""

import ipaddress
import os
import re
import secrets
import ssl
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn
from urllib.parse import SplitResult, parse_qsl, unquote, urlencode, urlsplit

import dj_database_url
import platformdirs
from django.core.exceptions import ImproperlyConfigured

_MIN_KEY_LENGTH = 50


def _refuse(name: str, cause: str) -> NoReturn:
    # Never with the value, which may hold a password.
    raise ImproperlyConfigured(f"The setting {name} {cause}") from None


def text(name: str) -> str:
    """Return a variable's value without surrounding spaces, or "" if it is not set."""
    return os.environ.get(name, "").strip()


def flag(name: str) -> bool:
    """Return a yes-or-no variable. One that is not set is off."""
    word = text(name).lower()
    if word not in ("", "0", "false", "no", "off", "1", "true", "yes", "on"):
        _refuse(name, "must be 1 or 0.")
    return word in ("1", "true", "yes", "on")


def debug(*, is_public: bool) -> bool:
    """Return whether debug mode is on. A public site refuses it."""
    if flag("COURSEPATH_DEBUG") and is_public:
        _refuse("COURSEPATH_DEBUG", "must be off while COURSEPATH_URL is an https address.")
    return flag("COURSEPATH_DEBUG")


def number(name: str, default: int, *, minimum: int = 1, maximum: int = 100_000_000) -> int:
    """Return a variable as a whole number within the limits, or `default` if it is not set."""
    word = text(name) or str(default)
    if not (word.isascii() and word.isdecimal() and len(word) < 10 and minimum <= int(word) <= maximum):
        _refuse(name, f"must be a whole number from {minimum} to {maximum}.")
    return int(word)


def networks(name: str) -> list[ipaddress.IPv4Network | ipaddress.IPv6Network]:
    """Return the IP networks that a variable lists, separated by commas or spaces."""
    words = text(name).replace(",", " ").split()
    try:
        return [ipaddress.ip_network(word, strict=False) for word in words]
    except ValueError:
        _refuse(name, "must list addresses or networks, such as 10.1.0.0/16, 192.168.0.7.")


def url(name: str, *schemes: str) -> SplitResult | None:
    """Return the parts of a variable's URL, which must have one of `schemes`, or None if it is not set."""
    if not text(name):
        return None
    with suppress(ValueError):
        parts = urlsplit(text(name))
        if parts.scheme in schemes and parts.hostname and parts.port != 0:
            return parts
    prefixes = " or ".join(f"{scheme}://" for scheme in schemes)
    _refuse(name, f"must be an address that starts with {prefixes}.")


def site() -> SplitResult | None:
    """Return the parts of the site's public address, or None if it is not set."""
    address = url("COURSEPATH_URL", "http", "https")
    if address and (address.path.strip("/") or address.query or address.username is not None):
        _refuse("COURSEPATH_URL", "must be a host with no path, such as https://paths.example.edu.")
    return address


def _data_path() -> Path:
    chosen = text("COURSEPATH_DATA_DIR")
    return Path(chosen).expanduser().resolve() if chosen else platformdirs.user_data_path("coursepath", False)


def data_dir() -> Path:
    """Return the data folder, and create it if it is missing."""
    folder = _data_path()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as failure:
        _refuse(
            "COURSEPATH_DATA_DIR", f"must name a folder that can be written: {folder}: {failure.strerror}."
        )
    return folder


def choose_kernel_cache() -> None:
    """Make Numba cache compiled kernels in the data folder if their source's folder is read-only.

    Otherwise they are kept beside their source.
    """
    if not os.access(Path(__file__).parent, os.W_OK):
        os.environ.setdefault("NUMBA_CACHE_DIR", str(_data_path() / "kernels"))


def _long_key(name: str) -> str:
    """Return a variable that holds a key, or "" if it is not set."""
    key = text(name)
    if key and (len(key) < _MIN_KEY_LENGTH or len(set(key)) < 5):
        _refuse(name, f"must have at least {_MIN_KEY_LENGTH} random characters.")
    return key


def secret_key(folder: Path) -> str:
    """Return the key from the environment, or else one that is generated once and kept in `folder`."""
    if key := _long_key("COURSEPATH_SECRET_KEY"):
        return key
    file = folder / "secret-key"
    try:
        if not file.exists():
            # Linked into place, so that two processes that start together agree on one whole key.
            with tempfile.NamedTemporaryFile("w", dir=folder) as draft, suppress(FileExistsError):
                draft.write(secrets.token_urlsafe(_MIN_KEY_LENGTH))
                draft.flush()
                os.link(draft.name, file)
        return file.read_text().strip()
    except OSError as failure:
        _refuse("COURSEPATH_DATA_DIR", f"must name a folder that can hold {file.name}: {failure.strerror}.")


def encryption_keys(folder: Path, secret_key: str) -> list[str]:
    """Return the key that encrypts stored secrets, followed by those that only decrypt.

    The secret key and a generated one always decrypt, so that setting a key for the first time loses nothing.
    """
    old_keys = _long_key("COURSEPATH_OLD_ENCRYPTION_KEYS")
    keys = [_long_key("COURSEPATH_ENCRYPTION_KEY"), secret_key]
    keys += old_keys.replace(",", " ").split()
    keys.append(old_keys)  # It may be one key with a comma or a space in it.
    with suppress(OSError, UnicodeError):
        keys.append((folder / "secret-key").read_text().strip())
    return [key for key in dict.fromkeys(keys) if key]


def database(folder: Path) -> dict[str, Any]:
    """Return Django's database settings: those of DATABASE_URL, or else for a SQLite file in `folder`."""
    found: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": folder / "coursepath.sqlite3"}
    if text("DATABASE_URL"):
        try:
            found = dict(
                dj_database_url.parse(text("DATABASE_URL"), conn_max_age=60, conn_health_checks=True)
            )
        except ValueError:
            found = {"ENGINE": ""}
    if found["ENGINE"].endswith("sqlite3"):
        # IMMEDIATE takes the write lock first. Without it, concurrent transactions fail instead of waiting.
        pragmas = "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL"
        found["OPTIONS"] = {"timeout": 30, "transaction_mode": "IMMEDIATE", "init_command": pragmas}
    elif found["ENGINE"].endswith("postgresql"):
        found["OPTIONS"] = {"connect_timeout": 5} | found.get("OPTIONS", {})
    else:
        _refuse("DATABASE_URL", "must look like postgres://user:password@host/name or sqlite:///file.")
    return found


def redis_url() -> str:
    """Return REDIS_URL, or "" if it is not set.

    A rediss:// address is made to verify the server's certificate and host name, which Celery's transport
    would not do. Its options are spelt in the one way that both that transport and Django's cache understand.
    """
    address = url("REDIS_URL", "redis", "rediss")
    if address is None or address.scheme == "redis":
        return text("REDIS_URL")
    options = dict(parse_qsl(address.query))
    checking = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if checking not in ("required", "optional", "none"):
        _refuse("REDIS_URL", "has an ssl_cert_reqs that is neither required nor none.")
    if checking == "none":
        options |= {"ssl_cert_reqs": "none", "ssl_check_hostname": "false"}
    else:
        options["ssl_cert_reqs"] = "required"
        options.setdefault("ssl_check_hostname", "true")
    if "ssl_ca_certs" in options:
        try:
            ssl.create_default_context(cafile=options["ssl_ca_certs"])
        except (OSError, ValueError):
            _refuse("REDIS_URL", "has an ssl_ca_certs that is not a readable file of PEM certificates.")
    return address._replace(query=urlencode(options)).geturl()


def metrics_token() -> str:
    """Return the token that opens /metrics, or "" if it stays closed."""
    token = text("COURSEPATH_METRICS_TOKEN")
    if token and not re.fullmatch(r"[!-~]{16,}", token):
        _refuse("COURSEPATH_METRICS_TOKEN", "must have at least 16 random ASCII characters, and no space.")
    return token


def mail_server() -> dict[str, Any] | None:
    """Return the mail server's connection details, or None if none is set."""
    server = url("COURSEPATH_EMAIL_URL", "smtp", "smtp+tls", "smtps")
    if server is None:
        return None
    return {
        "host": server.hostname,
        "port": server.port or {"smtp": 25, "smtp+tls": 587, "smtps": 465}[server.scheme],
        "user": unquote(server.username or ""),
        "password": unquote(server.password or ""),
        "scheme": server.scheme,
    }


def identity_provider() -> dict[str, Any] | None:
    """Return the details of the OpenID Connect provider, or None if none is set."""
    issuer = url("COURSEPATH_OIDC_ISSUER", "https", "http")
    credentials = ("COURSEPATH_OIDC_CLIENT_ID", "COURSEPATH_OIDC_CLIENT_SECRET")
    if issuer is None:
        if any(map(text, credentials)):
            _refuse("COURSEPATH_OIDC_ISSUER", "is needed with a client id or secret.")
        return None
    # Only TLS proves that an ID token comes from the provider.
    if issuer.scheme == "http" and issuer.hostname not in ("127.0.0.1", "localhost", "::1"):
        _refuse("COURSEPATH_OIDC_ISSUER", "must start with https://, unless it is on this machine.")
    for name in credentials:
        if not text(name):
            _refuse(name, "is needed with COURSEPATH_OIDC_ISSUER.")
    return {
        "issuer": issuer.geturl().rstrip("/"),
        "client_id": text("COURSEPATH_OIDC_CLIENT_ID"),
        "secret": text("COURSEPATH_OIDC_CLIENT_SECRET"),
        "name": text("COURSEPATH_OIDC_NAME") or issuer.hostname,
        "domains": text("COURSEPATH_OIDC_DOMAINS").replace(",", " ").replace("@", "").split(),
    }


def has_passwords(*, has_provider: bool) -> bool:
    """Return whether people may sign in with a password. Only a site with a provider can switch that off."""
    if not text("COURSEPATH_PASSWORDS") or flag("COURSEPATH_PASSWORDS"):
        return True
    if not has_provider:
        _refuse("COURSEPATH_PASSWORDS", "can be 0 only with COURSEPATH_OIDC_ISSUER, or nobody could sign in.")
    return False
