import pytest

from symbolic.reading import Name, Notation

SYMBOLS = "A C D H_b M P Q T T_b T_star W a b c h i k n p r t t_1 x y alpha beta delta mu theta Q_hat D_bar"
USES = {"TC": {"A", "D", "T", "n", "theta"}, "HC": {"D", "T", "h"}, "G": {"Q", "w"}}


@pytest.fixture(scope="session")
def notation():
    """`notation("d e")` is the usual names of the field, and any more symbols."""

    def build(more=""):
        names = [Name(name) for name in f"{SYMBOLS} {more}".split()]
        names += [
            Name("TC", "entry"),
            Name("HC", "entry"),
            Name("I", "function", 1),
            Name("f", "function", 1),
        ]
        names += [Name("C_b", spellings=("C'_b",)), Name("SR", spellings=("S.R.",)), Name("w", "indexed", 1)]
        names += [
            Name("x_tilde"),
            Name("demand", "function", 1),
            Name("g", "function", 2),
            Name("G", "indexed", 1),
        ]
        return Notation({name.name: name for name in names}, depends_on=lambda name: USES.get(name, set()))

    return build
