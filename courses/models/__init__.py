"""Tables and constraints. Rules of the business live in `courses.services`."""

from .account import AccountState, CacheEntry, RosterListing, TeachingInvitation, UnconfirmedCode
from .audit import AuditEntry, Channel
from .connector import Following, ServiceToken
from .course import Course, Group, Link, Unit
from .integration import ApiKey, Delivery, Event, Webhook
from .learner import Learner, LearnerAlias, Mark, Pin, StoredStatus, UnitExtension
from .lti import Identity, Invitation, LmsCourse, Membership, Platform, SigningKey, SpentNonce
from .mail import Mail, MailEvent, MailPreference
from .path import Path, StoredPlan
from .result import GradebookUpload, Result, Retraction
from .run import Batch, Run, RunTotal, Worker
from .upload import ImportMemory, Upload
from .xapi import StatementCount, UnmatchedStatement

__all__ = [
    "AccountState",
    "ApiKey",
    "AuditEntry",
    "Batch",
    "CacheEntry",
    "Channel",
    "Course",
    "Delivery",
    "Event",
    "Following",
    "GradebookUpload",
    "Group",
    "Identity",
    "ImportMemory",
    "Invitation",
    "Learner",
    "LearnerAlias",
    "Link",
    "LmsCourse",
    "Mail",
    "MailEvent",
    "MailPreference",
    "Mark",
    "Membership",
    "Path",
    "Pin",
    "Platform",
    "Result",
    "Retraction",
    "RosterListing",
    "Run",
    "RunTotal",
    "ServiceToken",
    "SigningKey",
    "SpentNonce",
    "StatementCount",
    "StoredPlan",
    "StoredStatus",
    "TeachingInvitation",
    "UnconfirmedCode",
    "Unit",
    "UnitExtension",
    "UnmatchedStatement",
    "Upload",
    "Webhook",
    "Worker",
]
