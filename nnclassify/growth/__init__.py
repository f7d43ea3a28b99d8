"""Growing a network a few hidden units at a time, as far as held-out rows bear it out."""
