"""The parts of reproduction.py, with a file for each thesis."""
