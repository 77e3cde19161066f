"""Linearizations, Lagrangians and Noether's theorem, in every calculus."""

import json
import pickle

import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import bridge
from tests import strategies
from tests.support import MN, N, forward, is_zero, m, n, t, u, v, variables_of, x, y

pytestmark = [
    pytest.mark.filterwarnings("error:the reference check"),
    pytest.mark.usefixtures("patient_reference"),
]
CALCULI = strategies.CALCULI | strategies.GRIDS
in_every_calculus = pytest.mark.parametrize("over", CALCULI.values(), ids=CALCULI)


def order(e):
    return max((d.derivative_count for d in e.atoms(sp.Derivative)), default=0)


def equations_of(L, over):
    euler = bridge.euler(L, over)
    assume(euler)
    return list(euler.values()), [f.func for f in euler]


@in_every_calculus
@pytest.mark.parametrize("kind", [strategies.polynomials, strategies.general])
@given(data=st.data())
def test_the_lagrangian_of_euler_expressions_is_the_same_up_to_an_exact_term(over, kind, data):
    L = data.draw(kind(over))
    equations, unknowns = equations_of(L, over)
    found = bridge.lagrangian(equations, over, unknowns=unknowns, reference=False)
    assert all(e == 0 for e in bridge.euler(found - L, over, reference=False).values())
    assert order(found) <= order(L)


@in_every_calculus
@given(data=st.data())
def test_the_linearization_of_euler_expressions_is_self_adjoint(over, data):
    equations, unknowns = equations_of(data.draw(strategies.general(over)), over)
    L = bridge.linearize(equations, over, unknowns=unknowns, reference=False)
    assert bridge.adjoint(L, reference=False) == L


def test_an_adjoint_keeps_to_its_timeout():
    L = bridge.linearize("exp(u*u_x)*u_20x", x, reference=False)
    with pytest.raises(bridge.MaximaTimeout):
        bridge.adjoint(L, timeout=0.01)


@in_every_calculus
@settings(max_examples=6)
@given(data=st.data())
def test_the_linearization_is_the_derivative_along_a_variation(over, data):
    f = data.draw(strategies.papers_class(over))
    assume(f.has(u))
    z, epsilon = variables_of(over), sp.Symbol("epsilon")
    Q = v(*z) * z[0]
    varied = f.subs(u, sp.Lambda(tuple(z), u(*z) + epsilon * Q)).doit()
    L = bridge.linearize(f, over, unknowns="u")
    assert is_zero(L(Q) - varied.diff(epsilon).subs(epsilon, 0), over)
    assert L.adjoint().adjoint() == L


def test_operators_print_apply_and_compare():
    L = bridge.linearize(["u*v_x", "u_xx + v^2"], x)
    assert str(L) == "[[v_x, u*D_x],\n [D_x^2, 2*v]]" and L.adjoint() != L
    assert L(["x^2", 1]) == L({"v": 1, "u": x**2}) == L(x**2, 1)
    assert L({u: 1}) == (v(x).diff(x), 0)
    assert sp.latex(L).startswith(r"\begin{pmatrix} v_x & u D_{x}")
    assert pickle.loads(pickle.dumps(L)) == L
    with pytest.raises(bridge.UnsupportedError, match="2 in all, and got 1"):
        L("x")


@pytest.mark.parametrize("engine", ["maxima", "sympy"])
@pytest.mark.parametrize(
    ("equation", "over", "expected"),
    [
        ("u_tt - u_xx + sin(u)", [x, t], "(u_x^2 - u_t^2)/2 - cos(u)"),
        ("u_xt + 6*u_x*u_xx + u_4x", [x, t], "u_xx^2/2 - u_x^3 - u_x*u_t/2"),
        ("u_xx/(1 + u_x^2)^(3/2)", x, "-sqrt(1 + u_x^2)"),
        ("u_xx + 1/u", x, "log(u) - u_x^2/2"),
        ("u_xx/u_x^2", x, "log(u_x)"),
        ("u_xx + sign(u)", x, "abs(u) - u_x^2/2"),
        ("(abs(u_x)*u_x)_x", x, "-abs(u_x)*u_x^2/3"),
        ("u_xx + u^p", x, "u^(p+1)/(p+1) - u_x^2/2"),
        ("u(n+1) + u(n-1) - 1/u(n)", N, "u(n)*u(n+1) - log(u(n))"),
        ("exp(t)*(u_tt + u_t + u)", t, "exp(t)*(u^2 - u_t^2)/2"),
    ],
)
def test_lagrangians(equation, over, expected, engine):
    found = bridge.lagrangian(equation, over, engine=engine)
    assert sp.expand(found - bridge.parse(expected, over)) == 0


