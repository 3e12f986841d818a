"""The search for counterexamples, and the sampling behind `supported`."""
