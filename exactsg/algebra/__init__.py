"""Exact arithmetic: rational functions, matrices, limits, signs and formula text."""
