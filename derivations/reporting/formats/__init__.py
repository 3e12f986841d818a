"""Blocks as terminal text, LaTeX and HTML."""
