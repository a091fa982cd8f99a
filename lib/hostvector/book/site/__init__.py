"""Turning the notebooks' runs into pages."""
