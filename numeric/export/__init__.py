"""Standalone source code from the same stable graph that `lambdify` runs."""

from __future__ import annotations

from numeric.export.c import CWriter, build_library
from numeric.export.matlab import MatlabWriter
from numeric.export.module import Argument, Function, Module
from numeric.export.python import PythonWriter
from numeric.export.writer import Writer

TARGETS: dict[str, type[Writer]] = {"c": CWriter, "python": PythonWriter, "matlab": MatlabWriter}

__all__ = ["TARGETS", "Argument", "Function", "Module", "build_library"]
