"""Settings of the instructor's pages."""

UNFOLD = {"SITE_TITLE": "Coursepath", "SITE_HEADER": "Coursepath"}
