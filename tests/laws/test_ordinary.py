"""First integrals and integrating factors."""

import pytest
import sympy as sp

import bridge
from tests.support import is_identity, t, u, x

pytestmark = [
    pytest.mark.filterwarnings("ignore:searched", "error:the reference check"),
    pytest.mark.usefixtures("patient_reference"),
]


@pytest.mark.parametrize(
    "equations",
    [
        ["x' = y", "y' = -x"],
        ["x'(t) = y(t)", "y'(t) = -x(t)"],
        ["x_t = y", "y_t = -x"],
        ["x'[t] == y[t]", "y'[t] == -x[t]"],
        ["diff(x(t), t) = y(t)", "diff(y(t), t) = -x(t)"],
    ],
)
def test_every_way_to_write_a_system(run, equations):
    first, second = run("laws", *equations).out.split("\n\n")
    assert first == "multipliers: (2*x, 2*y)\nintegral:    x^2 + y^2"
    assert second.endswith("x*cos(t) - y*sin(t)")


def test_the_integrals_are_functionally_independent():
    top = ["p_t = q*r", "q_t = -2*r*p", "r_t = p*q"]
    laws = bridge.first_integrals(top, t, degree=4)
    assert len(laws) == 2 and all(is_identity(law, top, t) for law in laws)


def test_the_variable_may_be_x():
    (law,) = bridge.first_integrals("2*x*u*u_x + (1 + x)*u^2 - exp(x)", x)
    assert law.multipliers == (sp.exp(x),)
    assert sp.expand(law.density - x * u(x) ** 2 * sp.exp(x) + sp.exp(2 * x) / 2) == 0


def test_a_given_integral_is_judged(run):
    assert run("laws", "u_tt = -u", "--density", "u^2 + u_t^2").out.startswith("multiplier: 2*u_t")
    status, _, err = run("laws", "u_tt = -u", "--density", "u^2")
    assert status == 1 and "its derivative is 2*u*u_t" in err


def test_a_case_with_no_equation_left_is_no_case():
    top = ["A*p_t = (B - C)*q*r", "B*q_t = (C - A)*r*p", "C*r_t = (A - B)*p*q"]
    laws = bridge.first_integrals(top, t)
    assert sum(not law.conditions for law in laws) == 2 and not laws.notes


def test_a_partial_differential_equation_is_sent_on():
    with pytest.raises(bridge.UnsupportedError, match="use conservation_laws"):
        bridge.first_integrals("u_t = u_xx", t)


@pytest.mark.filterwarnings("ignore:the branching", "ignore:there may be more")
def test_the_exponent_at_which_emdens_equation_has_an_integral():
    laws = bridge.first_integrals("u_tt + 2*u_t/t + u^p = 0", t, general=True)
    (law,) = (law for law in laws if law.conditions == (sp.Eq(sp.Symbol("p"), 5),))
    known = bridge.parse("t^3*u^6/3 + t^2*u*u_t + t^3*u_t^2", t)
    assert sp.cancel(law.density / known).is_number


def test_an_equation_of_matrices_is_a_system():
    state = sp.Matrix([u(t), sp.Function("v")(t)])
    (law,) = bridge.first_integrals(
        sp.Eq(state.diff(t), sp.Matrix([[0, 1], [-1, 0]]) * state), t, 2
    )
    assert law.density == state.dot(state)


def test_a_primed_x_is_no_variable(run):
    done = run("laws", "(x'/sqrt(1 - x'^2))_t + x = 0", "--degree", 1)
    assert "x^2/2 + 1/sqrt(1 - x_t^2)" in done.out


def test_the_bounds_say_when_they_are_on_integrating_factors():
    laws = bridge.first_integrals(["u_t = v", "v_t = -w", "w = u"], t, 1)
    assert laws.bounds.startswith("integrating factors of degree <= 1")
