"""Other solvers, each on one core, as `solve(problem, seconds, seed, optimum) -> order`.

Building the model is off their clock. One that finds no order in time is credited with the greedy order.
"""
