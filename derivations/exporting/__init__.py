"""A model file's entries as standalone code."""
