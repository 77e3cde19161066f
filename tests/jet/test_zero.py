"""A small value is not a zero."""

import threading
from concurrent.futures import ThreadPoolExecutor

import mpmath
import pytest
import sympy as sp

import bridge
from bridge.jet import numeric
from tests.support import u, x

m = sp.Symbol("m", integer=True, positive=True)


@pytest.mark.parametrize(
    "coefficient",
    [
        "1 + erf(10*(x - 4))",
        "1 + erf(x^3 - 10^9)",
        "1 - erf(a*x + 10^6)",
        "log(1 + exp(-x^2 - 1000))",
        "cos(exp(-x^2 - 200)) - 1",
        "abs(u + v + 10^5) - u - v - 10^5",
        "abs(u*v + 10^30) - u*v - 10^30",
        "sqrt((exp(x) - 10^40)^2) + exp(x) - 10^40",
    ],
)
def test_not_exact(coefficient):
    assert not bridge.is_exact(f"({coefficient})*w", x, reference=False)


def test_the_reference_finds_the_same_witnesses():
    for f in ("(1 + erf(10*(x - 4)))*u", "(abs(u + v + 10^5) - u - v - 10^5)*u"):
        with pytest.raises(bridge.NotExactError) as caught:
            bridge.antiderivative(f, x)
        assert caught.value.reference


def test_not_conserved():
    with pytest.raises(bridge.NotExactError, match="erf"):
        bridge.flux("u", "u_t = u_xx + (1 + erf(10*(x - 4)))*u", x, reference=False)


@pytest.mark.parametrize(
    "c", [sp.binomial(m, 17), sp.binomial(m, 900), sp.ff(m, 40, evaluate=False)]
)
def test_zero_at_small_whole_numbers(c):
    assert not bridge.is_exact(c * u(m), bridge.Lattice(m))


@pytest.mark.parametrize("coefficient", ["1 + erf(-x^2 - 100)", "floor(a/10^6 + 1/2)"])
def test_what_no_point_shows_is_not_called_zero(coefficient):
    with pytest.raises(bridge.VerificationError, match="cannot decide"):
        bridge.antiderivative(f"({coefficient})*u", x)


@pytest.mark.parametrize(
    "zero",
    [
        "erf(10*(x - 4)) + erfc(10*(x - 4)) - 1",
        "abs(2 - cos(u)) - 2 + cos(u)",
        "Integral(2*g(x) + h(x), x) - 2*Integral(g(x), x) - Integral(h(x), x)",
    ],
)
def test_a_true_zero_is_still_one(zero):
    assert bridge.is_exact(f"({zero})*v^2", x, unknowns="u v")


def test_threads_keep_their_own_precision():
    ready = threading.Barrier(4)

    def work(c):
        ready.wait()
        zero = f"gamma(x + {c})/gamma(x + {c - 1}) - x - {c - 1} + erf(u) + erfc(u) - 1"
        return bridge.is_exact(f"({zero})*v", x), numeric._context(60)

    with ThreadPoolExecutor(4) as pool:
        verdicts, contexts = zip(*pool.map(work, range(1, 5)))
    assert all(verdicts) and len(set(map(id, contexts))) == 4
    assert {context.dps for context in contexts} == {60} and mpmath.mp.dps == 15
