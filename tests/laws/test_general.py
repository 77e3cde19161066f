"""All multipliers up to an order: laws that are no polynomials, families, and completeness."""

import json
import pickle

import pytest
import sympy as sp
from sympy.core.function import AppliedUndef

import bridge
from benchmarks.completeness import verdict
from tests.support import N, is_identity, is_zero, n, p, t, u, x, y

pytestmark = [
    pytest.mark.filterwarnings("ignore:searched", "error:the reference check"),
    pytest.mark.usefixtures("patient_reference"),
]
U = u(x, t)


def general(equations, over, order, **options):
    return bridge.conservation_laws(equations, over, order=order, general=True, **options)


def member(law, *values):
    """The law of a family, for these values of its free functions."""
    images = {f.func: value for f, value in zip(law.free, values, strict=True)}
    assert all(sp.simplify(c.lhs.subs(images).doit()) == 0 for c in law.constraints)
    multipliers = tuple(m.subs(images).doit() for m in law.multipliers)
    current = {z: F.subs(images).doit() for z, F in law.current.items()}
    return type("Member", (), {"multipliers": multipliers, "current": current})


def explicit(law):
    """Its density, with a symbol for each coordinate."""
    return law.density.xreplace(
        {z: sp.Dummy() for z in law.density.atoms(sp.Derivative, AppliedUndef)}
    )


def test_burgers_has_one_law(run):
    laws = general("u_t = u*u_x + u_xx", x, 2)
    assert [law.density for law in laws] == [U] and laws.complete
    done = run("laws", "u_t = u*u_x + u_xx", "--general", "--order", 2)
    assert done.err == "homotopy: complete: there is no other law with multipliers of order <= 2\n"


def test_that_there_is_no_law_is_proved_too():
    laws = general("u_t = u_xx + u*(1 - u)", x, 2)
    assert laws == [] and laws.complete and not laws.notes


def test_a_search_among_polynomials_claims_nothing():
    assert not bridge.conservation_laws("u_t = u*u_x + u_xx", x, 3, 1).complete
    assert not bridge.conservation_laws("u_t = u*u_x + u_xx", x).complete


@pytest.mark.parametrize("engine", ["maxima", "sympy"])
@pytest.mark.parametrize(
    ("equation", "over", "order", "count", "multiplier"),
    [
        ("u_t = u*u_x + u_3x", x, 4, 5, "x + t*u"),
        ("u_t = u^3*u_3x", x, 2, 5, "x^2/u^3"),
        ("u_t + u_x + u*u_x - u_xxt = 0", x, 2, 3, "u^2 - 2*u_xt"),
        ("u_t - u_xxt + 3*u*u_x = 2*u_x*u_xx + u*u_3x", x, 2, 5, "1/sqrt(u - u_xx)"),
        ("u_t + (u^2)_x + (u^2)_xxx = 0", x, 0, 4, "sin(x)"),
        ("u_t + u*u_x + u_3x + u/(2*t) = 0", x, 2, 4, "sqrt(t)"),
        ("u_t = u(n)*(u(n+1) - u(n-1))", N, 1, 5, "(-1)^n/u(n)"),
        ("u_t = (1 + u(n)^2)*(u(n+1) - u(n-1))", N, 0, 3, "1/(1 + u(n)^2)"),
        ("u_tt = exp(u(n-1) - u(n)) - exp(u(n) - u(n+1))", N, 1, 5, "t"),
    ],
)
def test_complete_lists(equation, over, order, count, multiplier, engine):
    laws = general(equation, over, order, engine=engine)
    assert len(laws) == count and laws.complete
    assert all(law.reference and is_identity(law, equation, over) for law in laws)
    wanted = bridge.parse(f"({multiplier}, u_t)", over)[0]
    assert any(sp.cancel(law.multipliers[0] / wanted).is_number for law in laws)


def test_a_change_of_the_unknown_keeps_the_count():
    """KdV in ``exp(u)``."""
    laws = general("exp(u)*u_t = exp(2*u)*u_x + diff(exp(u), x, 3)", x, 2)
    assert len(laws) == 4 and laws.complete


def test_the_four_families_of_kp():
    equation = "diff(u_t + u*u_x + u_3x, x) + u_yy = 0"
    laws = general(equation, [x, y], 0)
    assert len(laws) == 4 and laws.complete
    for law in laws:
        assert [f.args for f in law.free] == [(t,)] and not law.constraints and law.reference
        assert is_identity(member(law, sp.Lambda(t, sp.sin(2 * t))), equation, [x, y])


def test_a_family_with_a_constraint():
    equation = "u_t = u_xx + u_x^2/2"
    (law,) = general(equation, x, 2)
    (f,) = law.free
    assert law.density == f * sp.exp(U / 2) and law.reference
    assert law.constraints == (sp.Eq(f.diff(t) + f.diff(x, 2), 0),)
    assert is_identity(member(law, sp.Lambda((x, t), sp.exp(t) * sp.cos(x))), equation, x)


