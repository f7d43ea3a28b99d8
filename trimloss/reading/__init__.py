"""From order files and machine files to problems."""
