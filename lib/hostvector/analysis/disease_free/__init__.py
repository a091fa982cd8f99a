"""The disease-free equilibrium, in numbers and in symbols."""

from ...old_paths import released_names

__getattr__ = released_names(__name__)
