"""Laws by multipliers, for systems that are no first-order evolution equations."""

import json

import pytest
import sympy as sp

import bridge
from bridge.notation.printers import render
from tests.support import N, forward, is_identity, is_zero, t, u, x, y

BBM = "u_t - u_xxt + u_x + u*u_x = 0"
EULER = ["u_t + u*u_x + v*u_y + p_x = 0", "v_t + u*v_x + v*v_y + p_y = 0", "u_x + v_y = 0"]
TODA = "u_tt = exp(u(n-1) - u(n)) - exp(u(n) - u(n+1))"
pytestmark = [
    pytest.mark.filterwarnings("ignore:searched", "error:the reference check"),
    pytest.mark.usefixtures("patient_reference"),
]


def multipliers(equations, over, *bounds, **options):
    laws = bridge.conservation_laws(equations, over, *bounds, **options)
    assert all(is_identity(law, equations, over) and law.reference for law in laws)
    return [", ".join(render(m, law._jet) for m in law.multipliers) for law in laws]


@pytest.mark.parametrize(
    ("equations", "over", "bounds", "expected"),
    [
        (BBM, x, (2, 2), ["1", "u", "u^2 - 2*u_xt"]),
        ("u_xt = sin(u)", x, (1, 1), ["u_t", "u_x"]),
        ("u_tt = u_xx + f(u)", x, (1, 1), ["u_t", "u_x"]),
        ("u_xx + u_yy = exp(u)", [x, y], (1, 1), ["u_y", "u_x"]),
        ("u_xx*u_yy - u_xy^2 = 1", [x, y], (1, 1), ["1", "u_y", "u_x"]),
        (TODA, N, (1, 0), ["1", "u_t(n)"]),
        ("u_t = -6*u*u_x - u_3x", x, (2, 0), ["1", "2*u"]),
        ("2*u_t + u(n)*(u(n-1) - u(n+1)) = 0", N, (1, 0), ["1/2"]),
        (EULER, [x, y], (1, 0), ["0, 0, 1", "0, 1, v", "1, 0, u"]),
    ],
)
def test_the_basis(equations, over, bounds, expected):
    assert multipliers(equations, over, *bounds) == expected


def test_a_multiplier_that_vanishes_on_solutions_is_no_law():
    assert multipliers("u_tt = u_xx + u^3", x, 3, 3) == ["u_t", "u_x"]


def test_an_identity_among_the_equations_gives_no_law():
    """With the constraint, ``E`` and ``F`` are divergences on solutions."""
    maxwell = ["E_t = H_y", "F_t = -H_x", "H_t = E_y - F_x", "E_x + F_y = 0"]
    assert multipliers(maxwell, [x, y], 0, 0) == ["0, 0, 1, 0"]


def test_the_conformal_laws_in_four_variables():
    laws = bridge.conservation_laws("u_tt = u_xx + u_yy + u_zz - u^3", "x,y,z", 1, 1, explicit=2)
    assert len(laws) == 15 and all(law.reference for law in laws)


def test_with_no_time_the_density_is_zero():
    (law,) = bridge.conservation_laws("u_xx + u_yy = 0", [x, y], 0, 0)
    assert law.density == 0 and list(law.current) == [x, y]


@pytest.mark.parametrize(
    ("density", "equations", "over", "expected"),
    [
        ("u^2 + u_x^2", BBM, x, "2*u^3/3 + u^2 - 2*u*u_xt"),
        ("u_t^2/2 + u_x^2/2 - cos(u)", "u_tt = u_xx - sin(u)", x, "-u_t*u_x"),
        ("cos(u)", "u_xt = sin(u)", x, "u_t^2/2"),
        ("u^2 + v^2", EULER, [x, y], "(2*p*u + u^3 + u*v^2, 2*p*v + u^2*v + v^3)"),
        ("u_t^2/2 + exp(u(n) - u(n+1))", TODA, N, "u_t*exp(u(n-1) - u(n))"),
    ],
)
def test_flux(density, equations, over, expected):
    wanted = bridge.parse(f"({expected}, u_t)", over, unknowns=["u", "v", "p"])[0]
    found = bridge.flux(density, equations, over)
    assert is_zero(forward(found, over) - forward(wanted, over), over)


@pytest.mark.parametrize(("density", "equation"), [("u^2", BBM), ("u_t^2", "u_tt = u_xx - sin(u)")])
def test_what_is_not_conserved(density, equation):
    with pytest.raises(bridge.NotExactError, match="not conserved"):
        bridge.flux(density, equation, x)


def test_an_undecided_density_is_not_called_false():
    with pytest.raises(bridge.UnsupportedError, match="it was not proved"):
        bridge.flux("u^2", "u_xt = sin(u)", x)


def test_the_current_of_a_multiplier():
    U = u(x, t)
    assert bridge.current("u_x", "u_xt = sin(u)", x) == {x: sp.cos(U), t: U.diff(x) ** 2 / 2}
    with pytest.raises(bridge.NotExactError) as caught:
        bridge.current("u", "u_xt = sin(u)", x)
    assert caught.value.euler == {U: 2 * U.diff(x, t) - U * sp.cos(U) - sp.sin(U)}
    with pytest.raises(bridge.UnsupportedError, match="one multiplier for each equation"):
        bridge.current("1", EULER, [x, y])


