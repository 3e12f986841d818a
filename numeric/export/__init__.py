"""Standalone source code from the same stable graph that `lambdify` runs.

To add a target, subclass `writer.Writer` with the language's spellings and a `files` method, supply the
helpers that the language lacks, and list it in TARGETS. The table in tests/numeric/test_backends.py then
needs one function that runs the files.
"""

from __future__ import annotations

from numeric.export.c import CWriter, build_library
from numeric.export.matlab import MatlabWriter
from numeric.export.module import Argument, Function, Module
from numeric.export.python import PythonWriter
from numeric.export.writer import Writer

TARGETS: dict[str, type[Writer]] = {"c": CWriter, "python": PythonWriter, "matlab": MatlabWriter}

__all__ = ["TARGETS", "Argument", "Function", "Module", "build_library"]