@pytest.mark.parametrize(
    ("text", "over"),
    [
        ("x*u_x/u_y", [x, y]),
        ("u*u_xx/u_yy", [x, y]),
        ("u_xx*log(u_yy)", [x, y]),
        ("u(n+2)*atan(v(n+1))/(1 + v(n)^2)", N),
        ("u(n+2)*u_xx(n)*atan(v_x(n+1))", [x, N]),
    ],
)
def test_a_singular_lagrangian_comes_back_as_it_was(text, over):
    L = bridge.parse(text, over)
    assert bridge.lagrangian(list(bridge.euler(L, over).values()), over) == L


def test_the_lagrangian_of_a_complex_equation_is_real():
    with pytest.warns(bridge.BridgeWarning, match="complex"):
        L = bridge.lagrangian("%i*u_t + u_xx + 2*abs(u)^2*u = 0", [x, t])
    q = u(x, t)
    assert (
        L.has(sp.Abs(q) ** 4)
        and sp.expand(L.subs(q, x * t + sp.I).doit().subs({x: 1, t: 2})).is_real
    )


@pytest.mark.parametrize(
    ("equations", "remedy"),
    [
        (["u_t = u_xx"], "in u_t: 2$"),
        (["u_xx = v", "v_xx = -u"], "with the sign of equation 2 changed"),
        (["v_xx + u", "u_xx + v_t"], "in v_t: 2$"),
        (["v_tt + u", "u_xx + v + u^2"], "in the order 2, 1\n"),
        (["u_t = v", "v_t = -u"], "in the order 2, 1 and with the sign of equation 1 changed"),
    ],
)
def test_what_is_not_variational(equations, remedy):
    assert not bridge.is_variational(equations, [x, t])
    with pytest.raises(bridge.NotVariationalError, match=remedy) as caught:
        bridge.lagrangian(equations, [x, t])
    again = pickle.loads(pickle.dumps(caught.value))
    assert again.conditions == caught.value.conditions != () and again.reference


def test_a_complex_equation_is_linearized_in_the_conjugate_too():
    with pytest.warns(bridge.BridgeWarning, match="u to be complex"):
        L = bridge.linearize("%i*u_t + abs(u)^2*u", t)
    assert str(L) == "[[%i*D_t + 2*u*conjugate(u), u^2]]"


@pytest.mark.parametrize(
    ("args", "out"),
    [
        (["lagrangian", "m*x'' = -V'(x)"], "V(x) - m*x_t^2/2"),
        (["noether", "m*x_t^2/2 - V(x)", "x_t"], "t: -m*x_t^2/2 - V(x)"),
        (
            ["lagrangian", "x_tt + diff(V(x,y),x)", "y_tt + diff(V(x,y),y)"],
            "-x_t^2/2 - y_t^2/2 + V(x, y)",
        ),
    ],
)
def test_a_potential_may_depend_on_an_unknown_named_x(run, args, out):
    assert run(*args).out == out


@pytest.mark.parametrize("call", [bridge.is_variational, bridge.lagrangian])
@pytest.mark.parametrize(
    ("equation", "over"),
    [("u_tt + u + sign(u_t)", t), ("abs(u_tt) + u", t), ("sign(u(n+1) - u(n))", N)],
)
def test_what_is_variational_only_between_kinks_is_refused(call, equation, over):
    with pytest.raises(bridge.UnsupportedError, match="between their kinks"):
        call(equation, over)


