"""Planning one problem, by combining the searches and the exact solvers."""
