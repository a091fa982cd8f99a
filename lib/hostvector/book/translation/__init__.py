"""Other editions of a book, from its English sources and gettext catalogues."""

from collections.abc import Callable

# From an English message to the text that takes its place. Collecting the messages is one use.
Lookup = Callable[[str], str]
