"""Copies of the book for a course."""

from ...old_paths import released_names

__getattr__ = released_names(__name__)
