"""What a Maxima user does in a session: facts, constants, printing, and Maxima's own forms."""

import pytest
import sympy as sp
from sympy.core.symbol import Str

import bridge
from bridge import from_maxima, to_maxima
from tests.support import a, g, n, t, u, v, x

b, s, w = sp.symbols("b s w")
y, z = sp.Function("y"), sp.Function("z")


def test_a_fact_is_about_its_own_symbol(fresh):
    fresh.call("assume", a > 0)
    assert fresh.call("abs", b) == abs(b)
    assert fresh.call("abs", a) == fresh.eval("abs(a)") == a
    fresh.call("declare", n, "integer")
    assert fresh.call("sin", n * sp.pi) == 0 and fresh.call("sin", b * sp.pi) != 0
    fresh.call("forget", a > 0)
    assert fresh.call("abs", a) == abs(a)


def test_a_symbol_with_assumptions_keeps_its_facts_and_its_distance(fresh):
    real = sp.Symbol("a", real=True)
    fresh.call("assume", real < 0)
    assert fresh.call("abs", real) == -real and fresh.call("abs", a) == abs(a)


def test_a_value_in_the_session_does_not_replace_a_symbol(fresh):
    fresh.eval("a: 3$ g(s) := s^2")
    assert fresh.call("expand", (a + g(x)) ** 2) == sp.expand((a + g(x)) ** 2)


def test_atvalue_is_for_its_own_function(fresh):
    fresh.call("atvalue", y(t), sp.Eq(t, 0), 5)
    assert fresh.call("desolve", sp.Eq(y(t).diff(t), y(t)), y(t)).rhs == 5 * sp.exp(t)
    assert fresh.call("desolve", sp.Eq(z(t).diff(t), z(t)), z(t)).rhs == z(0) * sp.exp(t)


def test_the_inversion_is_not_told_the_facts(fresh):
    fresh.call("assume", a < 0, x < 0)
    fresh.call("declare", a, "integer")
    fresh.eval("depends(a, x)$ u: 7")
    f = u(x).diff(x) * sp.exp(a * u(x)) + abs(a) * x
    assert bridge.antiderivative(f, x, engine=fresh) == bridge.antiderivative(f, x)


def test_depends_is_asked_for(fresh):
    f = fresh.eval("depends([u,v],x)$ v*diff(u,x)")
    assert f == v(x) * u(x).diff(x) and not bridge.is_exact(f, x)
    assert fresh.eval("depends(g,[x,t])$ diff(g,t)") == g(x, t).diff(t)
    assert from_maxima("'diff(u^2,x)").doit() == 2 * u(x) * u(x).diff(x)
    fresh.call("depends", w, s)
    assert fresh.call("diff", w**2, s) == (sp.Function("w")(s) ** 2).diff(s)


def test_constants_of_integration_go_back(fresh):
    general = fresh.call("ode2", y(x).diff(x, 2) + y(x), y(x), x)
    assert {"%k1", "%k2"} < {symbol.name for symbol in general.free_symbols}
    start = sp.Eq(x, 0), sp.Eq(y(x), 1), sp.Eq(y(x).diff(x), 0)
    assert fresh.call("ic2", general, *start) == sp.Eq(y(x), sp.cos(x))
    assert to_maxima(sp.Symbol("%c") + sp.Symbol("%r1")) == "%c+%r1"
    assert from_maxima("user__25_c") == sp.Symbol("%c")


def test_strings_show_the_names_of_the_caller(fresh):
    assert fresh.call("tex1", x**2 / a) == r"{{x^2}\over{a}}"
    assert fresh.call("string", sp.Symbol("c", positive=True) * x) in ("c*x", "x*c")
    assert fresh.eval("ordergreat(a)$ a + b") == a + b


def test_a_matrix_of_matrices_keeps_its_blocks(maxima):
    blocks = maxima.eval("matrix([matrix([1, 2]), matrix([3, 4])])")
    assert blocks.shape == (1, 2) and blocks[0, 1] == sp.ImmutableMatrix([[3, 4]])
    assert maxima.eval(to_maxima(blocks)) == blocks


