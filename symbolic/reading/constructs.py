"""LaTeX's functions and big operators: where each one's argument ends, and what it binds."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING

from lark import Token

from symbolic.errors import InputError
from symbolic.reading.atoms import Atom, Atoms, has_any, last_text, spelled, split, text_at
from symbolic.reading.derivatives import find_differential, fraction_derivative
from symbolic.reading.grammar import OPERATOR_TOKENS, bracketed, called, named, numeral, token
from symbolic.reading.names import match_declared, match_function_word, variable_at
from symbolic.reading.tree import BINDERS, EXTREMES
from symbolic.reading.vocabulary import BRACKETS, JOINERS, RELATIONS, SIGNS

if TYPE_CHECKING:
    from symbolic.reading.latex import Lowering, Piece

TERM_ENDS = (*SIGNS, ",", "and", "or", "exists", *RELATIONS)
SIDES = ("^{+}", "^{-}")


def function(line: Lowering, word: str, start: int, i: int) -> Piece:
    """The function whose word runs from `start` to `i`, with its argument."""
    place = line.atoms[start].position
    if word == "arg" and i < len(line.atoms) and (extreme := match_function_word(line.atoms, i)):
        word, i = word + extreme[0], extreme[1]
    if word == "lim":
        return _limit(line, start, i)
    if word in EXTREMES and line.text(i) == "_":
        return _extreme(line, word, i)
    if word.startswith("arg") and word not in EXTREMES:
        raise line.error(start, "arg cannot be read here", r"Write \arg\min_T f.")
    base, power = None, []
    if line.text(i) == "_":
        if word != "log":
            remedy = "State it as argmin(f, x) in a claim, or as an example to solve."
            raise line.error(i, f"{word} over a range cannot be read here", remedy)
        base, i = line.inner(line.atoms[i].parts[0]), i + 1
    if line.text(i) == "^":
        power, i = function_power(line, i), i + 1
    if line.text(i) not in BRACKETS:
        argument, end = _bare_argument(line, word, start, i)
    elif word == "expect" and line.text(i + 1) == "^":
        argument, end = _raised_inside_expectation(line, i)
    else:
        inside = line.atoms[i].parts[0]
        if word == "log" and line.text(i + 1) == "^" and has_any(inside, *SIGNS, "/", r"\frac"):
            cause = "it is ambiguous whether this power is inside the logarithm"
            raise line.error(i + 1, cause, r"Write \ln[(1 + x)^2] or [\ln(1 + x)]^2.")
        parts = split(inside, ",")[1 : 1 + BINDERS.get(word, 0)]
        bound = [found[0] for part in parts if (found := variable_at(part, 0, line.notation))]
        argument, end = line.inner(inside, *bound), i + 1
    result = called(word, place, argument)
    if base:
        result = called("frac", place, result, called("log", place, base))
    return result + power, end


def function_power(line: Lowering, i: int) -> list[Token]:
    """The 2 of f^2(x)."""
    exponent, place = line.atoms[i].parts[0], line.atoms[i].position
    if not spelled(exponent).isdecimal() or spelled(exponent) in ("0", "1"):
        remedy = "Put a power after the brackets, or declare the name with this spelling."
        raise line.error(i, "this superscript on a function is ambiguous", remedy)
    return [token("POWER", "^", place), *bracketed(place, line.inner(exponent))]


def _bare_argument(line: Lowering, word: str, start: int, i: int) -> Piece:
    """One factor, as in \\ln u, provided that nothing after it could belong to it too."""
    if i == len(line.atoms) or line.text(i) in OPERATOR_TOKENS:
        raise line.error(start, f"{word} lacks an argument", "Write it in brackets.")
    argument, end = line.deeper().factor(i)
    if end < len(line.atoms) and not match_function_word(line.atoms, end):
        is_closed = line.text(end - 1) in (*BRACKETS, r"\frac", r"\lvert") and word != "exp"
        may_follow = (*JOINERS, *BRACKETS, r"\frac", r"\int", r"\sum") if is_closed else JOINERS
        if line.text(end) == "/" or line.text(end) not in may_follow:
            raise line.error(end, f"it is ambiguous where the argument of {word} ends", "Put it in brackets.")
    return argument, end


def _raised_inside_expectation(line: Lowering, i: int) -> Piece:
    """E(x - Q)^+ is the mean of a positive part, by custom. E(x - m)^2 has no such custom."""
    inside = line.atoms[i].parts[0]
    if spelled(line.atoms[i + 1].parts[0]) in SIGNS:
        return line.raised(bracketed(line.atoms[i].position, line.inner(inside)), i + 1), i + 2
    if has_any(inside, *SIGNS):
        cause = "it is ambiguous whether this power is inside the expectation"
        raise line.error(i + 1, cause, "Write E[(x - m)^2] or (E[x - m])^2.")
    return line.inner(inside), i + 1


def _is_variation(line: Lowering, fraction: Atom) -> bool:
    """Whether a fraction has a delta where a derivative of an entry would have its d."""
    if not all(text_at(part, 0) == r"\delta" for part in fraction.parts):
        return False
    top, bottom = (match_declared(part, 1, line.notation) for part in fraction.parts)
    return bool(top and bottom and top.name.kind != "symbol" and bottom.end == len(fraction.parts[1]))


def _fraction(line: Lowering, i: int) -> Piece:
    atom, place = line.atoms[i], line.atoms[i].position
    derivative = fraction_derivative(atom, line.notation)
    if _is_variation(line, atom):
        raise atom.error("this may be a derivative or a quotient", r"Write \partial, or cancel \delta.")
    if derivative is None:
        return called("frac", place, *map(line.inner, atom.parts)), i + 1
    body, variables = derivative
    end = i + 1 if body else _term_end(line, i + 1)
    for j in range(i + 2, end):
        follows_bracket = j == i + 2 and line.text(i + 1) in BRACKETS and line.text(j) not in ("^", "at")
        divides_call = line.text(j) == "/" and line.text(j - 1) in BRACKETS
        is_another = line.text(j) == r"\frac" and line.text(j - 1) != r"\frac" and _is_derivative(line, j)
        if follows_bracket or divides_call or is_another or line.text(j) in (r"\cdot", "*"):
            raise line.error(j, "it is ambiguous whether this is differentiated too", "Add brackets.")
    if not body and line.text(end - 1) == "at":
        end -= 1
    result = line.inner(body or line.atoms[i + 1 : end])
    if text_at(atom.parts[0], 0) == "d" and _is_other_symbol(line, result, variables[0][0]):
        raise atom.error(
            f"{result[0]} is a symbol, so it does not change with {variables[0][0]}",
            r"Define it under [model]. For a quotient with a symbol d, write d \cdot.",
        )
    for variable, order in variables:
        result = called("diff", place, result, named(variable, place), numeral(order, place))
    if body and (point := line.names_in(end)):
        if set(point) != {variable for variable, _ in variables}:
            remedy = r"For a product, write \cdot. For a value at a point, write |_{x = a}."
            raise line.error(end, "these brackets may hold a factor or the derivative's argument", remedy)
        end += 1
    return result, end


def _is_derivative(line: Lowering, i: int) -> bool:
    return fraction_derivative(line.atoms[i], line.notation) is not None


def _is_other_symbol(line: Lowering, body: list[Token], variable: str) -> bool:
    is_name = len(body) == 1 and body[0].type == "NAME"
    return is_name and body[0] != variable and line.notation.is_symbol(body[0])


def one_sided(sign: Atom) -> InputError:
    return sign.error(
        "this sign may mean one side of a point, or a positive or negative part",
        "For the point, drop the sign. For the part, write (x)^+ or (x)^-.",
    )


def refuse_one_sided(*points: Atoms) -> None:
    """I(T^-) is the value just before T, and not the value at max(-T, 0)."""
    for point in points:
        for before, atom in pairwise(point):
            if atom.key in SIDES and before.text not in BRACKETS:
                raise one_sided(atom)


def _body_end(line: Lowering, operator: int, start: int, script: Atoms) -> int:
    """Where a sum's or limit's body ends: with its term, or before a slash and another of its kind."""
    end, variable = _term_end(line, start), script[0].key
    for j in range(start + 1, end):
        rest = line.atoms[j + 1 : end]
        if line.text(j) == "/" and text_at(rest, 0) in (r"\sum", r"\lim") and text_at(rest, 1) == "_":
            name, *first = split(rest[1].parts[0], "=", r"\to")
            ends = (*sum(first, ()), *rest[2:3]) if rest[0].text == r"\sum" else sum(first, ())
            is_rebound = spelled(name) == spelled(split(script, "=", r"\to")[0])
            if not _mentions(ends if is_rebound else rest, variable):
                return j
        is_divisor = line.text(operator - 1) == "/"
        if is_divisor and line.text(j) in ("/", r"\cdot", "*") and not _mentions(rest, variable):
            raise line.error(j, "it is ambiguous whether this is under the slash", r"Use \frac.")
    return end


def _mentions(atoms: Atoms, key: str) -> bool:
    return any(atom.key == key or any(_mentions(part, key) for part in atom.parts) for atom in atoms)


def _term_end(line: Lowering, i: int) -> int:
    """Where the term that starts here ends. An integral counts as one factor."""
    start = i
    while i < len(line.atoms) and (i == start or line.text(i) not in TERM_ENDS):
        i = find_differential(line.atoms, i, line.notation).end if line.text(i) == r"\int" else i + 1
    return i


def _limits(line: Lowering, i: int, example: str) -> tuple[Atoms, Atoms]:
    if (line.text(i + 1), line.text(i + 2)) != ("_", "^"):
        raise line.error(i, f"{line.text(i)} needs both of its limits", f"Write it like {example}.")
    return line.atoms[i + 1].parts[0], line.atoms[i + 2].parts[0]


def _binding(line: Lowering, i: int, script: Atoms, separator: str, example: str) -> tuple[str, Atoms]:
    variable = variable_at(script, 0, line.notation)
    if not variable or text_at(script, variable[1]) != separator:
        raise line.error(i, "the variable and its value cannot be read", f"Write it like {example}.")
    return variable[0], script[variable[1] + 1 :]


def _value_of(line: Lowering, name: str, end: Atoms) -> list[Token]:
    """One end of a range, which may repeat the variable: t = 0."""
    if end[1:] and end[-1].key in SIDES and all(atom.is_digit for atom in end[:-1]):
        end = end[:-1]  # No single point adds to an integral.
    refuse_one_sided(end)
    variable = variable_at(end, 0, line.notation) if has_any(end, "=") else None
    if variable and variable[0] == name and text_at(end, variable[1]) == "=":
        end = end[variable[1] + 1 :]
    return line.inner(end)


def _integral(line: Lowering, i: int) -> Piece:
    ends, place = _limits(line, i, r"\int_0^T f(t)\,dt"), line.atoms[i].position
    found = find_differential(line.atoms, i, line.notation)
    integrand = found.body[:-1] if last_text(found.body) in (r"\cdot", ".") else found.body
    body = line.inner(integrand or (Atom("1", place),), found.variable)
    limits = (_value_of(line, found.variable, end) for end in ends)
    return called("integral", place, body, named(found.variable, place), *limits), found.end


def _sum(line: Lowering, i: int) -> Piece:
    example = r"\sum_{k=0}^{n}"
    script, high = _limits(line, i, example)
    name, low = _binding(line, i, script, "=", example)
    place, end = line.atoms[i].position, _body_end(line, i, i + 3, script)
    body, limits = line.inner(line.atoms[i + 3 : end], name), (line.inner(low), _value_of(line, name, high))
    return called("sum", place, body, named(name, place), *limits), end


def _limit(line: Lowering, start: int, i: int) -> Piece:
    script = line.atoms[i].parts[0] if line.text(i) == "_" else ()
    name, target = _binding(line, start, script, r"\to", r"\lim_{x \to 0}")
    if spelled(target) in ("0^{+}", "0+") and (line.notation.open or name in line.notation.names):
        target = target[:1]  # A limit is taken within the symbol's domain, which for a rate is from above.
    if spelled(target[-1:]) in SIDES:
        raise target[-1].error(
            "a one-sided limit cannot be read here", "Drop the side, and assume it instead."
        )
    place, end = line.atoms[start].position, _body_end(line, start, i + 1, script)
    body = line.inner(line.atoms[i + 1 : end], name)
    return called("limit", place, body, named(name, place), line.inner(target)), end


def _extreme(line: Lowering, word: str, i: int) -> Piece:
    script, place = line.atoms[i].parts[0], line.atoms[i].position
    variable = variable_at(script, 0, line.notation)
    if not variable or variable[1] < len(script):
        raise line.error(i, f"{word} needs one name here", "Write the variable alone, and assume its range.")
    end = next((j for j in range(i, len(line.atoms)) if line.text(j) in RELATIONS), len(line.atoms))
    return called(word, place, line.inner(line.atoms[i + 1 : end]), named(variable[0], place)), end


def evaluated(line: Lowering, body: list[Token], start: int, i: int) -> list[Token]:
    """The factor from `start`, at the point that the bar at `i` names."""
    if start and line.text(start - 1) not in TERM_ENDS and body[0] not in ("diff", "("):
        raise line.error(i, "it is ambiguous how much this bar applies to", r"Start that part with \left.")
    place = line.atoms[i].position
    for script in split(line.atoms[i].parts[0], ","):
        name, point = _binding(line, i, script, "=", r"|_{T = 0}")
        refuse_one_sided(point)
        body = called("subs", place, body, named(name, place), line.inner(point))
    return body


OPERATORS = {r"\frac": _fraction, r"\int": _integral, r"\sum": _sum}
