"""The door through which an LMS launches Coursepath, over LTI 1.3."""
