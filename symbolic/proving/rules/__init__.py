"""The sign prover's rules, in the order in which they are tried.

A rule takes a goal and yields reductions of it. Each must be valid whatever the probe says.
"""

from symbolic.proving.rules import algebra, assumptions, bounds, cases, integrals, monotone, subdivision
from symbolic.proving.rules.tools import Rule, Tools

RULES: tuple[Rule, ...] = (
    assumptions.by_contradiction,
    assumptions.without_facts,
    cases.by_naming_cases,
    algebra.by_written_factors,
    algebra.by_argument,
    algebra.by_exponentiating,
    algebra.by_written_terms,
    cases.by_cases,
    assumptions.by_naming_roots,
    assumptions.by_solving_facts,
    assumptions.by_plain_charts,
    integrals.by_peeling_sums,
    cases.by_vanishing_base,
    algebra.by_factoring,
    cases.by_sign_of_factor,
    subdivision.by_boxes,
    subdivision.by_interval,
    monotone.by_slope_between,
    assumptions.by_charts,
    algebra.by_collecting,
    algebra.by_naming_argument,
    algebra.by_rescaling,
    algebra.by_counting_roots,
    algebra.by_discriminant,
    integrals.by_integrand,
    integrals.by_splitting_integrands,
    assumptions.by_linear_bound,
    cases.by_least_integer,
    monotone.by_slope_over_the_line,
    cases.by_sign_of_variable,
    monotone.by_slope,
    subdivision.by_subdivision,
    cases.by_turning_point,
    bounds.by_known_bound,
    cases.by_edge,
)

__all__ = ["RULES", "Tools"]
