"""Each of SymPy's forms is read for what it means, or is refused by name."""

import random

import mpmath
import pytest
import sympy as sp

import bridge
from benchmarks import forms
from bridge.algebra.kernels import functions
from bridge.notation.printers import render
from tests.support import N, a, g, n, t, u, v, x, y

k, s = sp.symbols("k s")
m = sp.Symbol("m", integer=True, positive=True)
ux = u(x).diff(x)
G = sp.Integral(g(x), x)
pytestmark = [
    pytest.mark.filterwarnings("error:the reference check"),
    pytest.mark.usefixtures("patient_reference"),
]


@pytest.mark.parametrize(
    ("f", "over", "F"),
    [
        (ux.subs(x, 0), x, x * ux.subs(x, 0)),
        ("at(u_x, x=0)", x, x * ux.subs(x, 0)),
        (sp.Subs(ux, x, 0) * ux, x, u(x) * ux.subs(x, 0)),
        (sp.Subs(u(s).diff(s), s, x), x, u(x)),
        (sp.Subs(u(x, t).diff(x), t, 0), x, u(x, 0)),
        (sp.Subs(u(k), k, n + 1) - u(n), N, u(n)),
        (sp.Sum(u(n + k + 1) - u(n + k), (k, 0, 2)), N, u(n) + u(n + 1) + u(n + 2)),
        (sp.Sum(u(k + 1) - u(k), (k, n, n + 1)), N, u(n) + u(n + 1)),
        (sp.Sum(k * ux, (k, 4, 1)), x, -5 * u(x)),
        (sp.Product(u(x) + k, (k, 0, 1)).diff(x), x, u(x) ** 2 + u(x)),
        (g(u(x), u(x) / v(x)).diff(x), x, g(u(x), u(x) / v(x))),
        (sp.log(x, 10, evaluate=False), x, (x * sp.log(x) - x) / sp.log(10)),
        (sp.UnevaluatedExpr(u(x) + 1) * sp.UnevaluatedExpr(ux), x, u(x) ** 2 / 2 + u(x)),
        (sp.sign(n) * u(n + 1) - sp.sign(n - 1) * u(n), N, sp.sign(n - 1) * u(n)),
        (sp.sign(a) * ux, x, sp.sign(a) * u(x)),
        (sp.sign(u(x)) * sp.cos(u(x)) * ux, x, sp.sign(u(x)) * sp.sin(u(x))),
        (sp.floor(a) * ux, x, sp.floor(a) * u(x)),
        (sp.binomial(m, 17), bridge.Lattice(m), sp.binomial(m, 18)),
    ],
)
def test_read_for_what_it_means(f, over, F):
    steps = bridge.explain(f, over)
    assert sp.expand(steps.result - F) == 0 and steps.reference


def test_total_does_not_repeat_sympys_mistakes():
    assert bridge.total(sp.log(x, 10, evaluate=False), x) == 1 / (x * sp.log(10))
    F = g(u(x), u(x) / v(x))
    twice = bridge.total(bridge.total(F, x), x)
    assert bridge.antiderivative(bridge.antiderivative(twice, x), x) == F


class Sigmoid(sp.Function):
    def fdiff(self, argindex=1):
        return self * (1 - self)


