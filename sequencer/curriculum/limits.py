"""The sizes past which an input is refused."""

MAX_UNITS = 5_000
MAX_GROUPS = 5_000
MAX_BREAKS = 5_000
MAX_PINS = 200  # For one learner.
MAX_RESULTS = 50_000  # For one learner.
MAX_TERMS = 200  # That a file may count or name. A plan may take more.
MAX_RULE_REFERENCES = 100_000
MAX_RULE_DEPTH = 20

MAX_CODE_LENGTH = 200
MAX_TITLE_LENGTH = 500
MAX_URL_LENGTH = 2_000
MAX_MINUTES = 100_000
MAX_CREDITS = 10_000
MAX_WEIGHT = 10
MINUTES_IN_A_DAY = 24 * 60
FIRST_YEAR = 1900
LAST_YEAR = 2999

MAX_FILE_BYTES = 20 * 1024**2
MAX_ARCHIVE_BYTES = 2 * 1024**3
MAX_UNPACKED_BYTES = 50 * 1024**2

# A file with a thousand slips gets a readable answer quickly: only so many are spelt out.
MAX_FINDINGS = 50
