"""The worked examples of Hereman, Deconinck and Poole."""

import pytest
import sympy as sp
from sympy import cos, sin

import bridge
from tests.support import N, n, same, u, v, x

U, U1, U2, U3, U4 = (u(x).diff(x, k) for k in range(5))
p, q, r = sp.symbols("p q r", integer=True, nonnegative=True)
MONOMIAL = U**p * U1**q * U3**r
f = 2 * U1 * U2 * cos(U) - U1**3 * sin(U)
F_n = sin(u(n + 2)) * cos(v(n + 1) ** 2) ** 2 + sin(u(n + 1)) * cos(v(n) ** 2) ** 2
f_n = sin(u(n + 3)) * cos(v(n + 2) ** 2) ** 2 - sin(u(n + 1)) * cos(v(n) ** 2) ** 2

engines = pytest.mark.parametrize("engine", ["maxima", "sympy"])
forms = pytest.mark.parametrize("form", ["direct", "euler"])


def test_degree_of_a_monomial():
    assert same(bridge.degree_operator(MONOMIAL, x), (p + q + r) * MONOMIAL)


@engines
def test_inverse_degree_of_a_monomial(engine):
    assert bridge.inverse_degree_operator((p + q + r) * MONOMIAL, x, engine=engine) == MONOMIAL


def test_total_derivative_of_a_monomial():
    # The paper prints u_x^q in the first term, for u_x^(q+1).
    expected = (
        p * U ** (p - 1) * U1 ** (q + 1) * U3**r
        + q * U**p * U1 ** (q - 1) * U2 * U3**r
        + r * U**p * U1**q * U3 ** (r - 1) * U4
    )
    assert same(sp.powsimp(sp.expand(bridge.total(MONOMIAL, x) - expected)), 0)


def test_the_continuous_example_is_exact():
    assert bridge.euler(f, x) == {U: 0}
    assert bridge.is_exact(f, x)
    assert same(bridge.euler(f, x, 2)[U], 2 * U1 * cos(U))


@forms
def test_continuous_integrand(form):
    assert same(bridge.homotopy_integrand(f, x, form)[U], -U * U1**2 * sin(U) + 2 * U1**2 * cos(U))


@engines
@forms
def test_continuous_homotopy_operator(engine, form):
    assert bridge.homotopy_operator(f, x, form, engine=engine) == U1**2 * cos(U)


def test_the_discrete_example_is_exact():
    assert same(bridge.total(F_n, N), f_n)
    assert bridge.euler(f_n, N) == {u(n): 0, v(n): 0}


@forms
def test_discrete_integrands(form):
    found = bridge.homotopy_integrand(f_n, N, form)
    pairs = (u(n + 1), v(n)), (u(n + 2), v(n + 1))
    assert same(found[u(n)], sum(a * cos(a) * cos(b**2) ** 2 for a, b in pairs))
    assert same(found[v(n)], -4 * sum(b**2 * sin(a) * cos(b**2) * sin(b**2) for a, b in pairs))


@engines
@forms
def test_discrete_homotopy_operator(engine, form):
    assert bridge.homotopy_operator(f_n, N, form, engine=engine) == F_n


@pytest.mark.parametrize(("given", "over", "F"), [(f, x, U1**2 * cos(U)), (f_n, N, F_n)])
def test_maxima_itself_does_the_lambda_integrals(given, over, F):
    steps = bridge.explain(given, over, path="ray")
    assert (steps.result, steps.path, steps.engine, steps.check) == (F, "ray", "maxima", "exact")
    assert {(step.by, step.variable.name) for step in steps.integrals} == {("maxima", "lambda")}


@pytest.mark.parametrize("path", ["auto", "ray", "staircase"])
@engines
def test_both_examples_by_every_path(path, engine):
    assert bridge.antiderivative(f, x, path=path, engine=engine) == U1**2 * cos(U)
    assert bridge.antidifference(f_n, n, path=path, engine=engine) == F_n


def test_the_literal_operator_keeps_its_constant_and_misses_the_variable():
    assert bridge.homotopy_operator(-U1 * sin(U) + x, x) == cos(U) - 1


def test_negative_shifts():
    assert bridge.shift(n * u(n), n, -2) == (n - 2) * u(n - 2)
    assert bridge.euler(u(n - 1) * u(n + 1), N) == {u(n): u(n - 2) + u(n + 2)}
    assert bridge.homotopy_operator(u(n - 1) ** 2 - u(n - 2) ** 2, N) == u(n - 2) ** 2


@pytest.mark.parametrize("g", [1 / U, U1 / U, sp.S.One])
def test_a_ray_that_diverges_is_refused(g):
    with pytest.raises(bridge.UnsupportedError, match="diverges"):
        bridge.inverse_degree_operator(g, x)
