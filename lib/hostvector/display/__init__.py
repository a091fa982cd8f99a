"""Tables, equations, colours and the diagram."""

from ..old_paths import released_names

__getattr__ = released_names(__name__)
