"""A Piecewise in parameters is taken case by case."""

import json

import pytest
import sympy as sp

import bridge
from tests.support import N, a, b, n, p, u, v, x, y

U, V = u(x), v(x)
Ux, Vx = U.diff(x), V.diff(x)


def test_each_case_is_inverted():
    f = sp.Piecewise((U**p * Ux, sp.Ne(p, -1)), (U**p * Ux, True), evaluate=False)
    F = bridge.antiderivative(f, x)
    assert F.subs(p, -1) == sp.log(U) and F.subs(p, 2) == U**3 / 3
    assert bridge.verify(F, f, x).reference and bridge.cross_check(f, x)
    step = sp.Piecewise((u(n + 1) - u(n), a > 0), (1, True))
    assert bridge.antidifference(step, N) == sp.Piecewise((u(n), a > 0), (n, True))
    flux = bridge.antidivergence(sp.Piecewise((u(x, y).diff(y), a > 0), (0, True)), [x, y])
    assert flux == (0, sp.Piecewise((u(x, y), a > 0), (0, True)))


def test_cases_that_cannot_hold_together_are_left_out():
    f = sp.Piecewise((U * Vx, a > 1), (0, True)) + sp.Piecewise((0, a <= 1), (V * Ux, True))
    F = bridge.antiderivative(f, x)
    assert (F.subs(a, 2), F.subs(a, 1)) == (U * V, 0)


def test_what_a_case_says_of_its_parameters_is_used():
    assert bridge.is_exact(sp.Piecewise((a * U * Vx + V * Ux, sp.Eq(a, 1)), (Ux, True)), x)
    assert bridge.is_exact(sp.Piecewise((abs(a) * U * Vx + a * V * Ux, a > 0), (Ux, True)), x)


def test_the_case_that_is_not_exact_is_named():
    f = sp.Piecewise((Ux, a > b), (U * Vx, True))
    with pytest.raises(bridge.NotExactError, match="where a <= b"):
        bridge.antiderivative(f, x)
    assert not bridge.is_exact(f, x) and not bridge.verify(U, f, x)
    assert bridge.euler(f, x)[U] == sp.Piecewise((0, a > b), (Vx, True))
    F, R = bridge.split(f, x)
    assert sp.piecewise_fold(bridge.total(F, x) + R - f).simplify() == 0


@pytest.mark.parametrize("condition", [a**2 + b**2 < 0, sp.Eq(a**2, 1), a**2 + b**2 <= 0])
def test_a_case_that_may_not_occur_gives_no_verdict(condition):
    with pytest.raises(bridge.UnsupportedError, match="cannot decide the case"):
        bridge.is_exact(sp.Piecewise((a**2 * U * Vx + V * Ux, condition), (Ux, True)), x)


@pytest.mark.parametrize("condition", [x > 0, U > 0])
def test_a_condition_that_varies_is_refused(condition):
    with pytest.raises(bridge.UnsupportedError, match="Piecewise"):
        bridge.antiderivative(sp.Piecewise((Ux, condition), (0, True)), x)


def test_on_the_terminal(run):
    record = json.loads(run("integrate", "if a > 0 then u_x else b*v_x", "--format", "json").out)
    assert record["result"] == "Piecewise((u, a > 0), (b*v, True))"
    assert (record["unknowns"], record["parameters"]) == (["u", "v"], ["a", "b"])
