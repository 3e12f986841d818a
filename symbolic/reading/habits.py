"""What to write instead of the words that people bring from papers and from other software."""

from __future__ import annotations

NORMAL = (
    'For the standard normal, define "Phi(z)" = "(1 + erf(z/sqrt(2)))/2" and "phi(z)" = "diff(Phi(z), z)".'
)
ADVICE = {
    "int integrate Integral Integrate quad": "Write integral(f, x, a, b).",
    "Sum summation": "Write sum(f, k, a, b).",
    "Diff Derivative derivative": "Write diff(f, x).",
    "Piecewise piecewise": "Write cases(condition, value, ..., default).",
    "E mean Expectation": "For a mean, write expect(x).",
    "P": "For a probability, write prob(x <= y).",
    "Var var": "For a variance, write expect(x^2) - expect(x)^2.",
    "Phi phi varphi normcdf normpdf": NORMAL,
    "O": "For a truncated series, leave out the remainder and list the rates under `small`.",
    "uniform normal exponential erlang weibull triangular poisson": (
        'A random variable is an entry of its own: x = { distribution = "uniform(a, b)" }.'
    ),
    "pseudoconvex pseudoconcave quasiconvex quasiconcave unimodal": (
        "Claim convex(f, x), concave(f, x) or argmin(f, x) = ... instead."
    ),
}


def advice(word: str) -> str:
    """A sentence on an undeclared word that is used like a function, or nothing."""
    return next((f"{sentence} " for words, sentence in ADVICE.items() if word in words.split()), "")