def test_json_has_multipliers_and_current(run):
    (law,) = json.loads(run("laws", BBM, "--multiplier", "1", "--format", "json").out)["result"]
    assert law["multipliers"] == ["1"] and law["current"] == {"x": "u^2/2 + u - u_xt", "t": "u"}


@pytest.mark.filterwarnings("ignore:it is assumed")
@pytest.mark.parametrize(
    ("equations", "over", "density"),
    [
        (["u_t = u_xx + f(u,v)", "v_t = 2*v_xx - f(u,v)"], x, "u + v"),
        (["u_t = (K(u,x)*u_x)_x"], x, "u"),
        (["u_t = diff(H(u,v), v)", "v_t = -diff(H(u,v), u)"], [], "H(u, v)"),
    ],
)
def test_an_arbitrary_function_of_several_arguments(equations, over, density):
    law = bridge.conservation_laws(equations, over)[0]
    assert render(law.density, law._jet) == density and law.reference


@pytest.mark.parametrize(
    ("equations", "over", "degree", "densities"),
    [
        (["u_t = v_x", "v_t = u_x + sign(u)"], x, 1, ["u"]),
        (["u_tt + sign(u)"], [], None, ["u_t^2/2 + Abs(u)"]),
        (["u_tt + u + sign(u_t)"], [], None, []),
        (["u_tt = u_xx - sign(u_t)"], x, 3, []),
        (["u_t = sign(u(n+1))"], N, 1, []),
    ],
)
@pytest.mark.filterwarnings("ignore:to search further")
def test_a_law_that_jumps_at_a_kink_is_left_out(equations, over, degree, densities):
    with pytest.warns(bridge.BridgeWarning, match="only between the kinks"):
        laws = bridge.conservation_laws(equations, over, degree)
    assert [render(law.density, law._jet) for law in laws] == densities


def test_a_sign_is_no_constant(run):
    assert not bridge.is_exact("sign(u)", x)
    assert bridge.split("x*sign(u) + u_x", x) == (u(x), x * sp.sign(u(x)))
    assert run("laws", "x'' = -sign(x)", "--density", "x_t + t*sign(x)").status == 1
    assert "only between kinks" in run("noether", "u_t^2/2 - abs(u)", "1").err


def test_a_special_case_does_not_repeat_a_wider_law_of_higher_order():
    laws = bridge.conservation_laws("(u_t + u*u_x - b*u_3x)_x = u", x)
    energies = [law for law in laws if law.density == -(u(x, t) ** 2) / 2]
    assert [law.conditions for law in energies] == [()]


def test_a_lattice_equation_that_is_implicit_in_time():
    chain = "u_t(n+1) + u_t(n) = u(n+1)^2 - u(n)^2"
    assert multipliers(chain, N) == ["1", "u(n)^2 + u(n + 1)^2 + u_t(n) - u_t(n + 1)"]


@pytest.mark.filterwarnings("ignore::bridge.BridgeWarning")
@pytest.mark.parametrize(
    ("equations", "over", "density"),
    [
        (["u_tt + (1 - u_t^2)^(3/2)*u = 0"], [], "u^2 + 2/sqrt(1 - u_t^2)"),
        (["v_t = u_x", "u_t + p(v)_x = 0"], x, "u^2 - 2*Integral(p(s), (s, 0, v))"),
        (["u_t - u_xxt + 4*u*u_x = 3*u_x*u_xx + u*u_3x"], x, "^(1/3)"),
    ],
)
def test_the_usual_search_reaches_roots_and_integrals(equations, over, density):
    laws = bridge.conservation_laws(equations, over)
    assert any(density in render(law.density, law._jet) for law in laws)


@pytest.mark.parametrize("rate", ["u", "u^2", "0"])
def test_a_system_of_finite_type_has_only_trivial_laws(rate):
    with pytest.warns(bridge.BridgeWarning, match="every law is trivial"):
        assert not bridge.conservation_laws([f"u_x = {rate}", f"u_t = {rate}"], x, 2, 0)


def test_a_law_that_is_trivial_in_general_is_listed_where_it_is_not():
    maxwell = ["u_t = w_y", "v_t = -w_x", "w_t = u_y - v_x", "u_x + v_y = a*w"]
    (law,) = bridge.conservation_laws(maxwell, [x, y], 0, 0)
    assert law.multipliers == (0, 0, 1, 0) and law.conditions == (sp.Eq(sp.Symbol("a"), 0),)


@pytest.mark.filterwarnings("ignore:to search further")
@pytest.mark.parametrize("second", ["u_y = 0", "u_y = u^2*u_x"])
def test_a_curl_whose_potential_holds_a_variable_is_trivial(second):
    assert not bridge.conservation_laws(["u_t = u*u_x", second], [x, y], 1, 0)
