"""The paper's theorems, on random functions."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.calculus.euler import euler_equations

import bridge
from bridge.calculus import operators
from bridge.convert.ring import ProblemRing
from bridge.jet.general import GeneralJet
from bridge.jet.space import Jet
from tests import strategies as draw
from tests.support import N, forward, invert, is_zero, n, same, u, v, variables_of, x, y

calculi = pytest.mark.parametrize("over", draw.CALCULI.values(), ids=draw.CALCULI)
one_variable = pytest.mark.parametrize("over", [x, N], ids=["derivative", "difference"])
few = settings(max_examples=12)  # SymPy differentiates slowly.


def parts(value):
    return value if isinstance(value, tuple) else (value,)


@one_variable
@given(data=st.data())
def test_the_degree_operator_commutes_with_the_total(over, data):
    F = data.draw(draw.general(over))
    first = bridge.degree_operator(bridge.total(F, over), over)
    assert is_zero(first - bridge.total(bridge.degree_operator(F, over), over), over)


@one_variable
@given(data=st.data())
def test_the_inverse_degree_operator_undoes_it(over, data):
    F = data.draw(draw.papers_class(over))
    assert is_zero(bridge.inverse_degree_operator(bridge.degree_operator(F, over), over) - F, over)


@calculi
@given(data=st.data())
def test_the_euler_operator_kills_exactly_the_exact(over, data):
    f = forward(data.draw(draw.fluxes(over, draw.general)), over)
    own = {"reference": False}  # The reference would prove the same again, and slowly.
    assert set(bridge.euler(f, over, **own).values()) <= {0}
    spoiled = f + data.draw(draw.numbers) * data.draw(draw.coordinates(over)) ** 2
    assert any(e != 0 for e in bridge.euler(spoiled, over, **own).values())
    assert bridge.is_exact(f, over, **own) and not bridge.is_exact(spoiled, over)


@calculi
@given(data=st.data())
def test_the_two_integrands_are_equal(over, data):
    f = data.draw(draw.general(over))
    direct, alternate = (bridge.homotopy_integrand(f, over, form) for form in ("direct", "euler"))
    assert direct.keys() == alternate.keys()
    for unknown in direct:
        for first, second in zip(parts(direct[unknown]), parts(alternate[unknown]), strict=True):
            assert is_zero(first - second, over)


@pytest.mark.parametrize("over", [x, [x, y]], ids=["derivative", "divergence"])
@given(data=st.data())
def test_the_integrand_is_what_parts_leave(over, data):
    f = data.draw(draw.general(over))
    boundary = sum(forward(e, over) for e in bridge.homotopy_integrand(f, over).values())
    interior = sum(unknown * e for unknown, e in bridge.euler(f, over).items())
    assert is_zero(bridge.degree_operator(f, over) - interior - boundary, over)


@pytest.mark.parametrize("path", ["auto", "ray", "staircase"])
@one_variable
@given(data=st.data())
def test_inverting_the_image_of_F_gives_F(over, path, data):
    F = data.draw(draw.papers_class(over))
    assert is_zero(invert(forward(F, over), over, path=path) - F, over)


@pytest.mark.parametrize(("path", "kind"), [("auto", draw.general), ("ray", draw.polynomials)])
@few
@given(data=st.data())
def test_inverting_a_divergence_gives_F_up_to_a_curl(path, kind, data):
    f = forward(data.draw(draw.fluxes([x, y], kind)), [x, y])
    assert is_zero(forward(invert(f, [x, y], path=path), [x, y]) - f, [x, y])


@pytest.mark.parametrize("over", [x, [x, y]], ids=["one variable", "two"])
@few
@given(data=st.data())
def test_euler_agrees_with_sympy(over, data):
    L, variables = data.draw(draw.general(over)), variables_of(over)
    marker = sp.Function("marker")(*variables)
    for unknown, ours in bridge.euler(L, over).items():
        # SymPy drops an equation that is plainly true or false.
        (theirs,) = euler_equations(L + marker * unknown, unknown, variables)
        assert is_zero(theirs.lhs - marker - ours, over)


def test_euler_lists_every_unknown():
    assert bridge.euler(u(n) ** 2 + v(n + 1) - v(n), N) == {u(n): 2 * u(n), v(n): 0}


def test_higher_euler_operators():
    U = u(x)
    assert bridge.euler(U * U.diff(x, 2), x, 1) == {U: -2 * U.diff(x)}
    assert bridge.euler(u(n) * u(n + 2), N, 1) == {u(n): 2 * u(n - 2)}
    assert bridge.euler("u*u_xy", [x, y], (1, 0)) == {u(x, y): -u(x, y).diff(y)}


@calculi
@few
@given(data=st.data())
def test_both_representations_give_the_same_operators(over, data):
    f = data.draw(draw.papers_class(over))
    jet = Jet(variables_of(over), discrete=over == N)
    ring, general = ProblemRing(jet), GeneralJet(ProblemRing(jet))

    def results(space, e):
        calculus = operators.calculus_of(space)
        return [
            operators.degree(space, e),
            calculus.total([e] * len(jet.variables)),
            *operators.euler_expressions(calculus, e).values(),
            *operators.summed_integrand(space, e, "direct"),
        ]

    for ours, theirs in zip(results(ring, ring.read(f)), results(general, f), strict=True):
        assert same(ring.write(ours), theirs)
