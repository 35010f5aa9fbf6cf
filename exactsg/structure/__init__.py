"""Graphs, families of graphs, their symmetries and their files."""
