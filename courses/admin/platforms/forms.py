"""The forms for registering an LMS."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _


class LinesField(forms.CharField):
    """A field for a list that is typed one item a line."""

    widget = forms.Textarea({"rows": 2})

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        return [line.strip() for line in super().clean(value).splitlines() if line.strip()]


class InvitationForm(forms.Form):
    """The name of the LMS that a registration link is for."""

    name = forms.CharField(
        label=_("Name of the LMS"), max_length=100, help_text=_("For you and the instructors to know it by.")
    )


class PlatformForm(InvitationForm):
    """The details of an LMS that is registered by hand or edited."""

    issuer = forms.CharField(
        label=_("Issuer"), help_text=_("Also called the platform ID. Copy it to the letter.")
    )
    school = forms.CharField(
        label=_("School"),
        required=False,
        help_text=_(
            "Leave it empty for Moodle. For an LMS whose schools share one issuer, such as Canvas, give the "
            "school’s own address. Registrations share accounts only if issuer and school are the same."
        ),
    )
    client_id = forms.CharField(label=_("Client ID"))
    deployment_ids = LinesField(
        label=_("Deployment IDs"),
        required=False,
        help_text=_("One a line. A launch from any other deployment is refused, on a page that names it."),
    )
    login_url = forms.CharField(
        label=_("Authentication address"), help_text=_("Also called the authorization endpoint.")
    )
    token_url = forms.CharField(label=_("Access token address"))
    key_set_url = forms.CharField(label=_("Public key set address"), help_text=_("The LMS’s JWKS."))
    audience = forms.CharField(
        label=_("Audience for access tokens"),
        required=False,
        help_text=_("Leave it empty unless the LMS names one."),
    )
    other_origins = LinesField(
        label=_("Other sites of this LMS"),
        required=False,
        help_text=_(
            "One a line, such as https://courses.example.edu. Only these sites, the issuer’s, the school’s "
            "and that of the authentication address may show Coursepath in a frame."
        ),
    )
    is_active = forms.BooleanField(
        label=_("Switched on"),
        required=False,
        initial=True,
        help_text=_("While it is off, launches are refused, and class lists and progress wait."),
    )
