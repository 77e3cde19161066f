"""A small value is not a zero."""

import threading
from concurrent.futures import ThreadPoolExecutor

import mpmath
import pytest
import sympy as sp

import bridge
from bridge.algebra.zero import points
from bridge.algebra.zero.vanishing import vanishes
from bridge.convert.ring import ProblemRing
from bridge.jet.space import Jet
from tests.support import N, u, x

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
        return bridge.is_exact(f"({zero})*v", x), points._context(60)

    with ThreadPoolExecutor(4) as pool:
        verdicts, contexts = zip(*pool.map(work, range(1, 5)))
    assert all(verdicts) and len(set(map(id, contexts))) == 4
    assert {context.dps for context in contexts} == {60} and mpmath.mp.dps == 15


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
    ring = ProblemRing(Jet([x], discrete=False))
    assert vanishes(ring.read(bridge.parse(text, x))) == proof


@pytest.mark.parametrize("text", ["binomial(3, n)", "binomial(n, 2*n)", "binomial(10, n - 50)"])
def test_what_is_zero_at_most_whole_numbers_is_not_zero(text):
    assert not bridge.is_exact(text + "*u(n)", N)
    assert bridge.antidifference(text, N) != 0


def test_a_kink_whose_other_side_is_never_met_is_not_guessed_at():
    with pytest.raises(bridge.VerificationError, match="depends on the sign"):
        bridge.is_exact("u*(abs((u - 5)^2 - 1e-12) - (u - 5)^2 + 1e-12)", x)


@pytest.mark.filterwarnings("ignore:the reference check")
@pytest.mark.parametrize(
    ("f", "over"),
    [
        (sp.ff(m, 12) * u(m), bridge.Lattice(m)),
        ((1 + (-1) ** m) * (m - 2) * (m - 4) * u(m), bridge.Lattice(m)),
        (sp.exp(-(10**4)) * u(x) + u(x).diff(x), x),
        ((sp.log(sp.exp(sp.I * x / 10**6)) - sp.I * x / 10**6) * u(x), x),
    ],
)
def test_a_witness_that_is_hard_to_find_withholds_nothing(f, over):
    assert not bridge.is_exact(f, over)


def test_a_positive_function_is_never_given_a_negative_value():
    q = sp.Function("q", positive=True)(x)
    assert bridge.is_exact((sp.sqrt(q**2, evaluate=False) - q) * u(x), x)