@pytest.mark.parametrize("text", ["6.022b23", "0.1b0", "1.7b-30", "6.022e23"])
def test_a_float_is_read_to_the_last_bit(maxima, text):
    assert from_maxima(text)._mpf_ == maxima.eval(text)._mpf_


def test_output_is_kept_and_bounded(fresh):
    assert fresh.eval("tex(x^2)") is sp.false and fresh.output.strip() == "$$x^2$$"
    fresh.eval("for i thru 40000 do print(i)")
    assert len(fresh.output) < 101_000 and fresh.output.split()[-1] == "40000"
    with pytest.raises(bridge.MaximaError):
        fresh.eval('print("before")$ 1/0')
    assert "before" in fresh.output
    fresh.eval("1")
    assert fresh.output == ""


@pytest.mark.parametrize("name", ["batch", "batchload", "load"])
@pytest.mark.parametrize(("line", "words"), [("1 + * 2;", "syntax"), ("1/0;", "negative exponent")])
def test_a_file_with_an_error_is_no_success(fresh, tmp_path, name, line, words):
    (tmp_path / "work.mac").write_text(f"first: 1$\n{line}\n")
    with pytest.raises(bridge.MaximaError, match=words):
        fresh.call(name, Str(str(tmp_path / "work.mac")))
    assert fresh.eval("first") == 1


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("laplace(g(t), t, s)", sp.LaplaceTransform(g(t), t, s)),
        ("ilt(g(s), s, t)", sp.InverseLaplaceTransform(g(s), s, t, None)),
        ("if x > 0 then a else b", sp.Piecewise((a, x > 0), (b, True))),
        ("x > 0 and not a < b", (x > 0) & (a >= b)),
        ("hgfred([a, b], [s, w, t], x)", sp.hyper((a, b), (s, w, t), x)),
        ("limit(sin(x), x, inf)", sp.AccumBounds(-sp.oo, sp.oo)),
        ("gamma_incomplete_generalized(a, b, x)", sp.uppergamma(a, b) - sp.uppergamma(a, x)),
        ("legendre_p(a, -x)", sp.legendre(a, -x, evaluate=False)),
        ("assoc_legendre_p(a, -b, x)", sp.assoc_legendre(a, -b, x, evaluate=False)),
        ("'at('diff(g(x), x), x = 0)", g(x).diff(x).subs(x, 0)),
    ],
)
def test_forms_of_maxima(maxima, code, expected):
    assert maxima.eval(code) == expected
    assert from_maxima(maxima.eval(f"string({code})")) == expected


def test_the_conjugate_on_a_branch_cut_is_left_alone():
    assert isinstance(from_maxima("conjugate(gamma_incomplete(a, -10))"), sp.conjugate)


def test_to_poly_solve(fresh):
    fresh.eval("load(to_poly_solve)")
    roots = fresh.eval("to_poly_solve(abs(x) = 2, x)")
    assert roots == sp.FiniteSet(sp.Tuple(sp.Eq(x, 2)), sp.Tuple(sp.Eq(x, -2)))
    cases = fresh.eval("to_poly_solve(abs(x) = a, x)")
    assert sp.Tuple(sp.Eq(x, -3)) in cases.subs(a, 3)
    assert sp.Tuple(sp.Eq(x, -3)) not in cases.subs(a, -3)
    assert fresh.eval("(x > 0) %and (a > 1)") == (x > 0) & (a > 1)


def test_products_that_do_not_commute(maxima):
    assert maxima.eval("A.B - B.A") != 0
    assert maxima.eval(to_maxima(maxima.eval("A.B - B.A")) + " - (A.B - B.A)") == 0
    assert isinstance(maxima.eval("determinant(A)"), sp.Determinant)


def test_factors_stay_apart(maxima):
    assert str(maxima.call("factor", 12)) == "2**2*3"
    assert maxima.call("factor", 2 * x + 2).args == (2, x + 1)
    assert maxima.eval("factor(-12/35)").doit() == sp.Rational(-12, 35)
