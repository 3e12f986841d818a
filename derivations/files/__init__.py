"""Reading and writing text files and CSV tables."""
