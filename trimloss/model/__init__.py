"""The problem as the solvers share it: arrays, layouts, bounds and the best plan so far."""
