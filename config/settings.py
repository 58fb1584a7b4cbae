"""Django's settings. With nothing set: SQLite and a worker thread, for one machine. See docs/running.md."""

from pathlib import Path

from config import environment
from config.settings_accounts import *  # noqa: F403
from config.settings_api import *  # noqa: F403
from config.settings_pages import *  # noqa: F403
from config.settings_production import *  # noqa: F403

environment.choose_kernel_cache()

DATA_DIR = environment.data_dir()
SECRET_KEY = environment.secret_key(DATA_DIR)
ENCRYPTION_KEYS = environment.encryption_keys(DATA_DIR, SECRET_KEY)
DEMO_PASSWORD = environment.text("COURSEPATH_DEMO_PASSWORD")
DATABASES = {"default": environment.database(DATA_DIR)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

SILENT_SECONDS = environment.number("COURSEPATH_SILENT_SECONDS", 30, minimum=3)
KEEP_DAYS = environment.number("COURSEPATH_KEEP_DAYS", 90, maximum=36_500)
AUDIT_DAYS = environment.number("COURSEPATH_AUDIT_DAYS", 730, maximum=36_500)
METRICS_TOKEN = environment.metrics_token()
ALLOWED_NETWORKS = environment.networks("COURSEPATH_ALLOWED_NETWORKS")

WANTS_NOTICES = not environment.flag("COURSEPATH_NO_NOTICES")
HAS_MAIL_SERVER = False
if _mail := environment.mail_server():
    HAS_MAIL_SERVER = True
    EMAIL_HOST, EMAIL_PORT = _mail["host"], _mail["port"]
    EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = _mail["user"], _mail["password"]
    EMAIL_USE_TLS, EMAIL_USE_SSL = _mail["scheme"] == "smtp+tls", _mail["scheme"] == "smtps"
    EMAIL_TIMEOUT = 10
    DEFAULT_FROM_EMAIL = environment.text("COURSEPATH_EMAIL_FROM") or f"coursepath@{_mail['host']}"

INSTALLED_APPS = [
    "courses",  # first, so that its templates and commands win
    "django.contrib.admin.apps.SimpleAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.contrib.humanize",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "csp",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "courses.middleware.metrics.metrics_middleware",
    "courses.middleware.probes.probe_middleware",
    "courses.middleware.outages.OutageMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "courses.lti.framing.frame_middleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "courses.views.language.one_language_middleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "courses.middleware.audit.audit_middleware",
    "courses.middleware.locale.remember_locale_middleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "courses.signin.second_factor.SecondFactorGate",
]
ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"

# A checkout keeps its templates at the top. The wheel holds them inside the app.
_checkout = Path(__file__).resolve().parent.parent
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [] if (_checkout / "courses" / "templates").is_dir() else [_checkout / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "courses.signin.entering.sign_in_options",
            ]
        },
    }
]
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True  # No collecting step: files are served from where they were installed.

TIME_ZONE = "UTC"
LANGUAGE_CODE = "en"

REDIS_URL = environment.redis_url()
_IN_MEMORY = "django.core.cache.backends.locmem.LocMemCache"
CACHES: dict[str, dict[str, object]] = {
    name: {"BACKEND": _IN_MEMORY, "LOCATION": name} for name in ("memory", "rates")
}
# allauth counts attempts and spent codes in this one. So every process shares it, with or without Redis.
CACHES["default"] = {
    "BACKEND": "courses.services.operations.shared_cache.SharedCache",
    "LOCATION": "courses_cacheentry",
    "OPTIONS": {"MAX_ENTRIES": 100_000},
}
if REDIS_URL:  # Every web process counts an API key's requests in one place.
    CACHES["rates"] = {
        "BACKEND": "django.core.cache.backends.redis.RedisCache",
        "LOCATION": REDIS_URL,
        "KEY_PREFIX": "coursepath",
        "OPTIONS": {"socket_connect_timeout": 0.5, "socket_timeout": 0.5},
    }

CELERY_BROKER_URL = REDIS_URL or "memory://localhost/"
# A request must not wait for a broker that is down: the run's row is saved, and the sweeper sends it later.
CELERY_BROKER_TRANSPORT_OPTIONS = (
    {"socket_connect_timeout": 1, "socket_timeout": 2, "max_retries": 0}
    if REDIS_URL
    else {"polling_interval": 0.05}
)
CELERY_TASK_PUBLISH_RETRY = False
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_DEFAULT_QUEUE = "coursepath"
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False  # With it, Celery 5.7 can crash when Redis restarts.
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_IMPORTS = ["courses.tasks", "courses.worker"]

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"()": "config.logs.LineFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
        "courses": {"level": "INFO"},
    },
}
