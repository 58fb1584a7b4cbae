"""Signing in and looking after one’s account, on django-allauth. The other entry points build on it."""
