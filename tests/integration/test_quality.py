"""Ordinary integrals are found, and are as real, continuous and short as a table's."""

import pytest
import sympy as sp

import bridge
from benchmarks.quality import graded
from bridge.notation.printers import render
from tests.support import N, n, u, v, w, x, y

z = sp.Symbol("z")
TABLE = {
    "exp(u^2)": "sqrt(pi)*erfi(u)/2",
    "1/(u^2-1)^(5/2)": "u*(2*u^2 - 3)/(3*(u^2 - 1)^(3/2))",
    "1/(u*sqrt(u^2-a^2))": "atan(sqrt(u^2 - a^2)/a)/a",
    "sqrt((u+1)/(1-u))": "2*atan(sqrt((u+1)/(1-u))) - (1-u)*sqrt((u+1)/(1-u))",
    "1/((1+u^2)*sqrt(1-u^2))": "atan(sqrt(2)*u/sqrt(1-u^2))/sqrt(2)",
    "u/sqrt(u^4+u^2+1)": "asinh((2*u^2 + 1)/sqrt(3))/2",
    "1/(u^4+4*u^2+1)": "(atan(u/sqrt(2-sqrt(3)))/sqrt(2-sqrt(3))"
    " - atan(u/sqrt(2+sqrt(3)))/sqrt(2+sqrt(3)))/sqrt(12)",
    "1/(c^2-u^2)": "atanh(u/c)/c",
    "u^4*(u^5+1)^5": "(u^5 + 1)^6/30",
    "sqrt(1+sin(u))": "-2*cos(u)/sqrt(1 + sin(u))",
    "exp(u)/((u-1)*(u-2))": "exp(2)*Ei(u - 2) - exp(1)*Ei(u - 1)",
    "(1+exp(u))*exp(u+exp(u))/(u+exp(u))": "Ei(u + exp(u))",
    "sin(u)/u^2": "Ci(u) - sin(u)/u",
    "log(1+u)/u": "-polylog(2, -u)",
    "log(u)/(u*sqrt(1+log(u)))": "2*(log(u) - 2)*sqrt(log(u) + 1)/3",
    "abs(u)^p": "u*abs(u)^p/(p + 1)",
    "sec(u)^3": "(atanh(sin(u)) + sec(u)*tan(u))/2",
    "u*sec(u)^2": "u*tan(u) + log(cos(u))",
    "tanh(u)^3": "log(cosh(u)) - tanh(u)^2/2",
    "cos(u)/(1-cos(u))": "-u - sin(u)/(1 - cos(u))",
    "3/(5-4*cos(u))": "u + 2*atan(sin(u)/(2 - cos(u)))",
    "2/(1+cos(u)^2)": "sqrt(2)*(u - atan(sin(u)*cos(u)/(1 + sqrt(2) + cos(u)^2)))",
    "1/(a+b*cos(u))": "(u - 2*atan(b*sin(u)/(a + sqrt(a^2-b^2) + b*cos(u))))/sqrt(a^2-b^2)",
}


def plain(e):
    return (bridge.parse(e, x) if isinstance(e, str) else e).xreplace({u(x): z})


@pytest.mark.parametrize(("h", "optimal"), TABLE.items(), ids=TABLE)
def test_as_good_as_a_table(h, optimal):
    steps = bridge.explain(f"({h})*u_x", x)
    assert steps.reference and not steps.result.has(sp.Integral)
    assert graded(plain(steps.result), plain(h), z, plain(optimal)).is_good, steps.result


def test_the_judge_sees_each_flaw():
    def grade(F, h, optimal):
        return graded(plain(F), plain(h), z, plain(optimal))

    assert grade("u^2", "u", "u^2/2").verdict == "wrong"
    assert not grade("log(sin(u) - 1)", "cos(u)/(sin(u) - 1)", "log(1 - sin(u))").real
    assert not grade("2*atan(3*tan(u/2))", "3/(5-4*cos(u))", TABLE["3/(5-4*cos(u))"]).continuous
    assert not grade("sin(u)/cos(u)", "1/cos(u)^2", "tan(u)").short


