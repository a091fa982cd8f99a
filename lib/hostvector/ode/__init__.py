"""Solving the differential equations: one run, sweeps, and incidence."""
