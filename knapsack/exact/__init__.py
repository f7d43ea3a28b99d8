"""Proofs: a branch and bound that is exact, and HiGHS where its tolerances cannot matter."""
