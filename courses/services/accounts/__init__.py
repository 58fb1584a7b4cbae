"""Accounts, roles, verified addresses, second factors, keys and password links, and who may reach what."""
