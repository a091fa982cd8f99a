"""Copying the book, running its notebooks and building its site."""


class BookError(Exception):
    """A fault in a book or its surroundings, worded for the person who builds it."""
