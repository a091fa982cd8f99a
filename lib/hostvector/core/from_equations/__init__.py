"""Recover the flows of a model that is given as equations."""