def test_unknowns_gives_the_pairing():
    assert bridge.is_variational(["v_tt + u", "u_xx + v"], [x, t], unknowns=["v", "u"])


def test_a_variable_that_is_left_out_is_refused():
    with pytest.raises(bridge.UnsupportedError, match="derivative in t"):
        bridge.lagrangian("u_tt = u_xx", x)


@pytest.mark.parametrize(
    ("L", "Q", "over"),
    [
        ("(u_t^2 - u_x^2)/2 + cos(u)", ["t*u_x + x*u_t"], [x, t]),
        ("u_t^2/2", ["t"], t),
        ("(u_t^2 + v_t^2)/2 + 1/sqrt(u^2 + v^2)", ["-v*v_t", "2*u*v_t - v*u_t"], t),
        ("(u_x^2 + u_y^2)/2", ["x*u_x + y*u_y"], [x, y]),
        ("u_t(n)^2/2 - exp(u(n) - u(n+1))", ["u_t(n)"], [N, t]),
        ("log(u(m+1,n) - u(m,n)) - log(u(m,n+1) - u(m,n))", ["u(m,n)^2"], MN),
        ("(u_x - v_t)^2", ["diff(g(x,t), t)", "diff(g(x,t), x)"], [x, t]),
    ],
)
@pytest.mark.filterwarnings("ignore:the current is zero")
def test_noethers_current(L, Q, over):
    current = bridge.noether(L, Q, over)
    assert list(current) == variables_of(over)
    source = sum(bridge.parse(q, over) * e for q, e in zip(Q, bridge.euler(L, over).values()))
    assert is_zero(forward(tuple(current.values()), over) - source.doit(), over)


def test_a_characteristic_may_be_a_dict():
    assert bridge.noether("u_t^2/2 + v_t^2/2 + u^2", {"v": 1}, t) == {t: -v(t).diff(t)}


def test_the_obstruction_to_a_symmetry():
    with pytest.raises(bridge.NotExactError, match="no variational symmetry") as caught:
        bridge.noether(u(m, n) ** 2 * u(m + 1, n), 1, MN)
    assert caught.value.reference and caught.value.euler[u(m, n)] != 0


def test_the_commands(run):
    record = json.loads(run("lagrangian", "x'' = -x", "--format", "json").out)
    assert (record["result"], record["reference"]) == ("x^2/2 - x_t^2/2", True)
    done = run("noether", "u_t^2/2 - u_x^2/2", "--characteristic", "1", "--format", "json")
    assert json.loads(done.out)["result"] == {"x": "u_x", "t": "-u_t"}
    assert run("lagrangian", "u_t = u_xx").status == 1
    assert run("noether", "u_t^2").status == 2


def test_a_phase_symmetry_makes_the_unknown_complex():
    with pytest.warns(bridge.BridgeWarning, match="taking u to be complex"):
        current = bridge.noether("abs(u_t)^2 - abs(u_x)^2 - abs(u)^4", "%i*u", [x, t])
    q, bar = u(x, t), sp.conjugate
    assert sp.expand(current[t] - sp.I * (q.diff(t) * bar(q) - q * bar(q.diff(t)))) == 0


def test_json_says_why_there_is_no_lagrangian(run):
    record = json.loads(run("lagrangian", "u_t - u_xx", "--format", "json").out)
    assert record["status"] == "not-exact" and "equation 1, in u_t: 2" in record["error"]


def test_a_flux_in_a_shift_may_jump():
    current = bridge.noether("u_t(n)^2/2 - abs(u(n+1) - u(n))", "u_t(n)", [N, t])
    assert current[t] == -(u(n, t).diff(t) ** 2) / 2 - abs(u(n, t) - u(n + 1, t))


@pytest.mark.filterwarnings("ignore:taking")
def test_only_some_equations_may_pair_with_conjugates():
    assert bridge.is_variational(["u_tt + v", "v_tt + conjugate(u)"], t, complex="u, v")
