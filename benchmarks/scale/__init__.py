"""Measures the whole product, in real processes on loopback. docs/scaling.md holds the results."""