@pytest.mark.parametrize(
    ("h", "expected"),
    [
        ("1/cos(u)", "atanh(sin(u))"),
        ("tan(u)^3", "tan(u)^2/2 + log(cos(u))"),
        ("1/cos(u)^2", "tan(u)"),
        ("1/sqrt(u^2 + 4)", "asinh(u/2)"),
        ("1/(u - 1)", "log(u - 1)"),
    ],
)
def test_as_a_student_writes_it(h, expected):
    assert bridge.antiderivative(f"u_x*{h}", x) == bridge.parse(expected, x)


@pytest.mark.parametrize(
    ("f", "place"),
    [
        ("u_x*sqrt(1+sin(u))", "sin(u) != -1"),
        ("u_x*sqrt(u^2 + u^4)", "u != 0"),
        ("(u*v_x - v*u_x)/(u^2 + v^2)", "!= 0"),
    ],
)
def test_a_jump_that_remains_is_a_condition(f, place):
    steps = bridge.explain(f, x)
    (condition,) = steps.conditions
    assert render(condition, steps._jet).endswith(place)
    assert bridge.explain("3*u_x/(5-4*cos(u))", x).conditions == ()


@pytest.mark.parametrize("h", ["1/(u^3+u+1)", "u/(u^5-u+1)^2", "1/(u^3+a*u+1)"])
def test_every_rational_function_has_a_closed_form(maxima, h):
    steps = bridge.explain(f"u_x*{h}", x)
    assert steps.result.has(sp.RootSum) and steps.reference
    for style in ("text", "sympy", "maxima", "latex", "mathematica", "maple"):
        assert bridge.verify(render(steps.result, steps._jet, style), f"u_x*{h}", x), style
    assert not bridge.verify(2 * steps.result, f"u_x*{h}", x)
    assert bridge.verify(maxima.call("identity", steps.result), f"u_x*{h}", x)


def test_roots_that_move_are_refused():
    with pytest.raises(bridge.UnsupportedError, match="constant polynomial"):
        bridge.total("RootSum(s^3 + v*s + 1, Lambda(s, log(u - s)))", x)


@pytest.mark.parametrize("h", ["1/(u^4+4*u^2+1)", "sqrt(1+sin(u))", "cos(u)/(1-cos(u))"])
def test_a_composed_problem_is_solved_as_its_plain_one_is(h):
    H, U, V = plain(TABLE[h]), u(x), v(x)
    slope = U.diff(x) / U
    product = plain(h).subs(z, U * V) * (U * V).diff(x)
    ratio = U.diff(x, 2) * H.subs(z, slope) + U.diff(x) * plain(h).subs(z, slope) * slope.diff(x)
    for f in product, ratio:
        steps = bridge.explain(f, x)
        assert steps.reference and not steps.result.has(sp.Integral)


def test_a_jacobian_times_an_arbitrary_function():
    unknowns = sp.Matrix([f(x, y, z) for f in (u, v, w)])
    f = sp.Function("g")(*unknowns) * unknowns.jacobian([x, y, z]).det(method="berkowitz")
    flux = bridge.antidivergence(f, [x, y, z], reference=False)
    assert len(sp.Tuple(*flux).atoms(sp.Integral)) == 1 and sp.count_ops(flux) < 100


def test_a_hard_integral_is_left_unevaluated():
    F = bridge.antiderivative("u_x*(u^3 + 1)*log(u)/sqrt(u^5 + u + 2)", x, timeout=60)
    assert F.has(sp.Integral)


@pytest.mark.parametrize(
    ("f", "expected"),
    [("rf(a,n)/n!", "n*rf(a,n)/(a*n!)"), ("1/(sqrt(n)+sqrt(n-1))", "sqrt(n - 1)")],
)
def test_sums(f, expected):
    assert bridge.antidifference(f, N) == bridge.parse(expected, N)


def test_the_difference_of_a_sum_is_its_term():
    assert bridge.total("Sum(f(k),(k,1,n-1))", N) == sp.Function("f")(n)


@pytest.mark.parametrize("text", ["sqrt(u_x^2+v_x^2+w_x^2)", "log(1+u*v+u^2)"])
def test_a_high_derivative_keeps_its_own_sums(text):
    F = bridge.parse(text, x).diff(x, 5)
    assert sp.count_ops(bridge.antiderivative(F.diff(x), x)) <= 1.2 * sp.count_ops(F)
