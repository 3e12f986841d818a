"""The network as sites to simulate. This uses none of the model's formulas, and so can confirm them."""

from __future__ import annotations

from derivations.papers.three_echelon.network import Network
from derivations.papers.three_echelon.search import Policy
from numeric.simulation import Site


def sites(network: Network, policy: Policy) -> list[Site]:
    found = [Site(policy.top_level, float(network.top_time), float(network.top_holding))]
    for branch, chosen in zip(network.branches, policy.branches, strict=True):
        middle = Site(
            chosen.middle_level, float(branch.middle_time), float(branch.middle_holding), supplier=0
        )
        retailer = Site(
            chosen.retail_level,
            float(branch.retail_time),
            float(branch.retail_holding),
            supplier=len(found),
            demand=float(branch.rate),
            shortage=float(branch.shortage),
        )
        found += [middle, retailer]
    return found
