"""A statement is judged or refused, and never taken for a range."""

import pytest

from symbolic.errors import InputError
from symbolic.reading import read, read_statements


def aligned(rows):
    return rf"\begin{{aligned}} {rows} \end{{aligned}}"


@pytest.mark.parametrize(
    ("text", "statements"),
    [
        (aligned(r"2a &> a \\ c &> x"), ["2*a > a", "c > x"]),
        (aligned(r"2a &> a, \\ -c >& x \\ 2c &< 3x."), ["2*a > a", "-c > x", "2*c < 3*x"]),
        (aligned(r"Q &= DT \\ &= a \\ HC &= h \\ &\quad - b"), ["Q = D*T = a", "HC = h - b"]),
        (aligned(r"Q &= t, t < T \\ HC &= t \text{ if } t > T"), ["Q = t, t < T", "HC = t if t > T"]),
        (r"\begin{gather} Q = a \\ HC = b \end{gather}", ["Q = a", "HC = b"]),
        (r"\[ Q = a \] \[ HC = b \]", ["Q = a", "HC = b"]),
        (
            r"\begin{equation} Q = a \end{equation} \begin{equation} HC = b \end{equation}",
            ["Q = a", "HC = b"],
        ),
        (r"$Q = a$. $HC = b$.", ["Q = a", "HC = b"]),
        (aligned(r"Q &= Dt \\ & 0 \le t \le T"), ["Q = D*t, 0 <= t <= T"]),
        (aligned(r"Q &> Dt, \\ &\quad t < T"), ["Q > D*t, t < T"]),
        (aligned(r"Q &> Dt \\ \text{for } c &> x"), ["Q > D*t if c > x"]),
        (aligned(r"Q &= a \\ &- b = c"), ["Q = a - b = c"]),
        ("x*y < 1, x + y < 2, a > 0", ["x*y < 1, x + y < 2, a > 0"]),
    ],
)
def test_rows_are_told_from_ranges(text, statements, notation):
    wanted = [read(statement, notation()) for statement in statements]
    found = read_statements(text, notation())
    assert [(f.tree, f.ranges) for f in found] == [(f.tree, f.ranges) for f in wanted]


@pytest.mark.parametrize(
    "text",
    [
        aligned(r"2a &> a \\ a &> 1"),
        aligned(r"&2a > a \\ &-c > x"),
        aligned(r"2a &> a & a &> x"),
        aligned(r"2a &> a \\ c + b \\ &> x"),
        aligned(r"2a &> a \\ c &> x, \quad x < 1"),
        r"\begin{gathered} 2a > a, \\ a > x \end{gathered}",
        r"\begin{gathered} 2a > a \\ 0 < c < x \end{gathered}",
        r"$2a > a$ $ch > x$",
        r"$2a > a, \quad c > x$",
        r"$Q = DT, \text{ where } HC = hT$",
        r"$Q = DT, \quad c > x$",
        "TC > 0, HC > 0",
        "0 < x < 1, x^2 > x",
    ],
)
def test_what_may_be_either_is_refused(text, notation):
    with pytest.raises(InputError, match="ambiguous") as caught:
        read_statements(text, notation())
    assert 0 < caught.value.position < len(text)
