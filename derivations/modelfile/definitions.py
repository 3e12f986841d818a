"""The [symbols] and [model] tables."""

from __future__ import annotations

import re
from typing import Any

from derivations.modelfile.tables import Table
from symbolic.errors import InputError, SeveralErrors, collecting, located
from symbolic.model import Declaration, Entry, Model
from symbolic.reading.notation import IDENTIFIER, ascii_name, check_spelling
from symbolic.reading.reader import mend_escapes

# Each kind of entry, with the other keys that it takes.
KINDS = {"is": (), "ode": ("given",), "solve": ("between",), "cases": (), "distribution": (),
         "density": ("between",), "recurrence": ("given",)}  # fmt: skip
# TOML puts whatever follows a heading under it, where these would pass for names.
TOP_KEYS = ("title", "source", "assume", "small")
HEAD = re.compile(r"\s*([^\s(\[]+)\s*(?:\((.+)\)|\[(.+)\])?\s*\Z")


def definitions(table: Table) -> tuple[list[Declaration], list[Entry]]:
    """Every fault in the two tables is reported at once."""
    found: dict[str, Any] = {}
    errors: list[InputError] = []
    for section, build in (("symbols", _declaration), ("model", _entry)):
        for key, value in table.table(section).data.items():
            place = f"{table.place}: [{section}] {key}"
            short = "domain" if section == "symbols" else "is"
            with collecting(errors), located(place):
                if key in TOP_KEYS:
                    raise InputError(
                        f"{key} is out of place here", "Move it to the top, above every [table]."
                    )
                head = build(key, Table(value if isinstance(value, dict) else {short: value}, place))
                if found.setdefault(head.name, head) is not head:
                    raise InputError(f"{head.name} is stated twice", "Declare it or define it, once.")
    if errors:
        raise SeveralErrors(errors)
    heads = found.values()
    return [h for h in heads if isinstance(h, Declaration)], [h for h in heads if isinstance(h, Entry)]


def varied(model: Model, table: Table) -> Model:
    """The model as a claim or example sees it, after its own `symbols` and `model` tables."""
    variant = model.variant(*definitions(table))
    if variant is not model:
        with located(table.place):
            variant.notation.check_spellings()
        variant.validate()
    return variant


def _head(key: str, table: Table) -> dict[str, Any]:
    match = HEAD.match(ascii_name(key))
    arguments = (
        tuple(a.strip() for a in (match[2] or match[3]).split(","))
        if match and (match[2] or match[3])
        else ()
    )
    if (
        not match
        or not all(IDENTIFIER.match(word) for word in (match[1], *arguments))
        or match[1] in ("and", "or", "oo")
    ):
        raise InputError(
            "this is not a usable name",
            'Use letters, digits and _, and put the printed form in a latex key, as in latex = "C\'_b".',
        )
    if len({match[1], *arguments}) <= len(arguments):
        raise InputError("a name is repeated among the arguments", "Give each its own.")
    spellings = tuple(mend_escapes(text, with_nu=True).strip("$ ") for text in table.texts("latex"))
    for text in spellings:
        check_spelling(text)
        if match[3] and not re.search(r"_(\{.*\}|.)(\^.*|'*)\Z", text):
            raise InputError(
                f"the spelling {text!r} has no subscript for the index", "Write it like T_{max,i}."
            )
    return {
        "name": match[1],
        "arguments": arguments,
        "indexed": bool(match[3]),
        "spellings": spellings,
        "about": table.text("about", ""),
    }


def _declaration(key: str, table: Table) -> Declaration:
    table.allow(("domain", "latex", "about"))
    stated = table.text("domain")
    if re.search(r"[\d<>≤≥]", stated):
        raise InputError(
            f"{stated!r} is not a domain",
            'Write one such as "positive". Bounds go in `assume`, and numbers in an example\'s `values`.',
        )
    return Declaration(**_head(key, table), domain=" ".join(stated.lower().replace("non-", "non").split()))


def _entry(key: str, table: Table) -> Entry:
    kinds = [kind for kind in KINDS if kind in table]
    table.allow((*KINDS, "given", "between", "latex", "about"))
    if len(kinds) != 1:
        raise InputError(
            f"an entry needs exactly one of: {', '.join(KINDS)}", 'For a formula, write is = "...".'
        )
    kind: Any = kinds[0]
    table.allow((kind, *KINDS[kind], "latex", "about"))
    texts = _cases(table) if kind == "cases" else {kind: table.text(kind)}
    if "given" in KINDS[kind]:
        table.need("given")
        if len(table.texts("given")) != 1:
            raise InputError("one boundary value is needed", 'Write given = "I(T) = 0".')
        texts["given"] = table.texts("given")[0]
    if "between" in KINDS[kind]:
        ends = table.texts("between") if "between" in table else ("0", "oo")
        if len(ends) != 2:
            raise InputError("between needs two ends", 'Write between = ["0", "T"].')
        texts["low"], texts["high"] = ends
    entry = Entry(**_head(key, table), kind=kind, texts=texts)
    if entry.is_random and entry.arguments:
        raise InputError("a random variable takes no arguments", "Name it alone.")
    _check_ode(entry)
    return entry


def _check_ode(entry: Entry) -> None:
    """Catch the slips of form that would otherwise be reported as something else."""
    name, x = entry.name, entry.arguments[0] if entry.arguments else "t"
    if entry.kind == "ode" and not entry.arguments:
        cause = "the entry of an ODE needs its variable"
    elif entry.kind == "ode" and re.match(rf"\s*d{name}(\({x}\))?\s*/\s*d{x}\b[^$\\]*\Z", entry.texts["ode"]):
        cause = f"d{name}/d{x} is not a derivative in a plain formula"
    elif entry.kind == "is" and re.match(rf"\s*diff\({name}\(", entry.texts["is"]):
        cause = "an ODE needs the keys ode and given"
    else:
        return
    raise InputError(
        cause, f'Write "{name}({x})" = {{ ode = "diff({name}({x}), {x}) = ...", given = "{name}(T) = 0" }}.'
    )


def _cases(table: Table) -> dict[str, str]:
    cases, texts = table.tables("cases"), {}
    if not cases:
        raise InputError(
            "there are no cases", 'Write cases = [{ when = "T <= M", is = "0" }, { is = "..." }].'
        )
    for number, case in enumerate(cases, 1):
        case.allow(("when", "is", "about"))
        if "when" in case or number < len(cases):
            texts[f"when {number}"] = case.text("when")
        texts[f"is {number}"] = case.text("is")
    return texts
