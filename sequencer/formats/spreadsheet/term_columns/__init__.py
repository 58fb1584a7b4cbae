"""Reads a degree's columns: the terms in which a unit is offered, and its term in the author's plan."""