def test_a_family_on_a_lattice():
    equation = "u_t = u(n)*(u(n+1) + u(n+2) - u(n-1) - u(n-2))"
    (law,) = (law for law in general(equation, N, 0) if law.free)
    assert law.reference and len(law.constraints) == 1
    total = bridge.total(law.flux, N, unknowns="u") + law.free[0] * (
        u(n + 1, t) + u(n + 2, t) - u(n - 1, t) - u(n - 2, t)
    )
    periodic = {law.free[0].func(k): (1, 2, -3)[k % 3] for k in range(-5, 6)}
    assert total.subs(n, 0).subs(periodic).expand() == 0


def test_a_family_in_the_coordinates_brings_the_potential_of_its_flux():
    equations = ["h_t + (h*u)_x = 0", "u_t + u*u_x + h_x = 0"]
    (law,) = (law for law in general(equations, x, 0) if law.free)
    h, v = sp.symbols("h v")
    energy = sp.Lambda((h, v), h * v**2 / 2 + h**2 / 2), sp.Lambda((h, v), h * v**3 / 2 + h**2 * v)
    assert is_identity(member(law, *energy), equations, x)


def test_characteristics_give_the_arguments_of_a_family():
    gas = ["r_t + (r*u)_x = 0", "u_t + u*u_x + p_x/r = 0", "p_t + u*p_x + 2*p*u_x = 0"]
    laws = general(gas, x, 0)
    (entropy,) = (law for law in laws if law.free)
    assert len(laws) == 4 and laws.complete and not entropy.constraints
    assert str(entropy).startswith("density:  sqrt(p)*f(r/sqrt(p))")


def test_a_family_in_an_invariant_needs_no_integral():
    spins = ["u_t = v*w_xx - w*v_xx", "v_t = w*u_xx - u*w_xx", "w_t = u*v_xx - v*u_xx"]
    (length,) = (law for law in general(spins, x, 0) if law.free)
    assert str(length).startswith("density:  f(x, u^2 + v^2 + w^2)\nflux:     0\n")


def test_where_an_arctangent_is_infinite_a_logarithm_takes_its_place():
    laws, c = general("u_t = (1 + u + c*u^2)*u_xx", x, 0), sp.Symbol("c")
    assert all(sp.Ne(c, 0) in law.conditions for law in laws if law.density.has(sp.atan, sp.atanh))
    special = [law.density for law in laws if law.conditions == (sp.Eq(c, 0),)]
    assert special == [sp.log(U + 1), x * sp.log(U + 1)] and laws.complete


def test_a_family_bears_no_condition_of_the_solvers_integrals():
    laws = general("u_xt = p + u^p*u_x", x, 1, nonzero="p")
    assert laws.complete and laws[0].free and not laws[0].conditions


def test_a_coefficient_of_the_time_derivative_may_vanish():
    relaxation = ["u_t + v_x = 0", "a*v_t + v = u^2/2"]
    with pytest.warns(bridge.BridgeWarning, match="more laws where a = 0"):
        assert not general(relaxation, x, 1).complete
    assert general(relaxation, x, 1, nonzero="a").complete


def test_a_damped_wave_keeps_its_momentum_with_a_growing_factor():
    laws = general("u_tt + u_t - u_xx + sin(u) = 0", x, 1)
    assert [law.multipliers for law in laws] == [(sp.exp(t) * U.diff(x),)] and laws.complete


def test_a_free_function_takes_no_name_that_is_in_use():
    (law,) = general("u_t = f(x)*u_xx + g*u", x, 0, nonzero="g")
    assert law.free == (sp.Function("h")(x, t),)


def test_exponents_are_classified():
    laws = general("u_t + u^p*u_x + u_3x = 0", x, 2)
    special = {
        c.rhs for law in laws if explicit(law).has(t) for c in law.conditions if c.is_Equality
    }
    assert special == {0, 1, 2} and laws.complete
    assert any(law.density.has(U ** (p + 2)) for law in laws)
    assert any(law.density.has(sp.log(U)) and law.conditions == (sp.Eq(p, -2),) for law in laws)


def test_where_a_generic_law_becomes_trivial_another_takes_its_place():
    laws = general("u_t = (u*u_x)_x + p*u_x^2", x, 2)
    assert [law.conditions for law in laws if law.density == sp.log(U)] == [(sp.Eq(p, -1),)]


@pytest.mark.parametrize(
    ("equation", "value"),
    [
        ("u_t = u_xx + p*u_x^2", 0),
        ("u_t = u_xx + p*u_x^2/u", -1),
        ("u_t + u*u_x = p*u", 0),
        ("u_t + x^p*u_x = 0", 1),
    ],
)
def test_where_a_family_degenerates_another_takes_its_place(equation, value):
    laws = general(equation, x, 0)
    assert any(law.free and sp.Eq(p, value) in law.conditions for law in laws)


