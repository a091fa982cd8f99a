"""The basic reproduction number: as a number, as a formula, and its thresholds."""
