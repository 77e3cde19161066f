"""No answer leaves without the check."""

import pytest
import sympy as sp

import bridge
from bridge.engines.maxima.session import Session
from bridge.engines.protocol import Reply
from bridge.engines.sympy_engine import SympyEngine
from bridge.inversion import invert
from tests.support import PAPER, PAPER_ON_A_LATTICE, N, forward, is_zero, x, y


@pytest.fixture
def corrupted(monkeypatch):
    """Both engines compute as usual, and then each reply is doubled."""
    request, integrate = Session._request, SympyEngine.integrate

    def doubled(self, *args, **options):
        head, *items = request(self, *args, **options)
        return [head, *([i[0], ["mtimes", 2, i[1]], *i[2:]] if i[1:] else i for i in items)]

    monkeypatch.setattr(Session, "_request", doubled)
    monkeypatch.setattr(
        SympyEngine,
        "integrate",
        lambda *args: [Reply(r.value and 2 * r.value) for r in integrate(*args)],
    )


@pytest.mark.parametrize("engine", ["maxima", "sympy"])
@pytest.mark.parametrize(
    ("f", "over"), [("u*u_x", x), ("u(n+1)^2 - u(n)^2", N), ("u*u_x + v_y", [x, y])]
)
def test_a_corrupted_reply_is_withheld(corrupted, f, over, engine):
    with pytest.raises(bridge.VerificationError):
        bridge.explain(f, over, path="ray", engine=engine)


@pytest.mark.parametrize(("f", "over"), [(PAPER, x), (PAPER_ON_A_LATTICE, N)])
def test_where_there_is_another_way_a_corrupted_reply_is_passed_over(corrupted, f, over):
    steps = bridge.explain(f, over, path="ray")
    assert {step.by for step in steps.integrals} == {"ansatz"}
    assert is_zero(forward(steps.result, over) - steps.f, over)


def test_the_check_reads_the_very_expression_that_is_returned(monkeypatch):
    tidy = invert.tidy
    monkeypatch.setattr(invert, "tidy", lambda *a, **k: tidy(*a, **k) * (1 + sp.S(10) ** -40))
    with pytest.raises(bridge.VerificationError, match="withheld"):
        bridge.antiderivative(PAPER, x)


def test_the_command_reports_a_failed_check(corrupted, run):
    status, out, err = run("integrate", "u*u_x")
    assert (status, out) == (3, "") and "failed the check" in err


@pytest.mark.parametrize(
    ("claim", "f", "over"),
    [("u_x^2*cos(u) + 7", PAPER, x), ("(u*v_y, -u*v_x)", "u_x*v_y - u_y*v_x", [x, y])],
)
def test_a_true_claim(claim, f, over):
    verdict = bridge.verify(claim, f, over)
    assert verdict and verdict.check == "exact"


@pytest.mark.parametrize(
    ("claim", "f", "over"),
    [
        ("u_x^2*sin(u)", PAPER, x),
        ("u", "u*u_x/sqrt(u^2)", x),
        ("u^2/2 + u/10^30", "u*u_x", x),
        ("u(n+1)", "u(n+1) - u(n)", N),
    ],
)
def test_a_false_claim_gets_a_point_that_shows_it(claim, f, over):
    verdict = bridge.verify(claim, f, over)
    assert not verdict
    expected = forward(bridge.parse(claim, over), over) - bridge.parse(f, over)
    assert is_zero(verdict.residual - expected, over)
    assert abs(expected.xreplace(verdict.point) / verdict.value - 1) < 1e-12


@pytest.mark.parametrize(
    ("f", "over"),
    [(PAPER, x), ("u_x/u^2", x), (PAPER_ON_A_LATTICE, N), ("u_x*v_y - u_y*v_x", [x, y])],
)
def test_cross_check(f, over):
    both = bridge.cross_check(f, over)
    assert both.agree
    for answer in (both.maxima, both.sympy):
        assert is_zero(forward(answer, over) - bridge.parse(f, over), over)


def test_cross_check_can_disagree(monkeypatch):
    from bridge.api import inverting

    answers = iter([(bridge.parse("u^2", x),), (bridge.parse("u^2 + x", x),)])
    monkeypatch.setattr(inverting, "_invert", lambda *_, **__: next(answers))
    both = bridge.cross_check("2*u*u_x", x)
    assert not both.agree and both.difference == -x
