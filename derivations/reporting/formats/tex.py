"""Blocks as LaTeX. A fragment needs only amsmath, amssymb and amsthm; a document has its own preamble."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from derivations.reporting.content import blocks as b
from symbolic.printing import latex, latex_rows, latex_text
from symbolic.printing.boxes import width
from symbolic.printing.rows import aligned

PAGE = 92.0  # The text width of a document, in the widths of a digit.
LIST_INDENT = 5.0
FIELD_INDENT = 13.0
MOST_ROWS_ON_ONE_PAGE = 8
TEMPLATE = Path(__file__).parent / "templates" / "document.tex.jinja"


def fragment(blocks: Iterable[b.Block], limit: float = b.LINE) -> str:
    return _Writer(limit).blocks(blocks)


def document(content: b.Document, pictures: Mapping[str, str] | None = None, limit: float = b.LINE) -> str:
    """`pictures` gives the file that holds each Picture, by its name."""
    from jinja2 import Environment

    environment = Environment(variable_start_string="<<", variable_end_string=">>", comment_start_string="<#")
    body = _Writer(limit, standalone=True, pictures=pictures or {}).blocks(content.blocks)
    texts = {key: latex_text(getattr(content, key)) for key in ("kind", "title", "source")}
    return environment.from_string(TEMPLATE.read_text(encoding="utf-8")).render(body=body, **texts) + "\n"


def _environment(name: str, body: str, options: str = "") -> str:
    return f"\\begin{{{name}}}{options}\n{body}\n\\end{{{name}}}"


def _is_tall(rows: list[str]) -> bool:
    """Whether a formula must be free to break across pages."""
    return len(rows) > 1 and len(rows) + "".join(rows).count(r"\\") > MOST_ROWS_ON_ONE_PAGE


@dataclass(frozen=True)
class _Writer:
    limit: float
    standalone: bool = False
    pictures: Mapping[str, str] = field(default_factory=dict)

    def narrower(self, by: float) -> _Writer:
        return replace(self, limit=max(self.limit - by, 20))

    def blocks(self, blocks: Iterable[b.Block]) -> str:
        source, previous = "", None
        for block in blocks:
            # A blank line before a display would set it in a paragraph of its own.
            runs_on = isinstance(block, b.Display) and isinstance(previous, b.Paragraph | b.Display)
            if previous is not None:
                source += "\n" if runs_on else "\n\n"
            source += getattr(self, type(block).__name__.lower())(block)
            previous = block
        return source

    def run(self, run: b.Run | b.Display) -> str:
        if isinstance(run, b.Display):
            return f"\n{self.display(run)}\n"
        if isinstance(run, b.Math):
            return f"${latex(run.tree, run.notation)}$"
        if isinstance(run, b.Badge):
            return rf"\verdict{{{run.verdict}}}{{{latex_text(run.text or run.verdict)}}}"
        return latex_text(run.text if isinstance(run, b.Link) else run)

    def text(self, text: b.Text) -> str:
        return re.sub(r" *\n\s*", "\n", "".join(map(self.run, b.flowed(text)))).strip()

    def fitted(self, source: str, room: float) -> str:
        """What cannot be broken is scaled down."""
        return rf"\fit{{{source}}}" if self.standalone and width(source) > room else source

    def display(self, block: b.Display) -> str:
        rows = latex_rows(block.math.tree, block.math.notation, self.limit)
        rows[-1] += block.punctuation
        if _is_tall(rows):
            cells = (row.partition("&") for row in rows)
            lines = (f"{head}&{self.fitted(rest, self.limit)}" for head, _, rest in cells)
            return _environment("align*", " \\\\\n".join(lines))
        source = self.fitted(aligned(rows), self.limit)
        return f"\\[\n{source}\n\\]" if len(rows) > 1 else rf"\[ {source} \]"

    def heading(self, block: b.Heading) -> str:
        return rf"\{'sub' * (block.level - 1)}section*{{{latex_text(block.text)}}}"

    def paragraph(self, block: b.Paragraph) -> str:
        return self.text(block.text)

    def field(self, block: b.Field) -> str:
        inner = self.narrower(FIELD_INDENT)
        runs = list(b.flowed(block.text))
        lines = [inner.in_line(run) if isinstance(run, b.Display) else inner.run(run) for run in runs]
        for i in range(1, len(runs)):
            if isinstance(runs[i], b.Display) or isinstance(runs[i - 1], b.Display):
                lines[i] = "\\par\n" + lines[i]
        return _environment("field", "".join(lines), f"{{{latex_text(block.label)}}}")

    def in_line(self, block: b.Display) -> str:
        """A display that starts beside its label, with no gap above."""
        rows = latex_rows(block.math.tree, block.math.notation, self.limit)
        if _is_tall(rows):
            return self.display(block)
        rows[-1] += block.punctuation
        source = aligned(rows).replace(r"\begin{aligned}", r"\begin{aligned}[t]", len(rows) > 1)
        return rf"\fit{{{source}}}"

    def items(self, items: tuple[b.Item, ...]) -> str:
        inner = self.narrower(LIST_INDENT)
        lines = (
            rf"\item {inner.text(item.text)}" + (f"\n{inner.items(item.parts)}" if item.parts else "")
            for item in items
        )
        return _environment("enumerate", "\n".join(lines))

    def argument(self, steps: tuple[b.Item, ...]) -> str:
        if any(step.parts for step in steps) or len(steps) > 4:
            return "\\leavevmode\n" + self.items(steps)
        return "\n".join(self.text(step.text) for step in steps)

    def proof(self, block: b.Proof) -> str:
        return _environment(
            "field", r"\small " + self.narrower(FIELD_INDENT).argument(block.steps), "{proof}"
        )

    def lemma(self, block: b.Lemma) -> str:
        title = f"[{{{latex_text(block.title)}}}]" if block.title else ""
        statement = _environment("lemma", self.text(block.statement), title)
        return statement + "\n" + _environment("proof", self.argument(block.proof.steps))

    def table(self, block: b.Table) -> str:
        def line(cells: tuple[b.Text, ...]) -> str:
            return " & ".join("".join(map(self.run, cell)) for cell in cells) + r" \\"

        sizes = [max(map(_cell_width, column)) + 3.5 for column in zip(block.head, *block.rows, strict=True)]
        shares = zip(block.columns, _shares(sizes), strict=True)
        columns = "".join(f"{'R' if letter == 'r' else 'L'}{{{share:.3f}}}" for letter, share in shares)
        lines = [r"\toprule", line(block.head), r"\midrule \endhead", *map(line, block.rows), r"\bottomrule"]
        return _environment("longtable", "\n".join(lines), f"[l]{{@{{}}{columns}@{{}}}}")

    def picture(self, block: b.Picture) -> str:
        return rf"\plot{{{self.pictures[block.name]}}}{{{latex_text(block.caption)}}}"

    def command(self, block: b.Command) -> str:
        return _environment("quote", r"\ttfamily\raggedright " + latex_text(block.text))

    def card(self, block: b.Card) -> str:
        scope = [b.Field("where", block.where)] if block.where else []
        heading = rf"\claim{{{latex_text(block.label)}}}{{{block.verdict}}}"
        return heading + "\n" + self.blocks([*scope, *block.blocks])


def _cell_width(cell: b.Text) -> float:
    texts = (
        run if isinstance(run, str | b.Math) else run.text or getattr(run, "verdict", "") for run in cell
    )
    return sum(
        width(latex(t.tree, t.notation)) if isinstance(t, b.Math) else sum(map(_letter_width, t))
        for t in texts
    )


def _letter_width(letter: str) -> float:
    if letter.isupper() or letter in "mw%&@<>":
        return 1.5
    return 1.05 if ord(letter) < 0x400 else 10


def _shares(sizes: list[float]) -> list[float]:
    """Each column's share of the line, fixed so that one run of pdflatex is enough. The widest wrap."""
    shares, left = [0.0] * len(sizes), 1.0
    for place, i in enumerate(sorted(range(len(sizes)), key=sizes.__getitem__)):
        shares[i] = min(sizes[i] / PAGE, left / (len(sizes) - place))
        left -= shares[i]
    return shares
