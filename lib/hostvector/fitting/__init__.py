"""Fitting a model to case counts: likelihoods, the search, and profiles."""
