"""The linear relaxation and the mixed-integer model, which give bounds, plans and proofs."""
