import pytest
import sympy as sp
from sympy.core.function import AppliedUndef

import bridge
from bridge import parse
from bridge.notation.printers import render
from tests.support import N, a, b, cases, forward, is_zero, n, same, t, u, variables_of, x, y

KDV = "u_t = -6*u*u_x - u_3x"
TODA = ["u_t = v(n-1) - v(n)", "v_t = v(n)*(u(n) - u(n+1))"]
FIFTH = "u_t = a*u^2*u_x + b*u_x*u_xx + c*u*u_3x + u_5x"
c, z = sp.symbols("c z")


def holds(law, equations, over, values=None):
    """By SymPy alone: each time derivative is replaced by its equation."""
    equations = [equations] if isinstance(equations, str) else equations
    parsed = parse(f"({', '.join(equations)},)", over)
    rates = {e.lhs.expr.func: e.rhs for e in parsed}
    rate = law.density.diff(t)
    images = {}
    for d in rate.atoms(sp.Derivative):
        if t in d.variables and isinstance(d.expr, AppliedUndef):
            image = rates[d.expr.func].xreplace({n: d.expr.args[0]})
            others = [s for s in d.variables if s != t]
            images[d] = image.diff(*others) if others else image
    residual = rate.xreplace(images) + forward(law.flux, over)
    return is_zero(residual.subs(values or {}), over)


def search(equations, over, *args, **options):
    laws = bridge.conservation_laws(equations, over, *args, **options)
    assert all(holds(law, equations, over) for law in laws if not law.conditions)
    assert not any(bridge.is_exact(law.density, over) for law in laws)
    return laws


def densities(laws):
    return [render(law.density, law._jet) for law in laws]


@pytest.mark.parametrize("case", cases("laws.jsonl"), ids=lambda case: case["name"])
def test_counts(case):
    over = N if case["variable"] == "n" else x
    assert len(search(case["equations"], over, case["degree"], case["order"])) == case["laws"]


def test_kdv_simplest_first():
    found = densities(search(KDV, x, 4, 2))
    assert found == ["u", "u^2", "2*u^3 - u_x^2", "5*u^4 - 10*u*u_x^2 + u_xx^2"]


@pytest.mark.parametrize(
    "equation",
    [
        "u_t + 6*u*u_x + u_3x = 0",
        "u_t + 6*u*u_x + u_3x",
        "2*u_t + 2*diff(3*u^2 + u_xx, x) = 0",
        sp.Eq(u(x, t).diff(t), -6 * u(x, t) * u(x, t).diff(x) - u(x, t).diff(x, 3)),
    ],
)
def test_every_way_to_write_an_equation(equation):
    assert bridge.conservation_laws(equation, x, 3, 1) == bridge.conservation_laws(KDV, x, 3, 1)


def test_rank():
    assert densities(search(KDV, x, rank=6)) == ["2*u^3 - u_x^2"]
    assert search(KDV, x, rank=7) == []
    assert len(search(TODA, N, rank=range(1, 5))) == 4
    with pytest.raises(bridge.UnsupportedError, match="no scaling symmetry"):
        bridge.conservation_laws("u_t = sin(u + u_x) + u_3x", x, rank=4)


def test_coefficients_carry_the_weight_that_their_terms_lack():
    gardner = "u_t = -a*u*u_x - 6*u^2*u_x - u_3x"
    assert densities(search(gardner, x, rank=4))[-1] == "3*u^4 + a*u^3 - 3*u_x^2"
    lattice = [
        "u_t = u(n+1) - 2*u(n) + u(n-1) + u(n)*v(n)*(u(n+1) + u(n-1))",
        "v_t = -(v(n+1) - 2*v(n) + v(n-1)) - u(n)*v(n)*(v(n+1) + v(n-1))",
    ]
    assert len(search(lattice, N, rank=2)) == 4


def test_nonzero_parameters_and_folded_cases(run):
    equation = "u_t = a*u*u_x + b*(u_3x + u_xyy)"
    every, generic = (search(equation, [x, y], 3, 1, nonzero=k) for k in ((), [a, "b"]))
    assert generic == every[:3] and all(law.conditions for law in every[3:])
    command = ("laws", equation, "--degree", 3, "--order", 1)
    assert f"{len(every) - 3} more laws where a whole term vanishes" in run(*command).out
    assert run(*command, "--all-cases").out.count("density") == len(every)
    assert run(*command, "--format", "json").out.count('"density"') == len(every)
    assert "more laws" not in run(*command, "--nonzero", "a,b").out


@pytest.mark.parametrize("nonzero", ["u", "q", "0", "x*a"])
def test_nonzero_takes_only_the_parameters(nonzero):
    with pytest.raises(bridge.UnsupportedError, match="nonzero takes"):
        bridge.conservation_laws("u_t = a*u*u_x", x, 1, 0, nonzero=nonzero)


def test_a_parameter_in_a_candidate_is_solved_for():
    damped = "u_t = -u*u_x - u_3x - a*u"
    (law,) = search(damped, x, 0, 0, candidates="exp(b*t)*u^2", nonzero=a)
    assert law.conditions == (sp.Eq(b, 2 * a),) and holds(law, damped, x, {b: 2 * a})


def test_a_long_search_stops_when_its_time_is_up():
    with pytest.raises(bridge.MaximaTimeout):
        bridge.conservation_laws(KDV, x, rank=range(2, 45), timeout=0.3)


