"""How well training does on rows that it has not seen, and against other solvers."""
