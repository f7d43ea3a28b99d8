"""How a problem is described: its variables, its functions, and where they are called."""
