"""Keeps a course in step with a running LMS, which it only reads. Each kind of LMS is one package."""
