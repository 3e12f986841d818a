"""The form in which an author would write a result: common factors out, exponentials merged."""

from __future__ import annotations

from functools import lru_cache

import sympy as sp

from symbolic.errors import InputError
from symbolic.nodes import free_symbols, tree_size
from symbolic.normal.field import Ratio
from symbolic.normal.form import NormalForm

LARGEST_TIDIED = 1500
MOST_TERMS = 200


class _Outer(NormalForm):
    """Looks through sums, products and exponentials only, and leaves the rest as it was written."""

    def _convert(self, expr: sp.Expr) -> Ratio:
        open_power = expr.is_Pow and (expr.exp.is_Integer or (expr.base.is_Symbol and expr.base.is_positive))
        if expr.is_Add or expr.is_Mul or expr.is_Number or open_power:
            return super()._convert(expr)
        if isinstance(expr, sp.gamma):
            whole, rest = expr.args[0].as_coeff_Add()
            if whole.is_Integer and 0 < whole < 10 and rest.is_positive:
                return self.of(sp.rf(rest, whole) * sp.gamma(rest))
        if isinstance(expr, sp.exp) and not expr.has(sp.log):
            return super()._convert(expr)
        return self.atom(expr)

    def logarithm(self, argument: sp.Expr, of_root: bool = False) -> Ratio:
        return self._log_atom(argument, self.of(argument))


@lru_cache(maxsize=16384)
def weight(expr: sp.Expr) -> int:
    """How much there is to read. A function costs more than a symbol."""
    if expr.is_Mul and expr.args[0] == -1:
        return weight(-expr)
    if expr.is_Pow and expr.exp == -1:
        return weight(expr.base)
    parts = sum(map(weight, expr.args))
    if expr.is_Mul:
        return parts
    return parts + (1 if expr.is_Atom or expr.is_Add or expr.is_Pow else 3)


@lru_cache(maxsize=4096)
def tidy(expr: sp.Expr) -> sp.Expr:
    """The lightest of a few equal forms."""
    if expr.is_Atom or tree_size(expr) > LARGEST_TIDIED:
        return expr
    if isinstance(expr, sp.Piecewise):
        return sp.Piecewise(*((tidy(branch.expr), branch.cond) for branch in expr.args))
    form = _Outer(split=False)
    try:
        candidates = form.run(lambda: _candidates(form, expr))
    except InputError:
        return expr
    return min([*candidates, expr], key=weight)


def _candidates(form: _Outer, expr: sp.Expr) -> list[sp.Expr]:
    ratio = form.of(expr)
    if len(ratio.top) > MOST_TERMS:
        return []
    constant, factors = form.factors(ratio)
    parts = [(form.polynomial(p), n) for p, n in factors]
    growth = sp.Mul(*(part**n for part, n in parts if isinstance(part, sp.exp)))
    sums = [part for part, n in parts if part.is_Add and n == 1 and _is_transcendental(part)]
    plain = _product(constant, [_grouped(part) ** n for part, n in parts])
    if not sums:
        return [plain]
    main = max(sums, key=weight)
    others = [_grouped(part) ** n for part, n in parts if part != main and not isinstance(part, sp.exp)]
    spread = sp.Add(*(term * growth for term in main.args))
    below = [other for other in others if other.as_base_exp()[1].is_negative]
    above = [other for other in others if other not in below]
    return [
        _product(constant, [*others, _grouped(spread)]),
        plain,
        _product(constant, [*above, _grouped(spread, sp.Mul(*below))]),
    ]


@lru_cache(maxsize=16384)
def _is_transcendental(expr: sp.Expr) -> bool:
    is_algebraic = expr.is_Atom or expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Rational)
    return not is_algebraic or any(map(_is_transcendental, expr.args))


