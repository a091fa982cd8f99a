"""Equilibria and their local stability."""
