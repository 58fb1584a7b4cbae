"""LTI 1.3: registering an LMS, its launches, its rosters and its gradebooks."""
