"""Results as files and plots."""
