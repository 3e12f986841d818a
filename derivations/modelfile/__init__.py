"""Model files: TOML text to a model, its claims and its examples."""
