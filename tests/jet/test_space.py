"""Which applications are coordinates, and their order."""

import pytest
import sympy as sp

from bridge.jet.space import Jet
from tests.support import g, n, t, u, v, x, y


@pytest.mark.parametrize(
    ("application", "place"),
    [(u(n), 0), (u(n + 2), 2), (u(n - 1, t), -1), (u(n + sp.Rational(3, 2)), 1)],
)
def test_a_shift_is_found_and_built_again(application, place):
    jet = Jet([n], discrete=True)
    coordinate = jet.coordinate(application)
    assert coordinate.place == (place,) and jet.expression(coordinate) == application


@pytest.mark.parametrize("application", [g(y), g(u(x, y)), g(t), u(0, 0)])
def test_a_function_of_less_than_all_the_variables_is_given(application):
    assert Jet([x, y], discrete=False).coordinate(application) is None


def test_coordinates_rank_by_order_and_then_u_above_v():
    jet = Jet([x], discrete=False)
    U, V = jet.coordinate(u(x)), jet.coordinate(v(x))
    ascending = [V, U, V.moved(0), U.moved(0)]
    assert sorted([U, U.moved(0), V.moved(0), V], key=lambda c: c.rank) == ascending
