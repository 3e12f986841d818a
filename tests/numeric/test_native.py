"""The inlined functions over their whole range, and code for processors other than this one."""

import platform

import llvmlite.binding as llvm
import numpy as np
import pytest
import sympy as sp

from numeric.graph.lowering import Lowering
from numeric.native import Kernel
from numeric.native.builder import Target
from numeric.native.kernel import loop_text
from numeric.running.arithmetic import machine_operations
from numeric.stable import stabilised

x, y = sp.symbols("x y")
EDGES = [0, -0.0, 1, -1, 5e-324, 1e-310, 709.78, 709.79, -745, -746, 1e308, -1e308, np.inf, -np.inf, np.nan]


def lowered(exprs):
    program = stabilised(Lowering([x, y]).program(exprs))
    return program.inputs, machine_operations(program.outputs), program.graph.false, 0b11


def targets():
    host = Target.host()
    older = [("x86-64", ""), *[("haswell", "+avx2,+fma")] * host.has("avx2")]
    is_x86 = platform.machine().lower() in ("x86_64", "amd64")
    return [host, *(Target(host.triple, *pair) for pair in older if is_x86)]


def run(expr, target, *columns):
    rows = np.array([*np.broadcast_arrays(*columns), columns[0]], float)
    Kernel(*lowered([expr]), target).on_rows(rows, np.empty(rows.shape[1], bool))
    return rows[-1]


@pytest.mark.parametrize("target", targets(), ids=lambda target: target.cpu)
def test_exp_log_and_pow_match_numpy(target):
    random = np.random.default_rng(2)
    wide = np.concatenate([EDGES, random.uniform(-750, 712, 20_000), random.normal(size=20_000)])
    bases, powers = np.meshgrid([-2, -1, 0, 0.3, 1, 7, np.inf, np.nan], [-3, -0.3, 0, 1, 2, 2.7, np.nan])
    with np.errstate(all="ignore"):
        positive = np.concatenate([EDGES, np.exp(wide), 1 + wide * 1e-12])
        pairs = [
            (run(sp.exp(x), target, wide, 0), np.exp(wide), 5e-16),
            (run(sp.log(x), target, positive, 0), np.log(positive), 5e-16),
            (run(x**y, target, bases.ravel(), powers.ravel()), (bases**powers).ravel(), 2e-15),
        ]
    for found, wanted, tolerance in pairs:
        np.testing.assert_allclose(found, wanted, rtol=tolerance, atol=5e-324)


def test_arm_gets_vector_code_with_no_calls():
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    arm = Target("aarch64-unknown-linux-gnu", "generic", "+neon")
    text = loop_text(*lowered([(sp.exp(x * y) - 1) / x + sp.log(y) + x**y]), arm.lanes)
    assembly = arm.machine().emit_assembly(llvm.parse_assembly(text))
    assert "fmla\tv" in assembly
    assert "\tbl\t" not in assembly
