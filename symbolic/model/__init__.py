"""A model's first principles, and the closed forms that follow from them."""

from symbolic.model.entries import Declaration, Derived, Entry
from symbolic.model.model import Model

__all__ = ["Declaration", "Derived", "Entry", "Model"]
