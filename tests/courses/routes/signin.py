"""Signing in, and one's own account. With a provider, a mail server or an app: see signin/."""

from courses.services.notices.preferences import save_preference
from tests.courses.routes.table import Access, Route

ROUTES = [
    Route("login", Access.PUBLIC, post=200),
    Route("account_login", Access.PUBLIC, post=200),
    Route("logout", Access.PUBLIC, get=405, post=302),
    Route("password_reset", Access.PUBLIC, post=200),
    Route(
        "password_reset_confirm",
        Access.PUBLIC,
        post=200,
        arguments=lambda world: {"uidb64": "MQ", "token": "expired"},
    ),
    Route("password_change", Access.SIGNED_IN, post=200),
    Route("my_account", Access.SIGNED_IN),
    Route("mail_preferences", Access.SIGNED_IN, post=302, data=lambda world: {"digest": "weekly"}),
    Route(
        "unsubscribe",
        Access.PUBLIC,
        post=200,
        arguments=lambda world: {"token": save_preference(world.student).token, "kind": "changes"},
    ),
    Route("mfa_index", Access.SIGNED_IN),
    Route("account_reauthenticate", Access.SIGNED_IN, post=200),
    Route("change_address", Access.SIGNED_IN, get=404, post=404),
    Route("verify_address", Access.SIGNED_IN, get=404, post=404, arguments=lambda world: {"key": "used"}),
    Route("connection_code", Access.SIGNED_IN, get=404),
    Route("mfa_authenticate", Access.PUBLIC, get=302, post=302),
    # These three first ask for the password again.
    Route("mfa_reauthenticate", Access.SIGNED_IN, get=302, post=302),
    Route("mfa_activate_totp", Access.SIGNED_IN, get=302, post=302),
    Route("mfa_generate_recovery_codes", Access.SIGNED_IN, get=302, post=302),
    Route("mfa_deactivate_totp", Access.SIGNED_IN, get=404, post=404),
    Route("mfa_view_recovery_codes", Access.SIGNED_IN, get=404),
    Route("sso_start", Access.PUBLIC, get=404),
    Route("sso_connect", Access.SIGNED_IN, get=405, post=404),
    Route("openid_connect_callback", Access.PUBLIC, get=404, arguments=lambda world: {"provider_id": "sso"}),
]
