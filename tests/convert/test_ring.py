import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import bridge
from bridge.convert.ring import ProblemRing
from bridge.jet.space import Jet
from tests import strategies as draw
from tests.support import N, a, is_zero, u, variables_of, x


def ring_for(over):
    return ProblemRing(Jet(variables_of(over), discrete=over == N))


def rebuilt(e):
    return e.func(*map(rebuilt, e.args)) if e.is_Add or e.is_Mul or e.is_Pow else e


@pytest.mark.parametrize("over", draw.CALCULI.values(), ids=draw.CALCULI)
@settings(max_examples=60)
@given(data=st.data())
def test_what_is_written_unevaluated_is_what_sympy_would_build(over, data):
    first, second = (data.draw(draw.general(over)) for _ in range(2))
    e = first * (second + data.draw(draw.numbers)) + data.draw(draw.numbers) / (a + 1) + 2
    ring = ring_for(over)
    written = ring.write(ring.read(e))
    assert written == rebuilt(written)
    assert hash(written) == hash(rebuilt(written))
    assert is_zero(written - e, over)


@given(e=draw.general(x), other=draw.polynomials(x))
def test_the_concise_form_is_the_same_function(e, other):
    ring = ring_for(x)
    assert is_zero(ring.write_concisely(ring.read(e * other)) - e * other, x)


@pytest.mark.parametrize(
    ("number", "meant"),
    [(0.1 * 3, sp.Rational(3, 10)), (1 / 3, sp.Rational(1, 3)), (1e-30, sp.Rational(1, 10**30))],
)
def test_a_float_is_the_number_that_was_meant(number, meant):
    assert bridge.antiderivative(number * u(x).diff(x), x) == meant * u(x)
