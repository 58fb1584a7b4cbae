"""Every change of state, in transactions. Only services call the planner."""
