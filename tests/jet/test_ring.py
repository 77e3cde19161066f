import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import bridge
from bridge.jet.polynomial import PolynomialJet
from bridge.jet.space import Jet
from bridge.jet.zero import vanishes
from tests import strategies as draw
from tests.support import N, a, is_zero, u, variables_of, x


def ring_for(over):
    return PolynomialJet(Jet(variables_of(over), over == N))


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
    ("text", "proof"),
    [
        ("sin(u)^2 + cos(u)^2 - 1", "exact"),
        ("sin(2*u) - 2*sin(u)*cos(u)", "exact"),
        ("tanh(u)^2 + 1/cosh(u)^2 - 1", "exact"),
        ("1/(u - 1) - 1/(u + 1) - 2/(u^2 - 1)", "exact"),
        ("u^p*u - u^(p + 1)", "exact"),
        ("asinh(u) - log(u + sqrt(u^2 + 1))", "numeric"),
        ("sqrt(u^2) - u", None),
        ("asin(sin(u/10)) - u/10", None),
        ("atan(tan(u/1000)) - u/1000", None),
        ("abs(u^2 + v^2 - 1/100) - (u^2 + v^2 - 1/100)", None),
        ("abs(u*v + 5000) - (u*v + 5000)", None),
        ("tanh(u^2 + 200) - 1", None),
        *((f"abs(u + {k}) - u - {k}", None) for k in (3, 11, 25, 10**9)),
        ("sqrt(u*v) - sqrt(u)*sqrt(v)", None),
        ("log(u*v) - log(u) - log(v)", None),
        ("sqrt((u - 1000)^2) + u - 1000", None),
        ("sin(u)^2 + cos(u)^2 - 1 + u/10^100", None),
        ("asinh(u) - log(u + sqrt(u^2 + 1)) + exp(-1000)*u", None),
    ],
)
def test_zero(text, proof):
    ring = ring_for(x)
    assert vanishes(ring.read(bridge.parse(text, x))) == proof


@pytest.mark.parametrize(
    ("number", "meant"),
    [(0.1 * 3, sp.Rational(3, 10)), (1 / 3, sp.Rational(1, 3)), (1e-30, sp.Rational(1, 10**30))],
)
def test_a_float_is_the_number_that_was_meant(number, meant):
    assert bridge.antiderivative(number * u(x).diff(x), x) == meant * u(x)


@pytest.mark.parametrize("text", ["binomial(3, n)", "binomial(n, 2*n)", "binomial(10, n - 50)"])
def test_what_is_zero_at_most_whole_numbers_is_not_zero(text):
    assert not bridge.is_exact(text + "*u(n)", N)
    assert bridge.antidifference(text, N) != 0


def test_a_kink_whose_other_side_is_never_met_is_not_guessed_at():
    with pytest.raises(bridge.VerificationError, match="depends on the sign"):
        bridge.is_exact("u*(abs((u - 5)^2 - 1e-12) - (u - 5)^2 + 1e-12)", x)
