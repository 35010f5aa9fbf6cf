"""Families: closed forms, exceptional members, limits, signs and cross-checks."""
