"""Settings of signing in, most of them django-allauth's. See docs/people.md."""

from config import environment

_provider = environment.identity_provider()
PROVIDER_NAME = _provider["name"] if _provider else ""
HAS_PASSWORDS = environment.has_passwords(has_provider=bool(_provider))
REQUIRE_SECOND_FACTOR = environment.flag("COURSEPATH_STAFF_SECOND_FACTOR")

LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "login"
# The second checks no password. It serves the sessions that name it.
AUTHENTICATION_BACKENDS = [
    "courses.signin.backends.PasswordBackend",
    "django.contrib.auth.backends.ModelBackend",
]
# The second reads the passwords of 0.1.0, each of which is hashed anew when it is next used.
PASSWORD_HASHERS = [
    "courses.signin.backends.LeanArgon2Hasher",
    "django.contrib.auth.hashers.PBKDF2PasswordHasher",
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]

ACCOUNT_ADAPTER = "courses.signin.adapters.AccountAdapter"
ACCOUNT_EMAIL_SUBJECT_PREFIX = ""
ACCOUNT_EMAIL_VERIFICATION = "none"  # Nobody has to verify an address in order to sign in.
ACCOUNT_REAUTHENTICATION_METHODS = ["password", "mfa"]
# Keeps allauth from finding accounts by `User.email`, which is unverified, and from rewriting it.
ACCOUNT_USER_MODEL_EMAIL_FIELD = None
# None goes by network address alone, since a whole campus may share one.
ACCOUNT_RATE_LIMITS = {
    "login_failed": "5/15m/key",  # one account at one address, or one account's second factor
    "signup": "60/m/key,1000/d/key",  # one join link at one address
    "reset_password": "1/m/key,10/h/key",  # one mail address
    "confirm_email": "1/m/key,10/h/user",  # one mail address from one account
    # Each account's first mail of the day to an address always goes. Otherwise a stranger could use up the
    # limit on repeats, and so keep the address from its owner.
    "confirm_email_first": "1/d/key",  # one mail address from one account
    "confirm_email_again": "10/d/key",  # one mail address
}

MFA_ADAPTER = "courses.signin.adapters.SecondFactorAdapter"
MFA_ALLOW_UNVERIFIED_EMAIL = True
MFA_TOTP_ISSUER = "Coursepath"
MFA_TOTP_TOLERANCE = 1  # A phone's clock may be half a minute off.

SOCIALACCOUNT_ADAPTER = "courses.signin.single_sign_on.ProviderAdapter"
SOCIALACCOUNT_PROVIDERS = {}
if _provider:
    _app = {
        "provider_id": "sso",
        "name": _provider["name"],
        "client_id": _provider["client_id"],
        "secret": _provider["secret"],
        "settings": {
            "server_url": _provider["issuer"],
            "oauth_pkce_enabled": True,
            "verified_email": _provider["domains"],
        },
    }
    SOCIALACCOUNT_PROVIDERS["openid_connect"] = {"APPS": [_app]}
