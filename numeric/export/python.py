"""A Python module that needs only NumPy, and SciPy if it holds a special function."""

from __future__ import annotations

import inspect
import keyword
import re

from numeric.export import helpers
from numeric.export.module import Function
from numeric.export.text import needed
from numeric.export.writer import INDENT, USUAL_SPELLINGS, Code, Writer
from numeric.loops import integrals, odes, roots, sampling, sums

IN_NUMPY = "exp log sqrt floor sin cos tan tanh abs"
IN_SCIPY = "erf erfc erfi erfcx gamma rgamma digamma"
USED_BY_HELPERS = """
np special Any Body Callable Sequence abs all enumerate float functools len list max min range reversed
tuple zip filter getattr
"""


class PythonWriter(Writer):
    LANGUAGE = "Python"
    SPELLINGS = USUAL_SPELLINGS | {name: f"np.{name}({{}})" for name in IN_NUMPY.split()}
    SPELLINGS |= {f"a{name}": f"np.arc{name}({{}})" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")}
    SPELLINGS |= {name: f"special.{name}({{}})" for name in IN_SCIPY.split()} | {
        "**": "{}**{}", "not": "np.logical_not({})",
        "select": "np.where({}, {}, {})", "pi": "np.pi", "inf": "np.inf", "nan": "np.nan",
        "pow": "np.float_power({}, {})", "max": "np.maximum({}, {})", "min": "np.minimum({}, {})",
        "dawson": "special.dawsn({})", "lgamma": "special.gammaln({})", "binomial": "special.binom({}, {})",
        "polygamma": "special.polygamma({}, {})", "atan2": "np.arctan2({}, {})",
        "gammap": "gamma_share({}, {}, False)", "gammaq": "gamma_share({}, {}, True)",
        "lowergamma": "incomplete_gamma({}, {}, False)", "uppergamma": "incomplete_gamma({}, {}, True)",
        "let": "{} = {}", "let test": "{} = {}", "let vary": "{} = {}",
        "replace": "{0} = np.where({1}, {0}, {2})",
        "unless": "if not np.all({}):", "end": "", "continued": " \\",
    }  # fmt: skip
    RESERVED = frozenset([*keyword.kwlist, *USED_BY_HELPERS.split()])

    def helper_sources(self) -> dict[str, str]:
        return {
            name: inspect.getsource(item).rstrip()
            for module in (helpers, sampling, integrals, sums, roots, odes)
            for name, item in vars(module).items()
            if getattr(item, "__module__", "") == module.__name__
        }

    def loop_call(self, driver: str, body: str, limits: list[str], values: list[str]) -> str:
        return f"{driver}({body}, [{', '.join(limits)}], [{', '.join(values)}])"

    def body_source(self, code: Code, variables: int) -> str:
        return self._definition(code, [])

    def _definition(self, code: Code, docstring: list[str]) -> str:
        head = self.statement("line", f"def {code.name}({', '.join(code.parameters)}):")
        lines = [*docstring, *code.lines, *self.statement("line", f"return {', '.join(code.results)}")]
        return "\n".join(
            [*(line.removesuffix(" \\") for line in head), *((INDENT + s).rstrip() for s in lines)]
        )

    def _function(self, function: Function, name: str) -> str:
        code = self.code(name, function.program())
        return "@on_arrays\n" + self._definition(code, _docstring(self.description(function, code)))

    def files(self) -> dict[str, str]:
        names = [self.globals.like(function.name) for function in self.module.functions]
        functions = list(map(self._function, self.module.functions, names))
        own = [*functions, *self.bodies]
        first, *others = needed(self.helpers, "\n".join(re.sub(r'(?s)""".*?"""', "", part) for part in own))
        code = "\n\n\n".join([first, *own, *others])
        heading = "\n".join(_docstring(self.heading()))
        top = [heading, _imports(code), f"__all__ = {names!r}".replace("'", '"')]
        if ": Body" in code:
            top.append("Body = Callable[..., Any]")
        return {f"{self.module.name}.py": "\n\n".join(top) + "\n\n\n" + code + "\n"}


def _imports(code: str) -> str:
    abstract = "Callable, Sequence" if "Sequence" in code else "Callable"
    lines = ["import functools", f"from collections.abc import {abstract}", "from typing import Any"]
    lines += ["", "import numpy as np"]
    if re.search(r"\bspecial\.[a-z]+\(", code):
        lines.append("from scipy import special")
    return "\n".join(lines)


def _docstring(lines: list[str]) -> list[str]:
    first, *others = (line.replace("\\", "\\\\").replace('"', '\\"') for line in lines)
    return [f'"""{first}', *others, '"""'] if others else [f'"""{first}"""']
