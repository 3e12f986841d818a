"""C99: a header and a source file, with a scalar and an array entry point for each function."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from numeric.export.module import Function
from numeric.export.text import helpers_in, identifier, needed
from numeric.export.writer import INDENT, USUAL_SPELLINGS, Code, Writer
from numeric.graph.nodes import Rational
from symbolic.errors import InputError

KEYWORDS = """
alignas alignof and and_eq asm auto bitand bitor bool break case catch char class compl concept const
consteval constexpr constinit continue decltype default delete do double else enum explicit export extern
false float for friend goto if inline int long mutable namespace new noexcept not not_eq nullptr operator
or or_eq private protected public register requires restrict return short signed sizeof static
static_assert struct switch template this thread_local throw true try typedef typeid typename typeof union
unsigned using virtual void volatile while xor xor_eq linux unix i386 errno signgam math_errhandling
size_t NULL NAN INFINITY MAXFLOAT
"""
MACROS = re.compile(
    r"(FP|MATH|HUGE)_[A-Z0-9_]*[A-Z0-9]|M_(E|LOG2E|LOG10E|LN2|LN10|(\d_)?(SQRT)?PI(_\d)?|SQRT(1_)?2)"
)
AS_NAMED = """
exp log sqrt floor sin cos tan atan erf erfc lgamma tanh asin acos asinh acosh atanh erfi erfcx dawson
digamma
"""
HEADER = (
    "{heading}\n\n#ifndef {macro}\n#define {macro}\n\n#include <stddef.h>\n\n"
    '#ifdef __cplusplus\nextern "C" {{\n#endif\n\n{declarations}\n\n'
    "#ifdef __cplusplus\n}}\n#endif\n\n#endif\n"
)
BUILD_SECONDS = 300
LIMITS_BEFORE_LANDMARKS = {"definite_integral": 2, "series_sum": 2, "ode_solution": 3}


class CWriter(Writer):
    LANGUAGE = "C"
    SPELLINGS = USUAL_SPELLINGS | {name: name + "({})" for name in AS_NAMED.split()} | {
        "**": "pow({}, {})", "and": " && ", "or": " || ", "not": "(!{})",
        "select": "({} ? {} : {})", "pi": "3.141592653589793", "inf": "INFINITY", "nan": "NAN",
        "pow": "pow({}, {})", "abs": "fabs({})", "max": "larger({}, {})", "min": "smaller({}, {})",
        "gamma": "tgamma({})", "rgamma": "reciprocal_gamma({})", "binomial": "binomial({}, {})",
        "gammap": "gamma_share({}, {}, 0)", "gammaq": "gamma_share({}, {}, 1)",
        "lowergamma": "incomplete_gamma({}, {}, 0)", "uppergamma": "incomplete_gamma({}, {}, 1)",
        "atan2": "atan2({}, {})", "exp difference": "exp_difference({0}, {2}, (const double[]){{{1}}})",
        "log difference": "log_difference({0}, {2}, (const double[]){{{1}}})",
        "let": "const double {} = {};", "let test": "const int {} = {};", "let vary": "double {} = {};",
        "replace": "{0} = {2};", "unless": "if (!{}) {{", "end": "}}", "continued": "",
    }  # fmt: skip
    RESERVED = frozenset(
        f"{KEYWORDS} {AS_NAMED} pow fabs tgamma atan2 count result gradient values row".split()
    )

    def is_reserved(self, name: str) -> bool:
        return super().is_reserved(name) or bool(MACROS.fullmatch(name))

    def number(self, value: Rational | float) -> str:
        text = super().number(value)
        return text + ".0" if text.isdigit() else text

    def helper_sources(self) -> dict[str, str]:
        return helpers_in("helpers.c", r"^(?:static|typedef) [a-z ]*?(\w+)[(\[]")

    def loop_call(self, driver: str, body: str, limits: list[str], values: list[str]) -> str:
        def array(items: list[str]) -> str:
            return f"(const double[]){{{', '.join(items)}}}" if items else "NULL"

        if own := LIMITS_BEFORE_LANDMARKS.get(driver):
            limits = [*limits[:own], str(len(limits) - own), array(limits[own:])]
        return f"{driver}({', '.join([body, array(values), *limits])})"

    def body_source(self, code: Code, variables: int) -> str:
        bound, captured = code.parameters[:variables], code.parameters[variables:]
        used = [(i, name) for i, name in enumerate(captured) if name not in code.unused]
        opening = [f"const double {name} = values[{i}];" for i, name in used]
        opening += [f"(void){name};" for name in bound if name in code.unused]
        if not used:
            opening.append("(void)values;")
        parameters = [*(f"double {name}" for name in bound), "const double *values"]
        closing = self.statement("line", f"return {code.results[0]};")
        return _definition(
            self._signature("static double", code.name, parameters), [*opening, *code.lines, *closing]
        )

    def files(self) -> dict[str, str]:
        stem = self.module.name
        if not re.fullmatch(r"[\w .+-]+", stem):
            raise InputError(
                f"C cannot include a header named {stem!r}", "Use letters, digits and underscores."
            )
        declarations, definitions = [], []
        for function in self.module.functions:
            name = self.globals.like(f"{identifier(stem)}_{function.name}")
            code = self.code(name, function.program())
            scalar, array = self._scalar(function, code), self._array(function, code)
            remark = "The same at count points."
            if function.gradient:
                remark += " The derivatives at each point are side by side in gradient."
            declarations.append(f"{_comment(self.description(function, code))}\n{scalar[0]};")
            declarations.append(f"{_comment([remark])}\n{array[0]};")
            definitions += [_definition(*scalar), _definition(*array)]
        macro, heading = f"STOCKPROOF_{identifier(stem).upper()}_H", _comment(self.heading())
        header = HEADER.format(heading=heading, macro=macro, declarations="\n\n".join(declarations))
        own = [*self.bodies, *definitions]
        helpers = needed(self.helpers, "\n".join(own))
        source = [heading, f'#include "{stem}.h"', "#include <math.h>", *helpers, *own]
        return {f"{stem}.c": "\n\n".join(source) + "\n", f"{stem}.h": header}

    def _signature(self, kind: str, name: str, parameters: list[str]) -> str:
        joined = ", ".join(parameter.replace(" ", "\0") for parameter in parameters) or "void"
        return "\n".join(self.statement("line", f"{kind}\0{name}({joined})")).replace("\0", " ")

    def _scalar(self, function: Function, code: Code) -> tuple[str, list[str]]:
        parameters = [f"double {name}" for name in code.parameters]
        if function.gradient:
            parameters.append(f"double gradient[{len(function.gradient)}]")
        lines = [*(f"(void){name};" for name in code.unused), *code.lines]
        for i, slope in enumerate(code.results[1:]):
            lines += self.statement("line", f"gradient[{i}] = {slope};")
        lines += self.statement("line", f"return {code.results[0]};")
        return self._signature("double", code.name, parameters), lines

    def _array(self, function: Function, code: Code) -> tuple[str, list[str]]:
        arrays = [f"const double *{name}" for name in code.parameters]
        parameters = ["size_t count", *arrays, "double *result"]
        arguments = [f"{name}[row]" for name in code.parameters]
        if function.gradient:
            parameters.append("double *gradient")
            arguments.append(f"gradient + {len(function.gradient)}*row")
        call = self.statement("line", f"result[row] = {code.name}({', '.join(arguments)});")
        lines = ["for (size_t row = 0; row < count; row++) {", *(INDENT + line for line in call), "}"]
        return self._signature("void", self.globals.like(f"{code.name}_array"), parameters), lines


def _definition(signature: str, lines: list[str]) -> str:
    return "\n".join([signature, "{", *(INDENT + line for line in lines), "}"])


def _comment(lines: list[str]) -> str:
    """A space parts whatever could open or close a comment, or be a trigraph. No line ends in a backslash."""
    safe = [re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", line).rstrip("\\") for line in lines]
    if len(safe) == 1:
        return f"/* {safe[0]} */"
    return "\n".join(["/*", *(f" * {line}".rstrip() for line in safe), " */"])


def build_library(files: Mapping[str, str]) -> bytes:
    """The shared library of these files, built by $CC or else the system's C compiler."""
    installed = next(filter(shutil.which, ("cc", "gcc", "clang")), "cc")
    command = shlex.split(os.environ.get("CC", "")) or [installed]
    remedy = "Install a C compiler or name one in the variable CC, or leave out the shared library."
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        sources = [str(Path(folder, name)) for name in files if name.endswith(".c")]
        library = Path(folder, "library.out")
        flags = ["-std=c99", "-O2", "-fPIC", "-shared", "-o", str(library), *sources, "-lm"]
        try:
            run = subprocess.run([*command, *flags], capture_output=True, text=True, timeout=BUILD_SECONDS)
        except (OSError, subprocess.TimeoutExpired) as error:
            raise InputError(f"the C compiler {command[0]} could not be run: {error}", remedy) from None
        if run.returncode or not library.exists():
            raise InputError(f"the C compiler {command[0]} failed: {run.stderr.strip()[-500:]}", remedy)
        return library.read_bytes()
