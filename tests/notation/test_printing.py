import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import bridge
from bridge import parse
from bridge.jet.space import Jet
from bridge.notation.printers import render
from tests import strategies as draw
from tests.support import PAPER, N, is_zero, variables_of, x, y

styles = pytest.mark.parametrize(
    "style", ["text", "maxima", "sympy", "latex", "mathematica", "maple"]
)


def shown(e, over, style):
    return render(e, Jet(variables_of(over), discrete=over == N), style)


@styles
@pytest.mark.parametrize("over", draw.CALCULI.values(), ids=draw.CALCULI)
@given(data=st.data())
def test_what_is_printed_reads_back(over, style, data):
    e = data.draw(draw.general(over))
    assert is_zero(parse(shown(e, over, style), over) - e, over)


@styles
@pytest.mark.parametrize(
    "text",
    [
        "q(x)^2 + gamma*lambda + (E)^a + α",
        "%i*%e*pi + (-1)^a + 2^(1/3) + u^(-1/3)",
        "g'(u)*g(u) + erf(u) + abs(u)",
        "integrate(sin(sin(s)), s, 0, u)",
        "u_xt*u + t",
        "I*Pi*D*N*u + c_1*(e)^2*exp(u) + ab*cd*Delta*(x + 1)",
        "%i*pi*a",
        "atan2(a, u) + expint(a, u) + li(u) + u!^2",
        "u*(x + 1)*g(u + v)^2 + a*(u + v)*log(u)^2*sin(u)^3",
        "bessel_j(0, u)^2*gamma(u)*LambertW(u) + polylog(2, u) + asinh(u)*atan2(u, v)*acoth(u)",
        "binomial(a, 2)*(a + 1)!*2*3^a + sum(g(k), k, 1, a)*u",
        "Piecewise((u, a > 0 and b != 1), (u_x, a = -1), (0, True))",
        "numer*u + inf*do + system(u)",
    ],
)
def test_awkward_expressions_read_back(text, style):
    e = parse(text, x)
    assert parse(shown(e, x, style), x) == e


@styles
def test_partial_derivatives_read_back(style):
    e = parse("g''(u*v)*u_x + Derivative(h(u, u/v), u)*v + at(diff(f(s, u), s), s = x)", x)
    assert bridge.verify(0, parse(shown(e, x, style), x) - e, x)


@pytest.mark.parametrize(
    ("text", "over", "latex"),
    [
        ("u_xx*u_x^2", x, "u_x^{2} u_{2x}"),
        ("u(n+1)*v(n)^2", N, "u_{n+1} v_n^{2}"),
        ("alpha*u_xxy/2", [x, y], r"\frac{\alpha u_{2xy}}{2}"),
    ],
)
def test_latex_as_in_the_paper(text, over, latex):
    assert shown(parse(text, over), over, "latex") == latex


def test_maxima_output_means_the_same_in_maxima(maxima):
    F = bridge.antiderivative(PAPER, x)
    assert sp.expand(maxima.eval(f"diff({shown(F, x, 'maxima')}, x)") - parse(PAPER, x)) == 0


def test_a_derivation_prints_as_text_and_as_latex():
    steps = bridge.explain(PAPER, x, path="ray")
    assert "I_u f = " in str(steps) and "[maxima: integrate(" in str(steps)
    assert r"F &= u_x^{2} \cos" in steps._repr_latex_()