def test_a_law_has_a_condition_for_each_denominator():
    laws = general("u_t + u^p*u_x + u_3x = 0", x, 2)
    assert {sp.Ne(p, -1), sp.Ne(p, -2)} == set(laws[2].conditions)


def test_one_law_in_two_forms_is_listed_once():
    assert len(bridge.conservation_laws("u_t + tanh(u)*u_x + u_3x = 0", x)) == 3


def test_the_conditions_on_an_arbitrary_function():
    with pytest.warns(bridge.BridgeWarning, match=r"assumed that .*K'\(u\) != 0"):
        laws = general("u_t = (K(u)*u_x)_x", x, 2)
    assert [law.density for law in laws] == [U, x * U]
    assert sp.Ne(sp.Function("K")(U).diff(U), 0) in laws.assumed


@pytest.mark.parametrize(
    ("equations", "order", "cause"),
    [
        ("u_t = u_xx + (exp(a*u) - 2^u)*u_x", 0, "special values of a"),
        ("u_xt = sin(u)", 2, "that hold u_xt were not searched"),
        ("u_t + abs(u)*u_x + u_3x = 0", 0, "have a kink"),
        (["u_t = v_x", "u_xt = v_xx", "v_t = u*u_x"], 0, "an identity among the equations"),
    ],
)
def test_what_is_open_is_said(equations, order, cause):
    with pytest.warns(bridge.BridgeWarning, match=cause):
        laws = general(equations, x, order)
    assert laws and not laws.complete


def test_a_law_that_the_reference_disputes_is_left_out(monkeypatch):
    def dispute(*_):
        raise bridge.VerificationError("disputed")

    monkeypatch.setattr("bridge.api.referee.Referee.current", dispute)
    with pytest.warns(bridge.BridgeWarning, match="left out: disputed"):
        laws = general("u_t = u*u_x + u_xx", x, 2)
    assert laws == [] and not laws.complete


def test_with_no_options_the_general_laws_follow_the_polynomial_ones():
    laws = bridge.conservation_laws("u_t = u(n)*(u(n+1) - u(n-1))", N)
    assert [law.density.has(sp.log) for law in laws] == [False] * 4 + [True] * 3


def test_other_bounds_add_polynomials_that_are_in_no_family():
    laws = general("u_t = u_3x", x, 0, degree=2)
    assert [bool(law.free) for law in laws] == [False, True]
    assert sp.degree(laws[0].density, U) == 2


def test_a_family_is_stored_and_printed_whole(run):
    laws = general("u_t = u_xx", x, 0)
    again = pickle.loads(pickle.dumps(laws))
    assert again == laws and again.complete and str(again[0]) == str(laws[0])
    command = "laws", "u_t = u_xx", "--general", "--order", 0, "--format"
    record = json.loads(run(*command, "json").out)
    (law,) = record["result"]
    assert record["complete"] and (law["free"], law["constraints"]) == (
        ["f(x, t)"],
        ["f_t + f_xx = 0"],
    )
    assert r"\text{with }" in run(*command, "latex").out


@pytest.mark.parametrize("seed", [*range(1, 9), 1128])
def test_the_search_among_polynomials_refutes_no_complete_list(seed):
    assert verdict(seed).startswith("complete")


@pytest.mark.parametrize(
    ("equations", "count", "holds"),
    [
        (["u_t = u*(2 - v)", "v_t = v*(u - 3)"], 1, sp.log),
        (["u_t = u*(1 - u)"], 1, sp.exp),
        (["u_tt + u = 0"], 2, sp.sin),
        (["u_tt + 3*u*u_t + u^3 = 0"], 2, t),
        (["u_tt + 2*u_t/t + u^5 = 0"], 1, t**3),
        (["u_t = (u + t)/(t - u)"], 1, sp.atan),
        (["u_t = -v + u*(1 - u^2 - v^2)", "v_t = u + v*(1 - u^2 - v^2)"], 2, sp.exp),
    ],
)
def test_first_integrals(equations, count, holds):
    laws = bridge.first_integrals(equations, t, general=True)
    assert len(laws) == count and any(explicit(law).has(holds) for law in laws)
    assert all(is_identity(law, equations, t) for law in laws)
    assert laws.complete == (count == len(equations) + sum("u_tt" in e for e in equations))


def test_an_integrating_factor_in_the_variable():
    (law,) = bridge.first_integrals("2*x*u*u_x + (1+x)*u^2 - exp(x)", x, general=True)
    assert is_zero(sp.diff(law.multipliers[0] / sp.exp(x), x), x)


def test_the_integrals_of_a_linear_equation_with_no_closed_form():
    (law,) = bridge.first_integrals("u_tt = t*u", t, general=True)
    assert is_identity(member(law, sp.Lambda(t, sp.airyai(t))), "u_tt = t*u", t)
