"""A service refuses with `InvalidInput`, or with one of these, and then has changed nothing."""

from sequencer.curriculum.findings import InvalidInput


class Conflict(InvalidInput):
    """Someone else changed the thing since the caller looked at it."""


class ProgressAtStake(InvalidInput):
    """The change would erase students' progress, and the caller did not say to."""
