"""Answers as text, JSON, LaTeX and pictures."""
