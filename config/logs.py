"""The format of a log line: it names the current run, and holds no secret."""

import logging
import re

from courses.services.runs.log_context import current_run

# What stands before a secret, and the secret. Tokens in addresses reach the log when their page fails.
_SECRETS = re.compile(
    r"(://[^/\s:@]*:)[^/\s]+(?=@)"
    r"|(/join/|/calendar/(?=[\w-]+\.ics)|/accounts/reset/[\w-]+/|/accounts/verify/"
    r"|/lti/register/|/unsubscribe/)[\w:%-]+"
    r"|(\bBearer |\bwhsec_|password=|token=|secret=)[^&\s]+",
    re.IGNORECASE,
)


class LineFormatter(logging.Formatter):
    """Adds the current run's id to a log line, and masks passwords and tokens in it."""

    def __init__(self) -> None:
        super().__init__("{asctime} {levelname} {name}{run}: {message}", style="{")

    def format(self, record: logging.LogRecord) -> str:
        run_id = current_run.get()
        record.run = f" run={run_id}" if run_id else ""
        return _SECRETS.sub(lambda found: f"{found[1] or found[2] or found[3]}***", super().format(record))