@pytest.mark.parametrize(
    ("f", "cause"),
    [
        (u(x, 2 * t).diff(t, x), r"u\(x, 2\*t\) is differentiated in its argument 2\*t"),
        (sp.Integral(u(x, t).diff(x), (t, 0, 1)), "nonlocal"),
        (u(x) * sp.Integral(u(y), (y, 0, 1)), "nonlocal"),
        (u(x) * sp.Integral(u(y), (y, -sp.oo, sp.oo)), "nonlocal"),
        (g(x) * sp.Integral(g(y), (y, 0, 1)), "nonlocal"),
        (u(x) * sp.Sum(u(k), (k, 0, m)), "nonlocal"),
        ("u*integrate(u(y), y, minf, inf)", "nonlocal"),
        (sp.Integral(sp.exp(-(s**2)), (s, -sp.oo, x)), "Integral of an infinite range"),
        (sp.Product(x + k, (k, 0, m)), "Product of no fixed length"),
        (sp.Derivative(g(u(x), u(x)), u(x)), "in which argument"),
        (sp.Subs(ux**2, ux, 1), "Subs"),
        (sp.Limit(x * s, s, 1), "Limit"),
        (sp.Max(u(x), 0), "Max"),
        (Sigmoid(u(x)), "Sigmoid"),
        (sp.exp_polar(a) * ux, "exp_polar"),
        (sp.Abs(u(x) + sp.Symbol("z", imaginary=True)), "z need not be real"),
        (sp.Abs(sp.sin(u(x) + sp.I)), "need not be real"),
    ],
)
def test_refused_by_name(f, cause):
    for call in (bridge.euler, bridge.antiderivative):
        with pytest.raises(bridge.UnsupportedError, match=cause):
            call(f, x)


def test_a_claim_must_hold_at_every_whole_number():
    verdict = bridge.verify(sp.Abs(n), sp.sign(n), N)
    assert (verdict.holds, verdict.point, verdict.reference) == (False, {n: 0}, True)


@pytest.mark.parametrize(
    ("f", "F", "condition"),
    [
        ("abs(u + %i)^2*u_x", "u^3/3 + u", r"im\(u\) = 0"),
        ("abs(log(u))*u_x/u", "log(u)*abs(log(u))/2", "u > 0"),
        ("abs(sqrt(u))^2*u_x", "u^2/2", "u >= 0"),
    ],
)
def test_nothing_is_silently_real(f, F, condition):
    with pytest.warns(bridge.BridgeWarning, match=f"holds only where {condition}"):
        assert bridge.antiderivative(f, x) == bridge.parse(F, x)


@pytest.mark.parametrize(
    ("f", "options"),
    [
        ("integrate(sin(sin(s)), s, 0, x)", {}),
        ("integrate(g(s), s, 0, x)", {}),
        ("u_x/sqrt(u^3 + u + 1)", {}),
        ((ux - g(x) * u(x) + 1) * sp.exp(-G), {"unknowns": [u]}),
    ],
)
def test_an_answer_with_an_integral_is_valid_input(f, options):
    steps = bridge.explain(f, x, **options)
    assert steps.result.has(sp.Integral) and steps.reference
    for style in ("text", "sympy", "maxima"):
        assert bridge.verify(render(steps.result, steps._jet, style), f, x, **options)
    assert bridge.antiderivative(bridge.total(steps.result, x, **options), x, **options).has(
        sp.Integral
    )


@pytest.mark.parametrize("f", ["u_x/(u^3-2*u-3)^(5/2)", "u_x/abs(u)", "u_x*sin(sin(u))/cos(u)^2"])
def test_an_integral_has_no_base_point_beyond_a_pole(f):
    (integral,) = bridge.antiderivative(f, x).atoms(sp.Integral)
    assert integral.limits[0][1:] == (u(x),)


def test_an_integral_with_no_pole_starts_at_zero():
    (integral,) = bridge.antiderivative("u_x*sin(sin(u))/(u^2 + u + 1)", x).atoms(sp.Integral)
    assert integral.limits[0][1:] == (0, u(x))


def test_an_integral_along_the_ray_names_its_poles():
    with pytest.warns(bridge.BridgeWarning, match=r"holds only where s\*u != 1"):
        bridge.antiderivative("u_x*sin(sin(u))/(u - 1)^2", x, path="ray")


@pytest.mark.parametrize("function", sorted(functions.VALUES, key=str), ids=str)
def test_each_functions_value_is_sympys(function):
    draw = forms.Draw(random.Random(1))
    draw.argument = draw.parameter = lambda: sp.Rational(4, 7)
    for z in (sp.Rational(3, 7), sp.Rational(-2, 7))[: 1 if function is sp.erfcinv else 2]:
        args = [sp.S(arg).subs(m, 3) for arg in draw.arguments(function, z)]
        e = function(*args).replace(sp.erfcinv, lambda z: sp.erfinv(1 - z))
        theirs = (e.expand(func=True) if function in (sp.erf2, sp.jn, sp.yn) else e).evalf(20)
        ours = functions.VALUES[function](mpmath.mp, *(mpmath.mpf(arg.evalf(20)) for arg in args))
        assert abs(ours - complex(theirs)) < 1e-12 * max(1, abs(ours))


