"""Integrals and sums in one variable, with and without a closed form."""

import pytest
import sympy as sp

import bridge
from bridge import parse
from tests.support import N, forward, invert, is_zero, n, u, x

engines = pytest.mark.parametrize("engine", ["maxima", "sympy"])


@engines
@pytest.mark.parametrize(
    "f", ["u_x*sin(sin(u))", "u_x*g(u)", "sin(sin(x)) + u_x", "(u*v_x + u_x*v)*sin(sin(u*v))"]
)
def test_without_a_closed_form_the_integral_stays(f, engine):
    f = parse(f, x)
    F = bridge.antiderivative(f, x, engine=engine)
    assert F.has(sp.Integral)
    assert sp.expand(F.diff(x).doit(integrals=False) - f) == 0


@pytest.mark.parametrize(
    ("F", "over"),
    [
        *((F, x) for F in ["atan(g(u))", "atan(u + cos(a*u))", "atan(u*sin(u))", "acosh(u)"]),
        ("log(u + sqrt(u^2 + a))", x),
        ("log(u) - log(1 + sqrt(1 - u^2))", x),
        ("atan(sqrt(u^2 - 1))", x),
        ("u*asin(u) + sqrt(1 - u^2)", x),
        ("acos(u/sqrt(u^2 + v^2))", x),
    ],
)
def test_the_integral_holds_a_function_that_the_integrand_lacks(F, over):
    F = parse(F, over)
    answer = invert(forward(F, over), over)
    assert not answer.has(sp.Integral) and is_zero(forward(answer - F, over), over)
    assert sp.count_ops(answer) <= 2 * sp.count_ops(F) + 4


@pytest.mark.parametrize(
    "f", ["log(1 + 1/n)", "sin(n)^2", "2^n*sin(n)", "n*b^n*cos(a*n)", "n^2*sin(a*n) + cos(n)"]
)
def test_sums_in_closed_form(f):
    F = bridge.antidifference(f, n)
    assert not F.has(sp.Sum) and is_zero(forward(F, N) - parse(f, N), N)


def test_a_sum_hides_no_constant():
    assert sp.limit(bridge.antidifference("1/(4*n^2 - 1)", n), n, sp.oo) == 0


def test_without_a_closed_form_the_sum_stays():
    F = bridge.antidifference(sp.sin(n**2) + u(n + 1) - u(n), n)
    assert F.has(sp.Sum)
    assert (F.subs(n, 5) - F.subs(n, 4)).doit() == sp.sin(16) + u(5) - u(4)
