"""Reads a running Moodle through its web services. Nothing here writes to Moodle."""
