"""The contents of an LMS's launch or roster, as validated values."""

import re
from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    WrapValidator,
)

from courses.models.lti import MAX_ID_LENGTH
from courses.services.accounts.names import is_one_line
from courses.services.languages import supported_locale
from sequencer.curriculum.findings import InvalidInput, phrase
from sequencer.curriculum.limits import MAX_TITLE_LENGTH, MAX_URL_LENGTH

from .platforms import is_address

LTI = "https://purl.imsglobal.org/spec/lti"
CANVAS = "https://canvas.instructure.com/lti"  # The prefix of its extensions, which other LMSs ignore.
COURSE_PARAMETER = "coursepath_course"
HISTORY_PARAMETER, BEGIN_PARAMETER = "coursepath_history", "coursepath_begin"
# The LMS fills these in at each launch: the courses that its course was copied from, and when it begins.
VARIABLES = {HISTORY_PARAMETER: "$Context.id.history", BEGIN_PARAMETER: "$CourseSection.timeFrame.begin"}

_VOCABULARY = "http://purl.imsglobal.org/vocab/lis/v2/"
_COURSE_ROLE = re.compile(rf"(?:{re.escape(_VOCABULARY)}membership[#/])?(\w+(?:#\w+)?)")
_SITE_ADMINISTRATORS = {f"{_VOCABULARY}{scope}/person#Administrator" for scope in ("system", "institution")}
_TEST_USER = "http://purl.imsglobal.org/vocab/lti/system/person#TestUser"  # as in Canvas's Student View
_MAX_NAME_LENGTH = 150


class LaunchRefused(InvalidInput):
    """A launch cannot go on.

    The message suits the person who clicked the link, and names the cause for an administrator.
    """


def one_line(value: Any) -> str:
    """Clean a name or title into one line of text. A strange one is no reason to refuse a launch."""
    words = value.split() if isinstance(value, str) else []
    return "".join(filter(is_one_line, " ".join(words)))[:MAX_TITLE_LENGTH]


def _checked_id(value: str) -> str:
    if not value.isprintable():
        raise ValueError
    return value


def _address_or_nothing(value: Any) -> str:
    return value if isinstance(value, str) and len(value) <= MAX_URL_LENGTH and is_address(value) else ""


def _none_if_broken(value: Any, read: Callable[[Any], Any]) -> Any:
    """Read a service's description, or return None if it is malformed. The launch goes on without it."""
    try:
        return read(value)
    except ValidationError:
        return None


Text = Annotated[str, BeforeValidator(one_line)]
Id = Annotated[str, Field(min_length=1, max_length=MAX_ID_LENGTH), AfterValidator(_checked_id)]
Address = Annotated[str, BeforeValidator(_address_or_nothing)]


class MessagePart(BaseModel):
    """The base of the frozen values that are read from an LMS's JWT claims and rosters."""

    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True)


class Person(MessagePart):
    """A user of the LMS. `subject` is the LMS's lasting ID for them."""

    subject: Id
    roles: list[str]
    name: Text = ""
    given_name: Text = ""
    family_name: Text = ""

    @property
    def names(self) -> tuple[str, str]:
        """Return the first and last name, as an account holds them."""
        first, last = self.given_name, self.family_name
        if self.name and not (first and last):
            first, last = self.name, ""
        return first[:_MAX_NAME_LENGTH], last[:_MAX_NAME_LENGTH]

    @property
    def role(self) -> Literal["instructor", "student", "observer", "tester"]:
        """Return the person's role in Coursepath.

        Their role in this course decides: someone who teaches elsewhere in the institution may study here.
        """
        if _TEST_USER in self.roles:
            return "tester"
        matches = [_COURSE_ROLE.fullmatch(role) for role in self.roles]
        # An exact role may have a sub-role after "#", as in Learner#GuestLearner. A broad one drops it.
        exact = {match[1] for match in matches if match}
        broad = {role.partition("#")[0] for role in exact}
        teaching = {"Instructor", "Administrator", "ContentDeveloper", "TeachingAssistant"}
        # Open edX calls a student who moderates a forum a learner and an Instructor#TeachingAssistant.
        deciding_roles = exact if "Learner" in broad else broad
        if teaching & deciding_roles:
            return "instructor"
        if "Learner" in broad:
            return "student"
        if "Mentor" in broad:
            return "observer"
        return "instructor" if _SITE_ADMINISTRATORS.intersection(self.roles) else "student"


class Member(Person):
    """A person on a roster.

    Moodle's roster calls a non-editing teacher a learner, so a role is certain only if another source agrees.
    """

    subject: Id = Field(validation_alias="user_id")
    status: Text = "Active"
    is_role_certain: bool = False


class Context(MessagePart):
    """The LMS's course, or its link, that a launch comes from."""

    id: Id
    title: Text = ""
    label: Text = ""


class RosterService(MessagePart):
    """Where the LMS serves the course's roster."""

    context_memberships_url: Address = ""


class GradebookService(MessagePart):
    """The gradebook's scopes, and the addresses of all its columns and of the link's own column."""

    scope: list[Id] = []
    lineitems: Address = ""
    lineitem: Address = ""


class DeepLinking(MessagePart):
    """A deep linking request: where to send the response, and the `data` to send back in it."""

    deep_link_return_url: Annotated[Address, Field(min_length=1)]
    data: Any = None


class Launch(Person):
    """The JWT claims of a launch: who comes, from where, and which services the LMS offers."""

    subject: Id = Field(validation_alias="sub")
    roles: list[str] = Field(validation_alias=f"{LTI}/claim/roles")
    deployment_id: Id = Field(validation_alias=f"{LTI}/claim/deployment_id")
    context: Context | None = Field(None, validation_alias=f"{LTI}/claim/context")
    resource_link: Context | None = Field(None, validation_alias=f"{LTI}/claim/resource_link")
    presentation: Any = Field(None, validation_alias=f"{LTI}/claim/launch_presentation")
    custom: Any = Field(None, validation_alias=f"{LTI}/claim/custom")
    roster: Annotated[RosterService | None, WrapValidator(_none_if_broken)] = Field(
        None, validation_alias=f"{LTI}-nrps/claim/namesroleservice"
    )
    gradebook: Annotated[GradebookService | None, WrapValidator(_none_if_broken)] = Field(
        None, validation_alias=f"{LTI}-ags/claim/endpoint"
    )
    deep_linking: DeepLinking | None = Field(None, validation_alias=f"{LTI}-dl/claim/deep_linking_settings")

    def parameter(self, name: str) -> str:
        """Return the text of a custom parameter, or ""."""
        return str(self.custom.get(name, "")) if isinstance(self.custom, dict) else ""

    @property
    def locale(self) -> str:
        """Return the locale in which the LMS shows itself to this person, or ""."""
        if not isinstance(self.presentation, dict):
            return ""
        return supported_locale(one_line(self.presentation.get("locale")))

    @property
    def named_course_id(self) -> int | None:
        """Return the id of the course that the link was made for, or None.

        A copied LMS course still names its original's course.
        """
        value = self.parameter(COURSE_PARAMETER)
        return int(value) if re.fullmatch("[0-9]{1,18}", value) else None


def read_launch(jwt_claims: dict[str, Any]) -> Launch:
    """Return the launch in a token's JWT claims, or raise `LaunchRefused` naming the first bad one."""
    try:
        return Launch.model_validate(jwt_claims)
    except ValidationError as refusal:
        name = ".".join(str(part).rpartition("/")[2] for part in refusal.errors()[0]["loc"])
        raise LaunchRefused(phrase("The LMS’s message has no usable “{name}”.", name=name)) from None
