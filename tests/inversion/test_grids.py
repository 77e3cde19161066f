"""Several lattice variables, and derivatives and shifts together."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import bridge
from benchmarks import coverage, families
from tests import strategies
from tests.support import MN, N, forward, is_zero, m, n, u, x

few = settings(max_examples=8)
on_each_grid = pytest.mark.parametrize("over", strategies.GRIDS.values(), ids=strategies.GRIDS)


@on_each_grid
@pytest.mark.parametrize("kind", [strategies.polynomials, strategies.general])
@few
@given(data=st.data())
def test_inverting_a_total_gives_the_components_up_to_a_curl(over, kind, data):
    F = data.draw(strategies.fluxes(over, kind))
    f = bridge.total(F, over, reference=False)
    assert is_zero(f - forward(F, over), over) and bridge.is_exact(f, over, reference=False)
    found = bridge.antidivergence(sp.expand(f), over)
    assert is_zero(forward(tuple(map(sp.Add, found, (-e for e in F))), over), over)


@on_each_grid
@few
@given(data=st.data())
def test_the_homotopy_formula_inverts_a_total(over, data):
    f = forward(data.draw(strategies.fluxes(over, strategies.polynomials)), over)
    for form in ("direct", "euler"):
        assert is_zero(forward(bridge.homotopy_operator(f, over, form), over) - f, over)


@on_each_grid
@few
@given(data=st.data())
def test_splitting(over, data):
    f = data.draw(strategies.general(over))
    F, R = bridge.split(f, over)
    assert is_zero(forward(F, over) + R - f, over) and (R == 0) == bridge.is_exact(f, over)


@few
@given(strategies.polynomials(MN), strategies.fluxes(MN, strategies.polynomials))
def test_the_remainder_on_a_lattice_is_a_normal_form(f, F):
    assert bridge.split(f, MN)[1] == bridge.split(f + forward(F, MN), MN)[1]


@pytest.mark.parametrize("seed", range(2 * len(families.NAMES)))
def test_each_family_has_a_concise_inverse(seed):
    assert coverage.grade(seed, "maxima", on_grids=True)[0] == "concise"


def test_a_common_denominator_is_taken_apart():
    F = 1 / (u(m, n) - u(m, n + 1)), u(m, n) / u(m + 1, n)
    found = bridge.antidivergence(sp.cancel(forward(F, MN)), MN)
    assert [sp.cancel(a - b) for a, b in zip(found, F)] == [0, 0]


def test_what_is_not_exact_has_a_witness():
    for f, over in (("u(m+1,n)*u(m,n+1)", MN), ("u_x(n+1)*u(n)", [x, N])):
        with pytest.raises(bridge.NotExactError) as caught:
            bridge.antidivergence(f, over)
        assert caught.value.reference and not bridge.verify(("u", "0"), f, over)


def test_euler_and_shift():
    f = u(m, n) * u(m + 1, n + 1) ** 2
    expected = u(m + 1, n + 1) ** 2 + 2 * u(m, n) * u(m - 1, n - 1)
    assert bridge.euler(f, MN) == {u(m, n): expected}
    assert bridge.shift(m * u(m, n), MN, (1, -2)) == (m + 1) * u(m + 1, n - 2)
    assert bridge.shift("x*u_x(n)", [x, N]) == x * u(x, n + 1).diff(x)
    with pytest.raises(bridge.UnsupportedError, match="one number to each"):
        bridge.shift(f, MN)


def test_an_indexed_unknown_and_the_order_of_its_arguments_are_kept():
    q = sp.IndexedBase("q")
    assert bridge.antidivergence(q[n, m + 1] - q[n, m], MN) == (q[n, m], 0)
    with pytest.raises(bridge.ParseError, match="also applied"):
        bridge.total(("u(m,n)", "u(n,m)"), MN)


@pytest.mark.parametrize("style", ["text", "sympy", "maxima", "latex", "mathematica", "maple"])
@pytest.mark.parametrize(
    ("f", "over"),
    [("u(m+1,n)^2*u(m,n-1)", MN), ("u_x(n+1)^2*u(n)", [x, N])],
    ids=strategies.GRIDS,
)
def test_the_output_reads_back(run, f, over, style):
    names = "m,n" if over == MN else "x,n"
    done = run("euler", f, "--vars", names, "--format", style)
    assert [bridge.parse(done.out, over)] == list(bridge.euler(f, over).values())


@pytest.mark.parametrize(
    ("args", "out"),
    [
        (["sum", "u_{m+1,n} - u_{m,n}"], "(u(m, n), 0)"),
        (["sum", "u(m,n+1) - u(m,n)"], "u(m, n)"),
        (["div", "u_t(n) + u(n+1) - u(n)"], "(u(n), u(n))"),
        (["div", "u[i+1,j] - u[i,j]", "--vars", "j,i"], "(0, u(i, j))"),
        (["euler", "(u(m+1,n) - u(m,n))^2/2"], "-u(m - 1, n) + 2*u(m, n) - u(m + 1, n)"),
        (["euler", "u_t(n)^2/2 - u(n)*u(n+1)"], "-u(n - 1) - u(n + 1) - u_tt(n)"),
        (["euler", "u'(n)^2/2"], "-u_tt(n)"),
        (["euler", "g(a+1,b)*u_x^2 + g(a,b)"], "-2*u_xx*g(a + 1, b)"),
        (
            ["verify", "u_x(n) + v(n+1) - v(n)", "--claim", "(u, v)"],
            "the claim holds (check: exact)",
        ),
    ],
)
def test_the_command_reads_the_calculus_off_the_text(run, args, out):
    assert run(*args).out == out


@pytest.mark.filterwarnings("error::bridge.BridgeWarning")
def test_a_logarithm_in_one_fraction_stays_whole():
    over = [x, N]
    F = bridge.parse("(u(n)/(u(n) + u_x(n+1)), 5*log(u(n)/u_xx(n)))", over)
    f = sp.together(bridge.total(F, over))
    assert bridge.antidivergence(f, over)[1].atoms(sp.log) == F[1].atoms(sp.log)


def test_a_line_of_the_lattice_on_which_the_flux_is_infinite_is_a_condition():
    assert bridge.explain("u_x(n)*cos(n*u(n))", [x, N]).conditions == (sp.Ne(n, 0),)
