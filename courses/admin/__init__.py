"""The instructor’s workspace."""
