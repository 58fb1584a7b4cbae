"""What a course, a learner and a plan are: frozen values, the rule language, diagnosis and metrics."""
