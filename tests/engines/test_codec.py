"""Translation both ways, through a real Maxima and through text."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.core.symbol import Str

import bridge
from bridge import from_maxima, to_maxima
from bridge.engines.maxima.translation import names
from bridge.engines.maxima.translation.functions import FUNCTIONS
from tests.support import a, g, n, u, x, y

k = sp.Symbol("k")
VALUES = [
    sp.Integer(7) ** 6000,
    sp.Rational(-22, 7),
    sp.Float(0.1),
    sp.Float(-2.5e-200),
    sp.Float("3.14159265358979323846264338327950288419716939937510", 50),
    *(sp.E, sp.pi, sp.I, sp.EulerGamma, sp.GoldenRatio, sp.oo, -sp.oo, sp.zoo, sp.true, sp.false),
    sp.exp(x) * sp.sqrt(y) / (1 + x) ** sp.Rational(2, 3),
    (-x) ** a,
    x ** (y**a),
    u(x).diff(x, 3),
    u(x, y).diff(x, y, y),
    sp.Integral(g(x), x),
    sp.Integral(g(x), (x, 0, a)),
    sp.Sum(g(k), (k, 1, n)),
    sp.Product(g(k), (k, 1, n)),
    sp.IndexedBase("q")[n + 1, 2],
    sp.Eq(x**2, y),
    sp.Lt(x, y),
    [x, [1, y]],
    [],
    sp.Matrix([[x, 1], [2, y]]),
    sp.polylog(3, x) + sp.polygamma(2, x),
    sp.LambertW(x, -1),
    sp.LaplaceTransform(g(x), x, y),
    sp.InverseLaplaceTransform(g(y), y, x, None),
    sp.Piecewise((x, x > 0), (y, sp.Eq(a, 1)), (0, True)),
    sp.Lambda((x, y), x * y),
    ((x > 0) & (y < 1)) | sp.Ne(a, 2),
    sp.betainc(a, y, 0, x),
    sp.Symbol("A", commutative=False) * sp.Symbol("B", commutative=False),
    sp.Function("f[1]")(x) + sp.Function("f[,]")(k, n, x),
    g(sp.Tuple(x, y)),
    sp.Add(*sp.symbols("gamma lambda numer do inf beta α E pi e und user_x")),
    sp.Function("psi")(x)
    + sp.Function("gamma")(x)
    + sp.Function("sin")(x)
    + sp.Function("diff")(x),
]


def label(value):
    return type(value).__name__


@pytest.mark.parametrize("value", VALUES, ids=label)
def test_round_trips(maxima, value):
    assert maxima.call("identity", value) == value
    assert maxima.eval(to_maxima(value)) == value
    assert from_maxima(to_maxima(value)) == value


leaves = st.sampled_from([x, y, a, u(x), u(x).diff(x), sp.pi, sp.I]) | st.builds(
    sp.Rational, st.integers(-(10**30), 10**30), st.integers(1, 99)
)
expressions = st.recursive(
    leaves,
    lambda e: (
        st.builds(sp.Add, e, e)
        | st.builds(sp.Mul, e, e)
        | st.builds(lambda b, k: (b + x**2) ** k, e, st.sampled_from([-2, -1, 2, 3, a]))
        | st.builds(lambda f, z: f(z + y**2), st.sampled_from([sp.atan, sp.log, g]), e)
    ),
    max_leaves=8,
)


@settings(max_examples=100)
@given(e=expressions)
def test_random_round_trips(maxima, e):
    point = {u(x).diff(x): sp.S(3) / 7, u(x): sp.S(5) / 7, x: sp.S(2) / 3, y: sp.S(-7) / 5, a: 2}

    def value(expression):
        return expression.xreplace(point).replace(g, sp.asinh).evalf(80)

    for back in maxima.call("identity", e), maxima.eval(to_maxima(e)), from_maxima(to_maxima(e)):
        assert abs(value(back) - value(e)) <= 1e-40 * abs(value(e))


WHOLE_FIRST = (
    "legendre_p chebyshev_t chebyshev_u hermite laguerre expintegral_e "
    "spherical_bessel_j spherical_bessel_y"
)
ARGUMENTS = dict.fromkeys(WHOLE_FIRST.split(), (3, "2/5")) | {
    **dict.fromkeys(["asec", "acsc", "acosh", "acoth", "zeta", "expintegral_li"], ("5/2",)),
    **dict.fromkeys(["realpart", "imagpart", "carg", "conjugate", "abs"], (-1 + 2 * sp.I,)),
    **dict.fromkeys(["acot", "floor", "ceiling", "signum", "acsch"], ("-7/5",)),
    **{"fib": (9,), "kron_delta": (2, 2), "pochhammer": ("2/5", 3), "mod": (-7, 3)},
    "atan2": ("2/5", "-7/10"),
    "double_factorial": (7,),
    "assoc_legendre_p": (3, 1, "2/5"),
    "jacobi_p": (3, "1/2", "7/10", "2/5"),
    **dict.fromkeys(["ultraspherical", "gen_laguerre"], (3, "7/10", "2/5")),
    "beta_incomplete_generalized": ("2/5", "7/10", "1/10", "3/5"),
}


@pytest.mark.parametrize(("name", "count"), sorted(set(FUNCTIONS) - {("delta", 1)}))
def test_a_function_has_the_same_value_on_both_sides(maxima, name, count):
    values = [
        sp.Rational(c) if isinstance(c, str) else sp.S(c)
        for c in ARGUMENTS.get(name, ("2/5", "7/10", "3/10")[:count])
    ]
    symbols = sp.symbols(f"z:{count}")
    e, point = FUNCTIONS[name, count](*symbols), list(zip(symbols, values))
    arguments = ",".join(
        to_maxima(c if c.is_Integer or name in WHOLE_FIRST else c.evalf()) for c in values
    )
    assert to_maxima(e).startswith(name + "(")
    ours = (
        e.subs(point).rewrite(sp.erf).rewrite(sp.erfinv)
        if "erf" in name and name != "erfi"
        else e.subs(point)
    )
    # Without the option, a polynomial at a float is an interval.
    theirs = f"(orthopoly_returns_intervals: false, rectform(float({name}({arguments}))))"
    assert complex(maxima.eval(theirs)) == pytest.approx(complex(ours), rel=1e-8)


@pytest.mark.parametrize(
    "e",
    [
        sp.polylog(2, x),
        sp.polygamma(1, x),
        sp.elliptic_pi(x, x / 2),
        sp.LambertW(-x / 2, -1),
        sp.Heaviside(x - 0.25),
        sp.cbrt(-8) * x,
    ],
    ids=label,
)
def test_other_conventions_have_the_same_value(maxima, e):
    theirs = maxima.eval(f"float(rectform(float(subst(0.25, x, {to_maxima(e)}))))")
    assert complex(theirs) == pytest.approx(complex(e.subs(x, 0.25)), rel=1e-8)


def test_rational_forms_and_bigfloats(maxima):
    assert maxima.eval("rat((x^2 - 1)/(x + 1) + 1/y)").equals(x - 1 + 1 / y)
    assert maxima.eval("taylor(sin(x), x, 0, 3)") == x - x**3 / 6
    assert abs(maxima.eval("block([fpprec: 60], bfloat(%pi))") - sp.pi.evalf(80)) < 1e-59
    assert from_maxima("2.5b0") == pytest.approx(2.5)


def test_assumptions_travel_and_do_not_stay(maxima):
    c, m = sp.Symbol("c", positive=True), sp.Symbol("m", integer=True)
    assert maxima.call("integrate", sp.exp(-c * x), x, 0, sp.oo) == 1 / c
    assert maxima.call("featurep", m, sp.Symbol("m")) is sp.false
    assert maxima.call("integrate", sp.cos(m * x), x, 0, sp.pi) == 0
    assert maxima.eval("facts()") == []


@pytest.mark.parametrize(
    ("translate", "name"),
    [
        (lambda m: to_maxima(sp.meijerg([1], [], [], [2], x)), "meijerg"),
        (lambda m: m.call("identity", object()), "object"),
        (lambda m: m.eval("jacobi_sn(x, y)"), "jacobi_sn"),
        (lambda m: m.eval("'(for i thru 3 do i)"), "do"),
        (lambda m: from_maxima("'diff(p*q, x)"), "which of p, q depend on x"),
        (lambda m: m.eval('sin("x")'), "string"),
        (lambda m: from_maxima('system("true")'), "system"),
    ],
)
def test_what_has_no_translation_is_named(maxima, translate, name):
    with pytest.raises(bridge.UnsupportedError, match=name):
        translate(maxima)


def test_a_bare_name_that_is_differentiated_is_a_function(fresh):
    expected = 2 * u(x) * u(x).diff(x)
    assert from_maxima("2*u*'diff(u,x)") == fresh.eval("depends(u,x)$ diff(u^2,x)") == expected
    with pytest.raises(bridge.UnsupportedError, match="a symbol is a constant"):
        bridge.is_exact(a * sp.Derivative(a, x, 2), x)


def test_a_string_is_text_in_the_notation(maxima):
    c = sp.Symbol("c", positive=True)
    assert maxima.call("diff", "c*x^2", c) == x**2
    assert maxima.call("limit", 1 / x, x, 0, "minus") == -sp.oo
    assert maxima.call("sconcat", Str('a"b'), 1) == 'a"b1'
    assert from_maxima(to_maxima("u(n+1)")) == u(n + 1)


def test_a_definition_has_no_value(fresh):
    assert fresh.eval("h(z) := z^2") is None and fresh.eval("h(3)") == 9


def test_a_double_factorial_is_not_two_factorials(maxima):
    assert from_maxima("n!!") == maxima.eval("n!!") == sp.factorial2(n)
    assert from_maxima("7!!") == 105


def test_from_maxima_is_strict_about_e():
    assert from_maxima("e^x + %e^x") == sp.Symbol("e") ** x + sp.exp(x)


def test_names_run_nothing(fresh, tmp_path):
    mark, pid = tmp_path / "ran", fresh.pid
    for name in [
        f'system("touch {mark}")',
        "x$quit()",
        ":lisp (bye)",
        "quit",
        "do",
        "a\nb",
        '"',
        "\\",
        "/*",
    ]:
        e = sp.Symbol(name) + sp.Function(name)(x)
        assert fresh.call("expand", e) == fresh.eval(to_maxima(e)) == e
        f = sp.Symbol(name) * u(x).diff(x) * sp.exp(sp.Symbol(name) * u(x))
        assert bridge.antiderivative(f, x, engine=fresh) == sp.exp(sp.Symbol(name) * u(x))
    with pytest.raises(bridge.UnsupportedError):
        fresh.call(f'system("touch {mark}");identity', x)
    assert fresh.pid == pid and not mark.exists()


LIST_NAMES = """
(defun $names_in_use (applied)
  (let (found)
    (do-symbols (s :maxima)
      (let ((name (symbol-name s)))
        (when (and (> (length name) 1) (char= (char name 0) #\\$)
                   (if applied
                       (or (fboundp s) (get s 'mfexpr*) (get s 'autoload) (mget s 'mexpr))
                       (and (boundp s) (not (eq (symbol-value s) s)))))
          (push (subseq (print-invert-case s) 1) found))))
    (cons '(mlist) found)))
"""


@pytest.mark.parametrize("applied", [False, True])
def test_every_name_that_maxima_uses_is_escaped(fresh, tmp_path, applied):
    (tmp_path / "names.lisp").write_text(LIST_NAMES)
    fresh.eval(f"load({to_maxima(Str(str(tmp_path / 'names.lisp')))})")
    used = set(fresh.eval(f"names_in_use({to_maxima(applied)})")) - {"names_in_use"}
    assert len(used) > 300
    assert {name for name in used if names.escape(name, applied=applied) == name} == set()
