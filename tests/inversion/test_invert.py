import pickle

import pytest
import sympy as sp

import bridge
from bridge import parse
from tests.support import PAPER, N, a, forward, g, invert, is_zero, n, p, t, u, v, x, y

engines = pytest.mark.parametrize("engine", ["maxima", "sympy"])


@engines
@pytest.mark.parametrize(
    ("f", "F"),
    [
        ("0", "0"),
        ("3", "3*x"),
        ("x*cos(x)", "x*sin(x) + cos(x)"),
        ("-u_x*sin(u)", "cos(u)"),
        ("u_x*exp(u)", "exp(u)"),
        ("u_x/u", "log(u)"),
        ("u_x*log(u)", "u*log(u) - u"),
        ("u_x/(1 + u^2)", "atan(u)"),
        ("u_x/sqrt(1 - u^2)", "asin(u)"),
        ("u*u_x/sqrt(u^2)", "sqrt(u^2)"),
        ("u_x*exp(-u^2)", "sqrt(pi)*erf(u)/2"),
        ("u_x*g'(u)", "g(u)"),
        ("u_x*sign(u)", "abs(u)"),
        ("u_xt*u_t + u_xx", "u_t^2/2 + u_x"),
        ("u_x*(sin(v)^2 + cos(v)^2)", "u"),
        ("u_x*sin(2*v)/cos(v) + 2*u*v_x*cos(v)", "2*u*sin(v)"),
        ("u_x*(v^2 - 1)/(v - 1) + u*v_x", "u*v + u"),
        ("diff(u*v, x)", "u*v"),
        ("0.5*u*u_x + 1e-3*v_x", "u^2/4 + v/1000"),
        ("%i*u*u_x", "%i*u^2/2"),
    ],
)
def test_antiderivative(f, F, engine):
    f, F = parse(f"({f}, {F})", x)
    answer = bridge.antiderivative(f, x, engine=engine)
    assert sp.expand(answer - F) == 0


@engines
@pytest.mark.parametrize(
    ("f", "F"),
    [
        ("1", "n"),
        ("n", "n^2/2 - n/2"),
        ("2^n", "2^n"),
        ("1/(n*(n + 1))", "-1/n"),
        ("n*factorial(n)", "factorial(n)"),
        ("u(n+3) - u(n)", "u(n) + u(n+1) + u(n+2)"),
        ("u(n-1) - u(n-2)", "u(n-2)"),
        ("u_t(n+1)*u(n+1) - u_t(n)*u(n)", "u(n)*u_t(n)"),
        ("g(u(n+1)) - g(u(n))", "g(u(n))"),
        ("sin(u(n+1))^2 + cos(u(n))^2 - 1", "sin(u(n))^2"),
        ("abs(u(n+1)) - abs(u(n))", "abs(u(n))"),
    ],
)
def test_antidifference(f, F, engine):
    f, F = parse(f"({f}, {F})", N)
    difference = sp.simplify(bridge.antidifference(f, n, engine=engine) - F)
    assert difference.is_number


@pytest.mark.parametrize(
    ("f", "over", "euler"),
    [
        ("u*u_xx", x, {"u": "2*u_xx"}),
        ("u*v_x", x, {"u": "v_x", "v": "-u_x"}),
        (PAPER + " + u_x^2/10^30", x, {"u": "-u_xx/(5*10^29)"}),
        (PAPER + " + 1e-30*u_x^2", x, {"u": "-u_xx/(5*10^29)"}),
        ("u(n)*u(n+1)", N, {"u": "u(n-1) + u(n+1)"}),
        ("u_x*u_y", [x, y], {"u": "-2*u_xy"}),
    ],
)
def test_not_exact_shows_the_euler_expressions(f, over, euler):
    with pytest.raises(bridge.NotExactError, match="L_u") as caught:
        invert(f, over)
    expected = {parse(k, over): parse(e, over) for k, e in euler.items()}
    assert caught.value.euler == pickle.loads(pickle.dumps(caught.value)).euler == expected
    assert not bridge.is_exact(f, over)


@pytest.mark.parametrize(
    "f",
    [
        "abs(u_x)",
        "sqrt(u_x^2)",
        "u_x*sign(v)",
        "u_x*exp(sign(v))",
        "u_x*tanh(sign(u_x))",
        "sign(sin(u))",
        "exp(sign(u))",
    ],
)
def test_exact_on_each_side_of_a_kink_is_not_exact(f):
    assert not bridge.is_exact(f, x)
    with pytest.raises(bridge.NotExactError):
        bridge.antiderivative(f, x)


@pytest.mark.parametrize(
    ("f", "kink", "rise"),
    [
        ("u_x*exp(sign(u - 1))", 1, sp.E + 1 / sp.E),
        ("u_x*sqrt(2 + sign(u + 3))", -3, 1 + sp.sqrt(3)),
        ("u_x*abs(u + sign(u))", 0, 3),
    ],
)
def test_a_sign_inside_a_function_leaves_no_jump(f, kink, rise):
    F = bridge.antiderivative(f, x)
    assert sp.simplify(F.subs(u(x), kink + 1) - F.subs(u(x), kink - 1) - rise) == 0


