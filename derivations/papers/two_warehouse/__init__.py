"""Attri and Singh: an owned and a rented warehouse, with bulk release."""