def _product(constant: sp.Rational, factors: list[sp.Expr]) -> sp.Expr:
    """Put a minus sign inside a bracket that is better for it."""
    sums = [i for i, factor in enumerate(factors) if factor.is_Add]
    if constant < 0 and sums:
        i = max(sums, key=lambda i: sum(term.could_extract_minus_sign() for term in factors[i].args))
        constant, factors = -constant, [*factors[:i], -factors[i], *factors[i + 1 :]]
    return merge_exponentials(sp.Mul(constant, *factors))


@lru_cache(maxsize=4096)
def _grouped(polynomial: sp.Expr, scale: sp.Expr = sp.S.One) -> sp.Expr:
    """Collect the terms that share their transcendental part, and factor each coefficient."""
    groups: dict[sp.Expr, list[sp.Expr]] = {}
    for term in sp.Add.make_args(polynomial):
        kernel = sp.Mul(*(factor for factor in sp.Mul.make_args(term) if _is_transcendental(factor)))
        rest = sp.Mul(*(factor for factor in sp.Mul.make_args(term) if not _is_transcendental(factor)))
        groups.setdefault(kernel, []).append(rest)
    if len(groups) == 1 and scale == 1:
        return _by_common_factor(polynomial)
    sums = {kernel: sp.Add(*rests) for kernel, rests in groups.items()}
    terms = ((min(c, _common_out(c), key=weight) * scale, kernel) for kernel, c in sums.items())
    return sp.Add(*(coefficient * merge_exponentials(kernel) for coefficient, kernel in terms))


@lru_cache(maxsize=4096)
def _common_out(polynomial: sp.Expr) -> sp.Expr:
    """A multiplied-out sum with what all its terms share in front. SymPy's `factor_terms` is far slower."""
    if not polynomial.is_Add:
        return polynomial
    content, polynomial = polynomial.primitive()
    if all(term.as_coeff_Mul()[0] < 0 for term in polynomial.args):
        content, polynomial = -content, -polynomial
    terms = [dict(factor.as_base_exp() for factor in sp.Mul.make_args(term)) for term in polynomial.args]
    powers = {base: [term.get(base, sp.S.Zero) for term in terms] for base in terms[0] if not base.is_Number}
    shared = sp.Mul(*(b ** min(ns) for b, ns in powers.items() if all(n.is_Rational and n > 0 for n in ns)))
    rest = polynomial if shared == 1 else sp.Add(*(term / shared for term in polynomial.args))
    if shared == 1 and content != 1:
        return sp.Mul(content, rest, evaluate=False)
    return sp.Mul(content, shared, rest)


def _by_common_factor(polynomial: sp.Expr) -> sp.Expr:
    if not polynomial.is_Add or len(polynomial.args) < 3:
        return polynomial
    options = [polynomial]
    for symbol in sorted(free_symbols(polynomial), key=sp.default_sort_key):
        free = sp.Add(*(term for term in polynomial.args if symbol not in free_symbols(term)))
        bound = sp.Add(*(term for term in polynomial.args if symbol in free_symbols(term)))
        options.append(_common_out(free) + _common_out(bound))
    return min(options, key=weight)


def merge_exponentials(product: sp.Expr) -> sp.Expr:
    exponent, rest = sp.S.Zero, []
    for factor in sp.Mul.make_args(product):
        if isinstance(factor, sp.exp):
            exponent += factor.args[0]
        else:
            rest.append(factor)
    if exponent == 0:
        return product
    return _merged_powers(sp.Mul(*rest)) * sp.exp(_tidy_exponent(exponent))


def _merged_powers(product: sp.Expr) -> sp.Expr:
    bases = [factor.as_base_exp()[0] for factor in sp.Mul.make_args(product)]
    return sp.powsimp(product, combine="exp") if len(set(bases)) < len(bases) else product


@lru_cache(maxsize=1024)
def _tidy_exponent(exponent: sp.Expr) -> sp.Expr:
    forms = [sp.factor_terms(exponent), _by_common_factor(exponent)]
    if exponent.is_Add and 2 < len(exponent.args) <= 6 and exponent.is_rational_function():
        forms.append(sp.factor(exponent))  # A normal density's square.
    return min(forms, key=weight)
