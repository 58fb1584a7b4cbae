"""From a course and a learner to a plan: select, order, verify, pace, explain."""
