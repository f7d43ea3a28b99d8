"""Calling a user's function: in this process, in processes of its own, or on an executor."""
