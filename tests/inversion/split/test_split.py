import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import bridge
from bridge import parse
from tests import strategies as draw
from tests.support import N, cases, forward, is_zero, over_of, same, x, y

calculi = pytest.mark.parametrize("over", draw.CALCULI.values(), ids=draw.CALCULI)
CASES = cases("exact.jsonl")


@pytest.mark.parametrize(
    ("f", "over", "F", "R"),
    [
        ("u*u_xx", x, "u*u_x", "-u_x^2"),
        ("u*u_4x", x, "u*u_3x - u_x*u_xx", "u_xx^2"),
        ("x*u_x + 1", x, "x*u + x", "-u"),
        ("u_xx*sin(u)", x, "u_x*sin(u)", "-u_x^2*cos(u)"),
        ("u_xx/u", x, "u_x/u", "u_x^2/u^2"),
        ("abs(u_x) + u_x", x, "u", "abs(u_x)"),
        ("u(n+1)*u(n+2)", N, "u(n)*u(n+1)", "u(n)*u(n+1)"),
        ("sin(u(n-1))", N, "-sin(u(n-1))", "sin(u(n))"),
        ("u*u_xx + u*u_yy", [x, y], "(u*u_x, u*u_y)", "-u_x^2 - u_y^2"),
    ],
)
def test_split(f, over, F, R):
    assert bridge.split(f, over) == (parse(F, over), parse(R, over))


@calculi
@given(data=st.data())
def test_a_polynomials_remainder_is_a_normal_form(over, data):
    f = data.draw(draw.polynomials(over))
    exact = forward(data.draw(draw.fluxes(over, draw.polynomials)), over)
    F, R = bridge.split(f, over)
    assert same(forward(F, over) + R, f)
    assert (R == 0) == bridge.is_exact(f, over)
    assert bridge.split(f + exact, over)[1] == R == bridge.split(R, over)[1]


@calculi
@given(data=st.data())
def test_any_split_adds_up(over, data):
    f = data.draw(draw.general(over))
    F, R = bridge.split(f, over)
    assert sp.expand(left := forward(F, over) + R - f) == 0 or is_zero(left, over)
    assert (R == 0) == bridge.is_exact(f, over)


@pytest.mark.parametrize("case", CASES, ids=[str(case["F"]) for case in CASES])
def test_an_exact_expression_plus_a_square_leaves_the_square(case):
    over = over_of(case["variables"])
    f = parse(case["f"], over) if case["f"] else forward(parse(case["F"], over), over)
    square = parse("u^2", over)
    assert bridge.split(f, over)[1] == 0
    F, R = bridge.split(f + square, over)
    assert square == R
    assert is_zero(forward(F, over) - f, over)
