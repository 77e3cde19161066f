"""The sample cases, and a slice of the coverage benchmark."""

from collections import Counter

import pytest
import sympy as sp

import bridge
from benchmarks import coverage, oracle
from tests.support import ROOT, cases, forward, invert, is_zero, over_of, variables_of

CASES = cases("exact.jsonl")


@pytest.mark.parametrize("engine", ["maxima", "sympy"])
@pytest.mark.parametrize("case", CASES, ids=[str(case["F"]) for case in CASES])
def test_sample(case, engine):
    over = over_of(case["variables"])
    several = isinstance(case["F"], list)
    F = bridge.parse(f"({', '.join(case['F'])})" if several else case["F"], over)
    f = bridge.parse(case["f"], over) if case["f"] else forward(F, over)
    answer = invert(f, over, engine=engine)
    assert is_zero(forward(answer, over) - f, over)
    assert oracle.is_concise(answer, F)
    for component in answer if several else [answer]:
        assert not component.has(sp.I, sp.erf, sp.Integral, sp.Sum)
        terms = sp.Add.make_args(component)
        assert component == 0 or all(term.has(*variables_of(over)) for term in terms)


@pytest.mark.parametrize("seed", range(100))
def test_random(seed):
    assert coverage.grade(seed, "maxima")[0] == "concise"


@pytest.mark.parametrize("seed", [489, 729, 775, 789, 849, 855])
def test_logarithms_and_inverse_functions_stay_on_their_branch(seed):
    assert coverage.grade(seed, "maxima")[0] == "concise"


def test_the_oracle_can_fail():
    over = over_of("x")
    assert not is_zero(bridge.parse("sqrt(u^2) - u", over), over)
    assert not is_zero(bridge.parse("u_x/10^20", over), over)


def test_the_manual_says_how_much_maxima_does():
    shares = Counter()
    for case in CASES:
        over = over_of(case["variables"])
        f = case["f"] or forward(bridge.parse(case["F"], over), over)
        steps = bridge.explain(f, over, reference=False).integrals
        integrands = [(s.integrand.as_base_exp()[0], s.variable) for s in steps if s.by == "maxima"]
        powers = all(z.name == "lambda" and base in (z, 1) for base, z in integrands if z.is_Symbol)
        plain = powers and all(z.is_Symbol for _, z in integrands)
        shares["more" if not plain else "powers" if integrands else "none"] += 1
    stated = "in {more}, only powers of λ in {powers}, and nothing in {none}.".format(**shares)
    assert stated in (ROOT / "docs/method.md").read_text()
