"""Argument handling for the `exactsg` command."""
