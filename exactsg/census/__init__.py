"""Exact surveys of many small graphs: generate, screen, settle, store."""
