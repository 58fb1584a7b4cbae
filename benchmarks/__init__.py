"""Measures the search beside its peers. `make bench` runs it, and docs/performance.md holds the results."""
