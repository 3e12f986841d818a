"""Derivatives, integrals, sums, ODEs, equations, series and expectations, each checked or left unevaluated."""
