"""The bundled papers: each a model file, with Python only for its own algorithms."""
