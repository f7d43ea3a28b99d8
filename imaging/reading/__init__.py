"""From image files to grey levels."""
