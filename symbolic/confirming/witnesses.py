"""Evaluating a refuted claim again at its witness."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

from symbolic.confirming import shapes
from symbolic.confirming.evidence import Contradiction, given
from symbolic.confirming.region import Region
from symbolic.literal import Finding, Outcome, Point
from symbolic.literal.checker import CLEAR, links
from symbolic.printing import plain
from symbolic.reading import Node
from symbolic.reading.tree import EXTREMES
from symbolic.verdicts import Judgement

STRICT = ("<", ">", "!=")


def fails_at_witness(region: Region, says: Node, judgement: Judgement) -> bool:
    """Whether the claim was seen to fail there. Raises Contradiction where the witness is clearly none."""
    point = {name: given(value) for name, value in (judgement.witness or {}).items()}
    index = (judgement.link or 1) - 1
    extreme = next((side for side in says.args if side.is_builtin(*EXTREMES)), None)
    if extreme:
        return _optimum(region, extreme, [side for side in says.args if side is not extreme][index], point)
    _require_inside(region, point)
    if says.kind == "relation":
        link = links(says)[index]
        finding = _finding(region, link, point)
        if finding.outcome is Outcome.TIES and link.text not in STRICT and _is_far_apart(judgement, finding):
            raise Contradiction("the claim holds", point, finding)
        return _any_fails([(link, finding)], point)
    stride = {name: given(step) for name, step in (judgement.stride or {}).items()}
    names = shapes.variables(says)
    if not stride and len(names) == 1 and region.is_whole(names[0]):
        stride = {names[0]: Fraction(1)}
    point = dict.fromkeys(names, Fraction(1)) | point
    for other in (stride and shapes.neighbours(region, says, stride, point)) or ():
        _require_inside(region, other)
    tests = [shapes.definition(says, stride)] if stride else shapes.by_derivatives(says)
    return _any_fails(((test, _finding(region, test, point)) for test in tests), point)


def _require_inside(region: Region, point: Point) -> None:
    if breach := region.breach(point):
        raise Contradiction(f"the witness does not meet {plain(breach[0])}", point, breach[1])


def _finding(region: Region, link: Node, point: Point) -> Finding:
    expected = (Outcome.FAILS, Outcome.TIES) if link.text in STRICT else (Outcome.FAILS,)
    return region.checker.checked(link, point, expected)


def _any_fails(findings: Iterable[tuple[Node, Finding]], point: Point) -> bool:
    seen = []
    for link, finding in findings:
        if finding.outcome is Outcome.FAILS or (finding.outcome is Outcome.TIES and link.text in STRICT):
            return True
        seen.append(finding)
    if all(finding.outcome is Outcome.HOLDS for finding in seen):
        raise Contradiction("the claim holds", point, seen[0])
    if all(finding.outcome is Outcome.UNDEFINED for finding in seen):
        raise Contradiction("a side does not exist", point, seen[0])
    return False


def _is_far_apart(judgement: Judgement, tie: Finding) -> bool:
    """A tie may hide a tiny difference, but not one as large as the witness is said to show."""
    if len(judgement.values) != 2 or not tie.left or not tie.right:
        return False
    (_, left), (_, right) = judgement.values
    error = tie.left.error + tie.right.error + abs(tie.left.value - tie.right.value)
    gap = abs(left - right)
    return bool(gap.is_finite and gap > CLEAR * float(error) + 1e-5 * abs(left) + 1e-300)


def _optimum(region: Region, extreme: Node, best: Node, point: Point) -> bool:
    """The stated optimum may be outside the domain, or beaten by the witness, or by a point beside it."""
    name = extreme.args[1].text
    if region.breach({**point, name: best}):
        return True
    centre = region.rough(best, point)
    rivals = [point[name]] if name in point else []
    if centre is not None:
        steps = [1] if region.is_whole(name) else [(abs(centre) or 1) / Fraction(n) for n in (16, 4096)]
        rivals += [centre + way * step for step in steps for way in (1, -1)]
    link = shapes.no_better(extreme, best)
    points = ({**point, name: rival} for rival in rivals)
    return any(not region.breach(p) and _finding(region, link, p).outcome is Outcome.FAILS for p in points)
