"""From tables to labelled rows."""
