import pytest

from derivations import load

DECAY = """
[symbols]
A = "positive"
D = "positive"
h = "positive"
c = "positive"
theta = "nonnegative"
T = "positive"
t = "real"

[model]
"I(t)" = { ode = "diff(I(t), t) = -D - theta*I(t)", given = "I(T) = 0" }
Q = "I(0)"
HC = "h*integral(I(t), t, 0, T)"
TC = "(A + HC + c*(Q - D*T))/T"

[[example]]
name = "base"
values = { A = 60, D = 1000, h = 12, c = 100, theta = "1/5" }
minimize = "TC"
over = { T = [0.01, 2] }
"""

CLASSIC = """
assume = ["P > D"]

[symbols]
A = "positive"
D = "positive"
P = "positive"
h = "positive"
Q = "positive"

[model]
TC = "A*D/Q + h*Q*(1 - D/P)/2"

[[example]]
name = "base"
values = { A = 50, D = 1000, P = 2000, h = 5 }
minimize = "TC"
over = { Q = [1, 5000] }
"""


@pytest.fixture
def decay(model_file):
    """The path of a model of decaying stock, with lines added after its example and before it all."""
    return lambda after="", before="": model_file(before + DECAY + after)


@pytest.fixture
def classic(model_file):
    """The same for the production lot size, whose optimum is sqrt(2*A*D/(h*(1 - D/P)))."""
    return lambda after="": model_file(CLASSIC + after)


@pytest.fixture
def paper_of(model_file):
    """A paper from its symbols (each positive, unless followed by a domain), entries and one example."""

    def build(symbols, entries, example):
        domains = {"": "positive", "r": "real", "i": "positive integer", "z": "nonnegative integer"}
        lines = [
            f'"{name}" = "{domains[kind]}"' for name, _, kind in (w.partition(":") for w in symbols.split())
        ]
        return load(model_file("\n".join(["[symbols]", *lines, "[model]", entries, "[[example]]", example])))

    return build
