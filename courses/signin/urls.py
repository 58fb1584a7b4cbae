"""The routes under /accounts/. allauth's own list is not included, so that only these are offered.

It finds its pages by the names that start with `account_`, `mfa_` and `openid_connect_`.

Three kinds of page are not allauth's. Its sign-in form names its field `login`, where scripts and password
managers know `username`. Its reset pages cannot read the links that are handed out. Its address pages manage
several addresses, and verify one for whoever opens the link, signed in or not.
"""

from allauth.account.views import ReauthenticateView as ConfirmPassword
from allauth.mfa.base.views import ReauthenticateView as ConfirmCode
from allauth.mfa.recovery_codes.views import GenerateRecoveryCodesView, ViewRecoveryCodesView
from django.contrib.auth.decorators import login_required
from django.contrib.auth.views import LogoutView
from django.urls import include, path, re_path
from django.views.decorators.cache import never_cache

from . import my_account, passwords, second_factor, single_sign_on
from .entering import SignIn

_FOLDER = "registration/second_factor"

_second_factor = [
    path("", second_factor.AskForCode.as_view(), name="mfa_authenticate"),
    path("confirm/", ConfirmCode.as_view(template_name=f"{_FOLDER}/code.html"), name="mfa_reauthenticate"),
    path("add/", never_cache(login_required(second_factor.SetUpApp.as_view())), name="mfa_activate_totp"),
    path("remove/", second_factor.RemoveApp.as_view(), name="mfa_deactivate_totp"),
    path(
        "recovery-codes/",
        ViewRecoveryCodesView.as_view(template_name=f"{_FOLDER}/recovery_codes.html"),
        name="mfa_view_recovery_codes",
    ),
    path(
        "recovery-codes/new/",
        login_required(GenerateRecoveryCodesView.as_view(template_name=f"{_FOLDER}/new_codes.html")),
        name="mfa_generate_recovery_codes",
    ),
]

urlpatterns = [
    path("", my_account.my_account, name="my_account"),
    path("", my_account.my_account, name="mfa_index"),
    path("login/", SignIn.as_view(), name="login"),
    path("login/", SignIn.as_view(), name="account_login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path(
        "confirm/",
        ConfirmPassword.as_view(template_name="registration/confirm_password.html"),
        name="account_reauthenticate",
    ),
    path("password/", passwords.change_password, name="password_change"),
    path("reset/", passwords.ask_for_reset, name="password_reset"),
    path("reset/<uidb64>/<token>/", passwords.SetPassword.as_view(), name="password_reset_confirm"),
    path("address/", my_account.change_address, name="change_address"),
    path("verify/<key>/", my_account.confirm_address, name="verify_address"),
    path("connection-code/", my_account.connection_code, name="connection_code"),
    path("second-factor/", include(_second_factor)),
    path("sso/", single_sign_on.start, name="sso_start"),
    path("sso/connect/", single_sign_on.connect, name="sso_connect"),
    re_path(r"^(?P<provider_id>sso)/callback/$", single_sign_on.finish, name="openid_connect_callback"),
]
