"""Trying each verdict again with the second evaluator."""

from symbolic.confirming.samples import Samples, definitions

__all__ = ["Samples", "definitions"]
