"""Moodle's side of the connector."""
