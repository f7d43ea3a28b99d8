"""The image as the solvers see it: a histogram, and the curves fitted to it."""
