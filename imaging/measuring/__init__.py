"""From thresholds to labels, and from labels to cleaned and measured objects."""
