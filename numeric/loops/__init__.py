"""Integrals, sums, roots, ODEs and recurrences over arrays of points. Exported Python copies these functions.

Each takes the body `f(variable, *values)`, a list of limits and the list of values, which broadcast together.
The answer is NaN where the method does not converge.
"""

from numeric.loops.integrals import definite_integral
from numeric.loops.odes import ode_solution
from numeric.loops.roots import first_root
from numeric.loops.sums import recurrence, series_sum

DRIVERS = {
    "integral": definite_integral,
    "total": series_sum,
    "root": first_root,
    "ode": ode_solution,
    "iterate": recurrence,
}
