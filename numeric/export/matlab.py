"""MATLAB and Octave: one file for each function, which works element by element and needs no toolbox."""

from __future__ import annotations

from numeric.export.module import Function
from numeric.export.text import helpers_in, needed
from numeric.export.writer import INDENT, USUAL_SPELLINGS, Code, Writer

KEYWORDS = """
arguments break case catch classdef continue do else elseif end end_try_catch end_unwind_protect
endarguments endclassdef endenumeration endevents endfor endfunction endif endmethods endparfor
endproperties endspmd endswitch endwhile for function global if otherwise parfor persistent return spmd
switch try until unwind_protect unwind_protect_cleanup while
"""
AS_NAMED = "exp floor sin cos tan atan tanh asinh erf erfc erfcx gamma abs"
BUILT_IN = """
all any cellfun diff double eps false find flip fliplr gammainc gammaln Inf isempty isfinite isinf isnan
log max min mod NaN nargin numel ones pi prod psi reshape sign sinh cosh size sort sqrt sum true varargin
zeros atan2 cumsum
"""


class MatlabWriter(Writer):
    LANGUAGE = "MATLAB"
    SPELLINGS = USUAL_SPELLINGS | {name: name + "({})" for name in AS_NAMED.split()} | {
        "*": ".*", "/": "./", "**": "{}.^{}", "not": "(~{})",
        "select": "choose({}, {}, {})", "pi": "pi", "inf": "Inf", "nan": "NaN",
        "log": "log(unless_negative({}))", "sqrt": "sqrt(unless_negative({}))", "pow": "real_power({}, {})",
        "max": "larger({}, {})", "min": "smaller({}, {})", "erfi": "erf_imaginary({})",
        "dawson": "dawson_integral({})", "rgamma": "reciprocal_gamma({})", "atan2": "atan2({}, {})",
        "lgamma": "gammaln(unless_negative({}))", "digamma": "psi(unless_negative({}))",
        "binomial": "binomial({}, {})",
        "gammap": "gamma_share({}, {}, 'lower')", "gammaq": "gamma_share({}, {}, 'upper')",
        "lowergamma": "incomplete_gamma({}, {}, 'lower')", "uppergamma": "incomplete_gamma({}, {}, 'upper')",
        "let": "{} = {};", "let test": "{} = {};", "let vary": "{} = {};",
        "replace": "{0} = choose({1}, {0}, {2});",
        "unless": "if ~all({}(:))", "end": "end", "continued": " ...",
    }  # fmt: skip
    RESERVED = frozenset(f"{KEYWORDS} {AS_NAMED} {BUILT_IN}".split())

    def helper_sources(self) -> dict[str, str]:
        return helpers_in("helpers.m", r"^function .*?= (\w+)")

    def loop_call(self, driver: str, body: str, limits: list[str], values: list[str]) -> str:
        """Inside braces a space could part an expression, so the arguments are passed as a plain list."""
        return f"at_each_point({', '.join([f'@{driver}', f'@{body}', str(len(limits)), *limits, *values])})"

    def body_source(self, code: Code, variables: int) -> str:
        return self._definition(code, [code.names.like("value")], [], code.parameters[:variables])

    def _definition(self, code: Code, results: list[str], comment: list[str], shaped_like: list[str]) -> str:
        returned = results[0] if len(results) == 1 else f"[{', '.join(results)}]".replace(" ", "\0")
        head = self.statement("line", f"function {returned} = {code.name}({', '.join(code.parameters)})")
        lines = list(code.lines)
        shape = code.names.like("blank")
        lines += self.statement("let", shape, f"zeros(size({' + '.join(shaped_like) or 0}))")
        for name, text in zip(results, code.results, strict=True):
            lines += self.statement("let", name, f"{text} + {shape}")
        body = [*(f"% {line}".rstrip() for line in comment), *(INDENT + line for line in lines)]
        return "\n".join([*head, *body, "end"]).replace("\0", " ")

    def _file(self, function: Function, name: str) -> str:
        first_body = len(self.bodies)
        code = self.code(name, function.program())
        results = [
            code.names.like(text) for text in ("value", *(f"by_{x}" for x in self.variables(function, code)))
        ]
        comment = [*self.description(function, code), "", *self.heading()]
        own = [self._definition(code, results, comment, code.parameters), *self.bodies[first_body:]]
        plain = "\n".join(line for part in own for line in part.splitlines() if not line.startswith("%"))
        return "\n\n".join([*own, *needed(self.helpers, plain)]) + "\n"

    def files(self) -> dict[str, str]:
        files: dict[str, str] = {}
        for function in self.module.functions:
            name = self.globals.like(function.name)
            # Many file systems do not tell Q.m from q.m.
            while f"{name}.m".lower() in map(str.lower, files):
                name = self.globals.like(name)
            files[f"{name}.m"] = self._file(function, name)
        return files
