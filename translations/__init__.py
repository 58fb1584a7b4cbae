"""Collects the messages that are marked for translation, and keeps courses/locale up to date."""
