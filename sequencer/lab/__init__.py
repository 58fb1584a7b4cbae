"""The study of de-Marcos, García-Cabot and García, and benchmarks."""
