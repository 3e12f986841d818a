"""Judging all of a model file: its claims, then its printed figures."""
