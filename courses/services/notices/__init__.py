"""Notices by mail: who wants which, when they are due, what they say, and sending each once."""
