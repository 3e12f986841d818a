"""Everything that is shown: LaTeX, audits in the terminal, reports and plots."""

from derivations.reporting.typesetting import latex

__all__ = ["latex"]
