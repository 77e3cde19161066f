"""The reference check catches what the package's own check repeats."""

import json
import warnings

import pytest
import sympy as sp

import bridge
from benchmarks.workloads import workload
from bridge.algebra.fractions import inverse
from bridge.convert import absolute
from bridge.convert.reader import Reader
from bridge.inversion import tidy
from tests.support import PAPER, N, a, g, n, python, u, v, x, y

ux = u(x).diff(x)
k, s = sp.symbols("k s")


@pytest.fixture
def spoil(monkeypatch):
    """Makes the reader take each factor ``e`` for ``misread(e)``."""

    def install(misread):
        factor = Reader._factor

        def spoiled(self, e):
            other = misread(e)
            return factor(self, e) if other is None else self.read(other)

        monkeypatch.setattr(Reader, "_factor", spoiled)

    return install


def instead(kind, build):
    return lambda e: build(*e.args) if isinstance(e, kind) else None


MISREADINGS = {
    "a function as another": (instead(sp.tanh, sp.atan), sp.tanh(u(x)) * ux, x),
    "Subs as its inside": (instead(sp.Subs, lambda e, *_: e), ux.subs(x, 0), x),
    "a base dropped": (
        lambda e: sp.log(e.args[0]) if isinstance(e, sp.log) and e.args[1:] else None,
        sp.log(x, 10, evaluate=False),
        x,
    ),
    "abs dropped": (instead(sp.Abs, lambda b: b), sp.Abs(u(x)) * ux, x),
    "abs dropped far out": (instead(sp.Abs, lambda b: b), sp.Abs(u(x) + 10**9) * ux, x),
    "a root as real": (
        lambda e: u(x) if e == sp.sqrt(u(x) ** 2) else None,
        sp.sqrt(u(x) ** 2) * ux,
        x,
    ),
    "an order": (lambda e: ux if e == u(x).diff(x, 3) else None, u(x).diff(x, 3), x),
    "a parameter": (lambda e: sp.S.One if e == a else None, a * ux, x),
    "a float": (lambda e: sp.Rational(1, 3) if e.is_Float else None, 0.3333 * ux, x),
    "a tiny function as zero": (
        instead(sp.erf, lambda _: -sp.S.One),
        ux + (1 + sp.erf(10 * x - 400)) * u(x),
        x,
    ),
    "a binomial as zero": (instead(sp.binomial, lambda *_: sp.S.Zero), sp.binomial(n, 17), N),
    "a shift": (lambda e: u(n + 1) if e == u(n + 2) else None, u(n + 2) - u(n), N),
    "a sum as its first term": (
        instead(sp.Sum, lambda term, ends: term.subs(ends[0], ends[1])),
        sp.Sum(u(n + k + 1) - u(n + k), (k, 0, 2)),
        N,
    ),
    "an unknown as another": (
        lambda e: u(x, y) if e == v(x, y) else None,
        u(x, y).diff(x) + v(x, y).diff(y),
        [x, y],
    ),
}


@pytest.mark.parametrize(("misread", "f", "over"), MISREADINGS.values(), ids=MISREADINGS)
def test_a_wrong_answer_passes_our_own_check_and_not_the_reference(spoil, misread, f, over):
    spoil(misread)
    assert not bridge.explain(f, over, reference=False).reference
    for call in (bridge.explain, bridge.split):
        with pytest.raises(bridge.VerificationError, match="reference check disagrees"):
            call(f, over)


def test_a_sum_with_no_value_at_a_whole_number_is_withheld(monkeypatch):
    monkeypatch.setattr(tidy, "with_signs", lambda f: f)
    monkeypatch.setattr(absolute, "sign", lambda b, _: absolute.absolute(b, None) * inverse(b))
    with pytest.raises(bridge.VerificationError, match="no value at n = 1"):
        bridge.antidifference(sp.sign(n) * u(n + 1) - sp.sign(n - 1) * u(n), n)


TANH_AS_ATAN = instead(sp.tanh, sp.atan)
TANH = "u_x*(1 - tanh(u)^2)"
VERDICTS = {
    "not exact": lambda **o: bridge.split(f"v*{TANH} + v_x*tanh(u)", x, **o),
    "is_exact": lambda **o: bridge.is_exact(f"v*{TANH} + v_x*tanh(u)", x, **o),
    "is exact": lambda **o: bridge.is_exact("v*u_x/(1 + u^2) + v_x*tanh(u)", x, **o),
    "false": lambda **o: bridge.verify("tanh(u)", TANH, x, **o),
    "holds": lambda **o: bridge.verify("tanh(u)", "u_x/(1 + u^2)", x, **o),
    "euler": lambda **o: bridge.euler("tanh(u)", x, **o),
    "total": lambda **o: bridge.total("tanh(u)", x, **o),
    "an operator": lambda **o: bridge.degree_operator("tanh(u)", x, **o),
    "a flux": lambda **o: bridge.flux("u", "u_t = u_x*tanh(u)", x, **o),
    "laws": lambda **o: bridge.conservation_laws("u_t = u_x*tanh(u)", x, 1, 0, **o),
}


