"""Turns xAPI statements into results. It is no record store: only what they mean for a path is kept."""
