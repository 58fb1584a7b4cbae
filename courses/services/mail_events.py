"""Records what students are to be told by mail, in the transaction of the change itself.

`services.notices` sends it. While the site sends no notices, nothing here makes a query.
"""

from collections.abc import Iterable, Mapping
from datetime import date

from django.conf import settings

from courses.models import MailEvent, Path


def sends_notices() -> bool:
    """Return whether the site mails notices. That takes a mail server, and a public address for the links."""
    return bool(settings.WANTS_NOTICES and settings.HAS_MAIL_SERVER and settings.SITE_URL)


def tell_of_paths(paths: Iterable[Path], kind: MailEvent.Kind) -> None:
    """Record that students' paths were published, approved or rejected. Mere progress is no news."""
    if sends_notices():
        news = [path for path in paths if path.kind != Path.Kind.PROGRESS and not path.learner.is_default]
        events = [MailEvent(learner_id=path.learner_id, kind=kind, path=path) for path in news]
        MailEvent.objects.bulk_create(events, batch_size=2000)


def tell_of_units(pairs: Iterable[tuple[int, int]], kind: MailEvent.Kind) -> None:
    """Record a decision for each pair of a learner's id and a unit's."""
    if sends_notices():
        events = [MailEvent(learner_id=learner, unit_id=unit, kind=kind) for learner, unit in pairs]
        MailEvent.objects.bulk_create(events, batch_size=2000)


def tell_of_extensions(before: Mapping[tuple[int, int], tuple[date | None, date | None]]) -> None:
    """Record that extensions changed. `before` has the earlier opening and due date of each such pair."""
    if not sends_notices():
        return
    events = []
    for (learner, unit), (opens, due) in before.items():
        kind = MailEvent.Kind.EXTENSION
        events.append(
            MailEvent(learner_id=learner, unit_id=unit, kind=kind, opens_before=opens, due_before=due)
        )
    MailEvent.objects.bulk_create(events, batch_size=2000)