def test_default_bounds_are_announced():
    with pytest.warns(bridge.BridgeWarning, match="degree <= 4, order <= 2"):
        laws = bridge.conservation_laws(KDV, x)
    assert laws[:4] == search(KDV, x, 4, 2) and "x*u - 3*t*u^2" in densities(laws)


def test_an_empty_result_says_what_to_try():
    with pytest.warns(bridge.BridgeWarning, match="to search further"):
        assert bridge.conservation_laws("u_t = u_xx + u*(1 - u)", x, 2, 1) == []


def test_explicit_variables():
    U = u(x, t)
    assert any(same(law.density, x * U - 3 * t * U**2) for law in search(KDV, x, 2, 0, explicit=1))


def test_the_users_own_candidates():
    assert densities(search(TODA, N, 1, 0, candidates=["log(v(n))"])) == ["u(n)", "log(v(n))"]
    sine_gordon = ["u_t = v", "v_t = u_xx - sin(u)"]
    found = densities(search(sine_gordon, x, 2, 1, candidates="cos(u)"))
    assert found == ["u*v_x", "u_x^2 + v^2 - 2*cos(u)"]


def test_zakharov_kuznetsov():
    found = densities(search("u_t = -u*u_x - u_3x - u_xyy", [x, y], 3, 1))
    assert found == ["u", "u^2", "u^3 - 3*u_x^2 - 3*u_y^2"]


def test_three_space_variables():
    assert len(search("u_t = -u*u_x - u_3x - u_xyy - u_xzz", [x, y, z], 3, 1)) == 3


def test_ablowitz_ladik():
    system = [
        "u_t = u(n+1) - 2*u(n) + u(n-1) + u(n)*v(n)*(u(n+1) + u(n-1))",
        "v_t = -(v(n+1) - 2*v(n) + v(n-1)) - u(n)*v(n)*(v(n+1) + v(n-1))",
    ]
    found = densities(search(system, N, 4, 2, candidates=["log(1 + u(n)*v(n))"]))
    assert len(found) == 5 and {"u(n)*v(n + 1)", "u(n + 1)*v(n)", "log(u(n)*v(n) + 1)"} < set(found)


@pytest.mark.parametrize(
    ("values", "count"),
    [((30, 20, 10), 4), ((5, 5, 5), 3), ((20, 25, 10), 3), ((1, 7, 2), 1)],
    ids=["Lax", "Sawada-Kotera", "Kaup-Kupershmidt", "generic"],
)
def test_the_fifth_order_family(values, count):
    values = dict(zip((a, b, c), values))
    laws = bridge.conservation_laws(FIFTH, x, 4, 2)
    met = [law for law in laws if all(condition.subs(values) for condition in law.conditions)]
    assert all(holds(law, FIFTH, x, values) for law in met)
    degrees = {sp.degree(law.density.subs(values).subs(u(x, t), y).doit(), y) for law in met}
    assert len(degrees) == count and not laws.notes


def test_a_case_that_the_assumptions_rule_out_is_dropped():
    U, nu = u(x, t), sp.Symbol("nu", positive=True)
    burgers = sp.Eq(U.diff(t), U * U.diff(x) + nu * U.diff(x, 2))
    assert [law.density for law in bridge.conservation_laws(burgers, x, 2, 0)] == [U]


def test_a_candidate_that_adds_nothing_adds_no_law():
    assert densities(search(KDV, x, 2, 0, candidates=["a*u", "a*u + b*u^2"])) == ["u", "u^2"]


def test_branching_that_is_not_finished_says_so():
    with pytest.warns(bridge.BridgeWarning, match="not finished: p stands inside"):
        assert len(bridge.conservation_laws("u_t = u^p*u_x + u_3x", x, 2, 0)) == 2


@pytest.mark.parametrize(
    ("density", "equations", "over"),
    [
        ("u^2", KDV, x),
        ("log(v(n))", TODA, N),
        ("sqrt(1 + u_x^2)", "u_t = u_x", x),
        ("g(u)", "u_t = u_x + u_y", [x, y]),
    ],
)
def test_flux(density, equations, over):
    flux = bridge.flux(density, equations, over)
    timed = parse(f"({density}, u_t)", over)[0]
    assert holds(bridge.Law(timed, flux, (), "", None), equations, over)
    assert len(flux if isinstance(flux, tuple) else [flux]) == len(variables_of(over))


def test_a_density_that_is_not_conserved_gets_the_obstruction():
    with pytest.raises(bridge.NotExactError, match="not conserved") as caught:
        bridge.flux("u^3", KDV, x)
    U = u(x, t)
    assert caught.value.euler == {U: 18 * U.diff(x) * U.diff(x, 2)}


@pytest.mark.parametrize(
    "bounds", [{"degree": 30, "order": 30}, {"rank": 200}, {"degree": 11, "order": 11}]
)
def test_a_search_too_large_is_refused_with_its_size(bounds):
    with pytest.raises(bridge.LimitError, match=r"too large: it has (about )?\d"):
        bridge.conservation_laws(KDV, x, **bounds)


def test_a_law_renders_as_latex():
    laws = bridge.conservation_laws(KDV, x, 1, 0)
    assert (
        laws[0]._repr_latex_() == r"$$D_t\left(u\right) + D_{x}\left(3 u^{2} + u_{2x}\right) = 0$$"
    )
    assert laws[0]._repr_latex_()[2:-2] in laws._repr_latex_()
