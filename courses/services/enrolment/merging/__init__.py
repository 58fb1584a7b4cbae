"""Merges two learners of one course who are the same person, and suggests which ones may be."""
