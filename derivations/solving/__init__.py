"""Evaluating and optimising a model file's examples: one, a table of them, or a sweep."""
