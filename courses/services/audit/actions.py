"""The kinds of audit entry. A new one needs no migration, and a released one keeps its value."""

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _


class Action(TextChoices):
    """What was done. The part before the dot is its `Topic`."""

    ACCOUNT_CREATED = "account.created", _("Made an account")
    ROLE_CHANGED = "account.role_changed", _("Changed a role")
    ACCOUNT_CLOSED = "account.closed", _("Closed an account")
    ACCOUNT_REOPENED = "account.reopened", _("Reopened an account")
    USERNAME_CHANGED = "account.username_changed", _("Changed a username")
    PASSWORD_SET = "account.password_set", _("Set someone’s password")
    ADDRESS_CHANGED = "account.address_changed", _("Changed a mail address")
    PASSWORD_LINK_MADE = "account.password_link_made", _("Made a password link")
    NAME_VERIFIED = "account.name_verified", _("Checked whose an account is")
    ACCESS_RESET = "account.access_reset", _("Took an account back from whoever held it")
    SECOND_FACTOR_ADDED = "account.second_factor_added", _("Added a second factor")
    SECOND_FACTOR_REMOVED = "account.second_factor_removed", _("Removed a second factor")
    IDENTITY_CONNECTED = "account.identity_connected", _("Tied an account to another sign-in")

    API_KEY_CREATED = "key.created", _("Made an API key")
    API_KEY_REVOKED = "key.revoked", _("Revoked an API key")
    SIGNING_KEY_ROTATED = "key.signing_key_rotated", _("Made an LTI signing key")
    SIGNING_KEYS_WITHDRAWN = "key.signing_keys_withdrawn", _("Withdrew the old LTI signing keys")
    SECRETS_REENCRYPTED = "key.secrets_reencrypted", _("Encrypted the stored secrets with a new key")

    INSTRUCTOR_INVITED = "instructor.invited", _("Invited an instructor")
    INSTRUCTOR_ADDED = "instructor.added", _("Added an instructor")
    INSTRUCTOR_REMOVED = "instructor.removed", _("Removed an instructor")

    PLATFORM_INVITED = "platform.invited", _("Made a registration link for an LMS")
    PLATFORM_LINK_WITHDRAWN = "platform.invitation_withdrawn", _("Withdrew a registration link")
    PLATFORM_ADDED = "platform.added", _("Registered an LMS")
    PLATFORM_CHANGED = "platform.changed", _("Changed an LMS’s registration")
    PLATFORM_DELETED = "platform.deleted", _("Deleted an LMS’s registration")
    PLATFORM_TOKEN_CHANGED = "platform.token_changed", _("Changed an LMS’s token")
    COURSE_LINKED = "platform.course_linked", _("Linked a course to an LMS")
    COURSE_LINK_CHANGED = "platform.course_link_changed", _("Changed a course’s link to an LMS")
    COURSE_UNLINKED = "platform.course_unlinked", _("Unlinked a course from an LMS")

    WEBHOOK_CREATED = "webhook.created", _("Added a webhook")
    WEBHOOK_CHANGED = "webhook.changed", _("Changed a webhook")
    WEBHOOK_DELETED = "webhook.deleted", _("Deleted a webhook")

    RESULTS_RECORDED = "result.recorded", _("Recorded results")
    RESULTS_TAKEN_BACK = "result.taken_back", _("Took results back")
    PROGRESS_CORRECTED = "result.progress_corrected", _("Corrected a student’s progress")
    LEARNERS_MERGED = "result.learners_merged", _("Merged two records of a student")

    COURSE_ARCHIVED = "course.archived", _("Archived a course")
    COURSE_RESTORED = "course.restored", _("Restored a course")

    COURSE_EXPORTED = "export.course", _("Exported a course")
    PATH_EXPORTED = "export.path", _("Exported a path")
    PROGRESS_EXPORTED = "export.progress", _("Exported a class’s progress")
    RESULTS_EXPORTED = "export.results", _("Exported results")
    PERSONAL_DATA_EXPORTED = "export.personal_data", _("Exported personal data")
    AUDIT_TRAIL_EXPORTED = "export.audit_trail", _("Exported the audit trail")
    DATABASE_DUMPED = "export.dump", _("Dumped the database")
    BACKUP_MADE = "export.backup", _("Made a backup")

    ACCOUNT_ERASED = "erasure.account", _("Erased an account")
    LEARNER_ERASED = "erasure.learner", _("Erased a student from a course")
    COURSE_DELETED = "erasure.course", _("Deleted a course")


class Topic(TextChoices):
    """The groups of actions that the audit trail can be filtered by."""

    ACCOUNT = "account", _("Accounts and roles")
    KEY = "key", _("Keys")
    INSTRUCTOR = "instructor", _("Instructors")
    PLATFORM = "platform", _("LMS platforms")
    WEBHOOK = "webhook", _("Webhooks")
    RESULT = "result", _("Results")
    COURSE = "course", _("Archiving")
    EXPORT = "export", _("Exports")
    ERASURE = "erasure", _("Erasures")
