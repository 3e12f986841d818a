"""Trying each verdict again with the second evaluator."""

from symbolic.confirming.claims import confirmed
from symbolic.confirming.evidence import DISAGREEMENT
from symbolic.confirming.samples import Samples, definitions

__all__ = ["DISAGREEMENT", "Samples", "confirmed", "definitions"]
