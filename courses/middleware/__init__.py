"""Middleware for every entry point alike: pages, the API and LTI."""
