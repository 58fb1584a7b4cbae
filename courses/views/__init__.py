"""The student’s pages."""
