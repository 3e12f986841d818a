"""Exact algebra: the normal form, signs that are plain to see, domains and cases."""
