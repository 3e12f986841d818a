"""The operation graph that every back end reads: its nodes, its making from SymPy, and its derivatives."""
