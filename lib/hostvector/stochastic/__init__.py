"""The model as a Markov chain in whole individuals: sample paths, and extinction."""
