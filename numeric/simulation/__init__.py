"""Seeded simulation, with confidence intervals."""

from numeric.simulation.base_stock import Site, simulate_base_stock
from numeric.simulation.estimates import Estimate

__all__ = ["Estimate", "Site", "simulate_base_stock"]
