"""Solving a problem, and explaining the answer."""
