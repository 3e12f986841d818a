"""Aminnayeri and Hajiaghaei-Keshteli (2012): three echelons under one-for-one replenishment."""