def test_a_claim_whose_jump_cannot_be_judged_gets_a_notice():
    with pytest.warns(bridge.BridgeWarning, match="may jump"):
        assert bridge.verify("u*sign(sin(u))", "u_x*sign(sin(u))", x)


@pytest.mark.parametrize(
    ("F", "over"),
    [
        ("exp(10^12*u)/(1 + exp(u))", x),
        ("(1 + exp(u))/(1 + exp(10^12*u))", x),
        ("u(n)^(10^12*p)/(1 + u(n)^p)", N),
        ("exp(10^12*u(n)*v(n-1) - 10^11*u(n)^2*v(n-1)^2)", N),
    ],
)
def test_a_huge_rate_does_not_exhaust_memory(F, over):
    found = bridge.explain(bridge.total(F, over), over).result
    assert sp.expand(found - bridge.parse(F, over)) == 0


@pytest.mark.parametrize(
    ("f", "zero"), [("u_x/(a + b*u + c*u^2)", "c"), ("u_x/(a + b*u + u^3)", "27*a^2 + 4*b^3")]
)
def test_a_value_at_which_the_answer_is_infinite_is_a_condition(f, zero):
    assert sp.Ne(bridge.parse(zero, x), 0) in bridge.explain(f, x).conditions


def test_conditions_on_parameters():
    steps = bridge.explain("u^p*u_x + exp(a*x)", x)
    assert set(steps.conditions) == {sp.Ne(p, -1), sp.Ne(a, 0)}
    assert bridge.explain("u_x/a", x).conditions == ()


def test_an_answer_that_needs_a_real_logarithm_says_so():
    f = sp.log(u(n + 1) / u(n))
    with pytest.warns(bridge.BridgeWarning, match=r"u\(n \+ 1\)/u\(n\) > 0"):
        assert bridge.antidifference(f, n) == sp.log(u(n))


@pytest.mark.parametrize(("f", "path"), [("u*u_x", "ray"), ("u_x/u", "staircase")])
def test_explain_names_the_path_that_ran(f, path):
    assert bridge.explain(f, x).path == path


@pytest.mark.parametrize("f", ["u_x/u", "u_x/v - u*v_x/v^2", "-u_x/u^2"])
def test_the_ray_refuses_what_it_cannot_do(f):
    with pytest.raises(bridge.UnsupportedError, match='path="auto"'):
        bridge.antiderivative(f, x, path="ray")


def test_the_callers_own_objects_come_back():
    s, c = sp.Symbol("s", real=True), sp.Symbol("c", positive=True)
    h = sp.Function("h", positive=True)(s)
    assert bridge.antiderivative(c * h.diff(s) / sp.sqrt(h), s) == 2 * c * sp.sqrt(h)


def test_indexed_unknowns():
    q = sp.IndexedBase("q")
    assert bridge.antidifference(q[n + 1] * q[n + 2] - q[n] * q[n + 1], n) == q[n] * q[n + 1]


def test_further_variables():
    F = u(x, t).diff(t) * sp.sin(u(x, t)) + t * u(x, t).diff(x, t)
    assert bridge.antiderivative(F.diff(x), x) == F
    F = u(n, t).diff(t) / u(n + 1, t)
    assert bridge.antidifference(forward(F, N), n) == F


def test_unknowns_makes_other_functions_coefficients():
    f = g(x) * u(x).diff(x) + g(x).diff(x) * u(x) + g(x)
    assert not bridge.is_exact(f, x)
    assert bridge.antiderivative(f, x, unknowns=[u]) == g(x) * u(x) + sp.Integral(g(x), x)


def test_a_jacobian_has_a_flux_of_two_terms():
    flux = bridge.antidivergence("u_x*v_y - u_y*v_x", [x, y])
    assert [len(sp.Add.make_args(F)) for F in flux] == [1, 1]
    assert is_zero(forward(flux, [x, y]) - parse("u_x*v_y - u_y*v_x", [x, y]), [x, y])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: bridge.antiderivative(u(x) - u(2 * x), x), "not an unknown"),
        (lambda: bridge.antiderivative(sp.floor(u(x)), x), "floor"),
        (lambda: bridge.total(sp.Eq(u(x), 0), x), "an equation"),
        (lambda: bridge.antiderivative(None, x), "NoneType"),
        (lambda: bridge.antiderivative(sp.oo * u(x), x), "infinite"),
        (lambda: bridge.antiderivative(u(x), x**2), "no variable"),
        (lambda: bridge.antiderivative(u(x), sp.Symbol("x", real=True)), "another symbol"),
        (lambda: bridge.antiderivative(v(x, y), [x, y]), "antidivergence"),
        (lambda: bridge.antiderivative("u_x", x, path="spiral"), "spiral"),
        (lambda: bridge.antiderivative("u_x", x, engine="maple"), "maple"),
        (lambda: bridge.antiderivative("u_x", x, timeout=-1), "timeout"),
        (lambda: bridge.homotopy_integrand("u_x", x, "other"), "other"),
        (lambda: bridge.total("u", [x, y]), "2 components"),
    ],
)
def test_bad_input_names_the_cause(call, cause):
    with pytest.raises(bridge.UnsupportedError, match=cause):
        call()
