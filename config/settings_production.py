"""Settings of the site's address, and of the TLS proxy that an https address stands behind."""

from config import environment

ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]"]
SITE_URL = ""
if _site := environment.site():
    SITE_URL = f"{_site.scheme}://{_site.netloc}"
    ALLOWED_HOSTS.append(_site.hostname or "")
    CSRF_TRUSTED_ORIGINS = [SITE_URL]

# Production mode. Coursepath speaks no TLS itself, so there is at least one proxy.
IS_HTTPS = SITE_URL.startswith("https:")
PROXIES = environment.number("COURSEPATH_PROXIES", 0, minimum=0, maximum=9)
if IS_HTTPS:
    PROXIES = max(PROXIES, 1)
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_SSL_HOST = SITE_URL.removeprefix("https://")
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

DEBUG = environment.debug(is_public=IS_HTTPS)
