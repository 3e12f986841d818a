"""Numbers as they are shown to a reader."""

from __future__ import annotations

import re
from typing import Any

import sympy as sp


def shown(value: Any, digits: int = 10) -> str:
    if isinstance(value, list | tuple):
        return f"({', '.join(shown(item, digits) for item in value)})"
    if isinstance(value, sp.Float) and (digits > 15 or not 1e-300 < abs(value) < 1e300) and value != 0:
        return re.sub(r"(\.\d*?)0*(?=e|\Z)", lambda zeros: zeros[1].rstrip("."), str(value.evalf(digits)))
    return f"{float(value):.{digits}g}"


def percent(share: float) -> str:
    return f"{100 * share:,.0f}%" if abs(share) >= 1 else f"{100 * share:.3g}%"
