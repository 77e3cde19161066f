"""Another system's syntax, or another calculus, must not pass for an arbitrary function."""

import pytest
import sympy as sp

import bridge
from tests.support import N, u, x


@pytest.mark.parametrize(
    "text",
    [
        "D[u[x],x]*u[x]",
        "D[u[x],{x,2}]",
        "D(u(x),x)",
        "D(u)(x)",
        "Diff(u(x),x)",
        "Integrate[u[x],x]",
        "int(u(x),x)",
        "Sin[x]*u_x",
        "Erf[u]",
        "Gamma[u]",
        "BesselJ(0,u)",
        "ArcTan(u)",
        "Re(u)",
        "sgn(u)",
        "max(u,v,w)",
        "diff(g(u,u/v),u)",
    ],
)
def test_two_readings(text):
    with pytest.raises(bridge.ParseError, match="two ways"):
        bridge.parse(text, x)


@pytest.mark.parametrize("name", ["D", "Gamma", "K"])
def test_the_usual_names_of_coefficients_stay_free(name):
    assert bridge.parse(f"{name}(u)", x) == sp.Function(name)(u(x))


def test_a_listed_name_is_the_users():
    assert bridge.parse("Re(x)", x, unknowns="Re") == sp.Function("Re")(x)


@pytest.mark.parametrize(
    "args",
    [("euler",), ("euler", "--vars", "n"), ("sum",), ("verify", "--claim", "u(m,n)")],
)
def test_a_shift_in_another_variable_is_refused(run, args):
    status, _, err = run(*args, "(u(m+1,n) - u(m,n))^2")
    assert status == 2 and "differ by a shift in m" in err


def test_the_other_variable_can_be_named(run):
    status, out, _ = run("euler", "--vars", "m", "(u(m+1,n) - u(m,n))^2")
    assert (status, out) == (0, "-2*u(m - 1) + 4*u(m) - 2*u(m + 1)")


def test_namesakes_are_printed_apart(run):
    f = "u(m+1,n+1) - u(m+1,n) + 2*u(m,n+1) - 2*u(m,n)"
    out = run("sum", "--vars", "n", f).out
    assert bridge.parse(out, N) == bridge.parse("u(m+1,n) + 2*u(m,n)", N)
