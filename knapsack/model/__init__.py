"""The problem as the solvers share it: arrays, prices and the best selection so far."""
