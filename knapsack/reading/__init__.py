"""From item tables and published layouts to problems."""