@pytest.mark.parametrize(
    "body", [sp.sign(s - u(x)), sp.atan2(s - x, -1), sp.atan(1 / (s - x)), sp.Abs(x - s) * g(s)]
)
def test_a_jump_that_moves_under_an_integral_is_refused(body):
    with pytest.raises(bridge.UnsupportedError, match="may jump"):
        bridge.total(sp.Derivative(sp.Integral(body, (s, -5, 5)), x), x)


def test_a_pole_that_moves_under_an_integral_is_a_condition():
    with pytest.warns(bridge.BridgeWarning, match="holds only where"):
        bridge.total(sp.Integral(sp.log(s - u(x)), (s, 5, 6)), x)


def test_a_pole_inside_a_sum_leaves_the_integral_indefinite():
    F = bridge.antiderivative(ux * sp.Sum(1 / (u(x) - k) ** 2, (k, 1, m)), x)
    assert {len(integral.limits[0]) for integral in F.atoms(sp.Integral)} == {2}


def test_a_sum_keeps_its_last_term():
    harmonic = sp.Sum(1 / k, (k, 1, n))
    F = bridge.antidifference(u(n + 1) * harmonic.subs(n, n + 1) - u(n) * harmonic, n)
    assert [F.subs(n, j).doit() for j in (0, 2)] == [0, 3 * u(2) / 2]


def test_a_sum_starts_beyond_its_poles():
    (total,) = bridge.antidifference(1 / (2**n - 1024), n).atoms(sp.Sum)
    assert total.limits[0][1] == 11


def test_a_bound_variable_says_nothing_of_a_functions_arguments():
    steps = bridge.explain("g(n)*n", N, unknowns="u")
    for claim in (steps.result, render(steps.result, steps._jet)):
        assert bridge.verify(claim, "g(n)*n", N, unknowns="u")


def test_the_derivative_of_a_jump_is_refused():
    assert bridge.antiderivative(sp.Derivative(u(x) * sp.sign(u(x)), x), x) == sp.Abs(u(x))
    smooth = bridge.antiderivative(sp.Derivative(sp.Abs(u(x) ** 2 + 1), x, 2), x)
    assert smooth.subs(u(x), x**3).doit().subs(x, -1) == -6
    for f in (
        sp.Derivative(v(x) * sp.sign(u(x)), x),
        sp.Derivative(sp.Abs(u(x)), x, 2),
        sp.Derivative(x * sp.sign(sp.sin(u(x))), x),
        sp.Derivative(x * sp.tanh(sp.sign(u(x))), x),
        sp.Derivative(sp.exp(sp.Abs(u(x))), x, 2),
    ):
        with pytest.raises(bridge.UnsupportedError, match="DiracDelta"):
            bridge.antiderivative(f, x)


def test_asech_is_handled_where_sympys_derivative_holds():
    F = u(x) * sp.asech(v(x))
    steps = bridge.explain(F.diff(x), x)
    assert (steps.result, steps.conditions, steps.reference) == (F, (v(x) > 0,), True)
    assert bridge.explain(sp.Derivative(sp.asech(x), x), x).conditions == (x > 0,)


@pytest.mark.parametrize("body", [g(s, u(x)), sp.sin(sp.sin(s)) * sp.cos(s * u(x) * v(x))])
def test_an_integral_with_unknowns_inside_comes_back(body):
    F = bridge.antiderivative(sp.Derivative(sp.Integral(body, (s, 0, 1)), x), x)
    ((bound, *ends),) = F.limits
    assert (F.function.subs(bound, s), ends) == (body, [0, 1])
