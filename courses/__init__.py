"""The Django app: thin doors (admin, views, tasks, commands) over services, over models."""
