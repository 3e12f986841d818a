"""Addresses of the special functions that compiled code calls, a point at a time."""

from __future__ import annotations

import ctypes
import sys
from functools import cache

from numeric.graph.functions import IN_SCIPY

IN_C = ("sin", "cos", "tan", "atan", "erf", "erfc")
TWO_ARGUMENTS = ("binomial", "gammap", "gammaq")


@cache
def address_of(op: str) -> tuple[int, list[str]] | None:
    """The address, and any last argument, which Cython's functions take. None leaves it to NumPy."""
    try:
        if op in IN_C:
            library = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
            return ctypes.cast(getattr(library, op), ctypes.c_void_p).value or 0, []
        return _in_scipy(IN_SCIPY[op], 2 if op in TWO_ARGUMENTS else 1)
    except (OSError, AttributeError, ImportError):
        return None


def _in_scipy(name: str, arguments: int) -> tuple[int, list[str]] | None:
    from scipy.special import cython_special  # Late, for start-up time.

    signature = f"double ({'double, ' * arguments}int __pyx_skip_dispatch)".encode()
    api = ctypes.pythonapi
    is_valid = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.py_object, ctypes.c_char_p)(("PyCapsule_IsValid", api))
    pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", api)
    )
    for exported, capsule in cython_special.__pyx_capi__.items():
        plain = exported.removeprefix("__pyx_fuse_").lstrip("0123456789_")
        if plain == name and is_valid(capsule, signature):
            return pointer(capsule, signature), ["i32 0"]
    return None