@pytest.mark.parametrize("call", VERDICTS.values(), ids=VERDICTS)
def test_every_kind_of_result_is_checked(spoil, call):
    call()
    spoil(TANH_AS_ATAN)
    call(reference=False)
    with pytest.raises(bridge.VerificationError, match="reference check disagrees"):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda **o: bridge.antiderivative(f"v*{TANH} + v_x*tanh(u)", x, **o),
        lambda **o: bridge.flux("u", "u_t = u_xx*tanh(u) + u_x^2*(1 - tanh(u)^2)", x, **o),
    ],
)
def test_a_false_refusal_is_caught(spoil, call):
    spoil(TANH_AS_ATAN)
    with pytest.raises(bridge.NotExactError):
        call(reference=False)
    with pytest.raises(bridge.VerificationError, match="reference check disagrees"):
        call()


@pytest.mark.parametrize(
    ("f", "over"),
    [
        ("u*u_xx", x),
        ("u(n)*u(n+2)", N),
        ("u_x*u_y", [x, y]),
        ("u_t*u_x", x),
        ("abs(u_x)", x),
        ("sign(u(n))", N),
    ],
)
def test_not_exact_has_a_witness(f, over):
    with pytest.raises(bridge.NotExactError) as caught:
        bridge.explain(f, over)
    assert caught.value.reference


def test_results_say_that_they_were_confirmed():
    family = "u_t = a*u^2*u_x + b*u_x*u_xx + c*u*u_3x + u_5x"
    results = [
        bridge.explain(PAPER, x),
        bridge.verify("u^2", "u*u_x", x),
        bridge.verify("u^2/2", "u*u_x", x),
        *bridge.conservation_laws(family, x, rank=[2, 4, 6]),
        *bridge.solve_many([PAPER, "u*u_xx"], jobs=1),
    ]
    assert [result.reference for result in results] == [True] * 8
    assert not next(bridge.solve_many([PAPER], jobs=1, reference=False)).reference


@pytest.mark.parametrize(
    "args",
    [
        ("integrate", PAPER),
        ("integrate", "u*u_xx"),
        ("integrate", "u*u_xx", "--split"),
        ("sum", "u(n+1) - u(n)"),
        ("div", "u_x + v_y"),
        ("euler", "u_x^2"),
        ("verify", "--claim", "u", "u_x"),
        ("laws", "u_t = u_xx", "--density", "u"),
        ("laws", "u_t = u_xx", "--density", "u^2"),
    ],
)
def test_the_flags(run, args):
    flags = [(), ("--reference",), ("--no-reference",)]
    records = [json.loads(run(*args, *flag, "--format", "json").out) for flag in flags]
    assert [record["reference"] for record in records] == [True, True, False]


def test_a_long_problem_is_checked_in_its_functions_or_on_request_whole(spoil):
    f = workload("derivative", 150, 0).f + sp.tanh(u(x)) * ux
    assert not bridge.explain(f, x).reference and bridge.explain(f, x, reference=True).reference
    spoil(TANH_AS_ATAN)
    with pytest.raises(bridge.VerificationError, match="reference check disagrees"):
        bridge.antiderivative(f, x)


def test_what_cannot_be_evaluated_is_not_confirmed():
    constant = sp.mathieuc(a, 1, 2)
    with pytest.warns(bridge.BridgeWarning, match="could not confirm.*mathieuc"):
        steps = bridge.explain(constant * ux, x)
    assert steps.result == constant * u(x) and not steps.reference


@pytest.mark.parametrize(
    "F",
    [
        sp.log(sp.erf(x + 30)),
        u(x) + 10**200 * sp.erf(u(x) - 12),
        sp.sin(10**30 * u(x)),
        sp.Integral(sp.exp(s**3 / 9), (s, 0, u(x))),
        sp.sqrt(u(x)) * v(x) ** sp.Rational(1, 3) * g(sp.log(u(x))),
    ],
)
def test_rounding_raises_no_false_alarm(F):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert bridge.verify(F, F.diff(x), x).reference


def test_the_reference_loads_nothing_else_of_the_package():
    done = python("""
import sys, bridge.reference.checks
ours = {name for name in sys.modules if name.startswith("bridge.") and ".reference" not in name}
print(sorted(ours - {"bridge.errors"}))
""")
    assert done.stdout == "[]\n"


def test_a_bad_value_is_refused():
    with pytest.raises(bridge.UnsupportedError, match="reference is True, False or None"):
        bridge.antiderivative("u_x", x, reference="yes")
