"""Derivatives, integrals, sums, ODEs, equations, series and expectations, checked or left standing."""
