"""Case counts, and reading them from files."""
