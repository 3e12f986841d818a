"""An evaluator for formula trees in mpmath, which shares no arithmetic with the engine."""

import operator

import mpmath as mp
import pytest

from symbolic.judging import free_claim, judge

FUNCTIONS = {"abs": abs, "min": min, "max": max, "ceil": mp.ceil}
COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "!=": operator.ne}


def evaluate(node, point):
    def at(k, **more):
        return evaluate(node.args[k], point | more)

    if node.kind in ("number", "name", "constant"):
        known = {"pi": mp.pi, "e": mp.e, "oo": mp.inf} | point
        return mp.mpf(node.text) if node.kind == "number" else known[node.text]
    if node.kind == "relation":
        return COMPARE.get(node.text, operator.eq)(at(0), at(1))
    if node.is_builtin("integral"):
        return mp.quad(lambda t: at(0, **{node.args[1].text: t}), [at(2), at(3)])
    if node.is_builtin("cases"):
        return at(1) if at(0) else at(2)
    args = [at(k) for k in range(len(node.args))]
    if node.kind == "builtin":
        return (FUNCTIONS.get(node.text) or getattr(mp, node.text))(*args)
    if node.kind in ("add", "mul"):
        return (mp.fsum if node.kind == "add" else mp.fprod)(args)
    return {"neg": operator.neg, "div": operator.truediv, "pow": operator.pow}[node.kind](*args)


def fails_at(tree, point):
    if tree.kind == "relation":
        return not evaluate(tree, point)
    body, *variables = tree.args
    side = 1 if tree.text.endswith(("convex", "increasing")) else -1
    names = [variable.text for variable in variables]

    def moved(direction, h):
        return side * evaluate(
            body, point | {n: point[n] + d * h for n, d in zip(names, direction, strict=True)}
        )

    directions = [(1,)] if len(names) == 1 else [(mp.cos(k / 20), mp.sin(k / 20)) for k in range(63)]
    directions += [(1, 1), (1, -1)] * (len(names) == 2)
    for direction in directions:
        for h in map(mp.mpf, ("1", "0.1", "0.001", "1e-6")):
            try:
                back = (
                    moved(direction, -h) - moved(direction, 0) if "c" in tree.text.split("_")[-1][:1] else 0
                )
                change = moved(direction, h) - moved(direction, 0) + back
            except ZeroDivisionError:
                continue
            if mp.im(change) == 0 and mp.re(change) < (1e-60 if tree.text.startswith("strictly") else -1e-60):
                return True
    return False


@pytest.fixture
def judged():
    """`judged("exp(x) > 1", assume=[...])` is the claim and its judgement."""

    def run(says, **options):
        claim = free_claim(says, **options)
        return claim, judge(claim)

    return run


@pytest.fixture(scope="session")
def confirm_witness():
    """Fails unless mpmath agrees that the witness meets the assumptions and breaks the claim."""

    def confirm(claim, judgement):
        with mp.workdps(90):
            point = {name: mp.mpf(str(value.evalf(90))) for name, value in judgement.witness.items()}
            for name, value in point.items():
                domain = claim.model.symbols[name].domain
                assert value > 0 or "positive" not in domain
                assert value == int(value) or "integer" not in domain
            assert all(evaluate(formula.tree, point) for formula in claim.assume)
            assert fails_at(claim.says.tree, point)

    return confirm
