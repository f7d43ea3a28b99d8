"""What is kept of a run: its journal, its checkpoint and its log of evaluations."""
