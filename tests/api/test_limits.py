import pytest
import sympy as sp

import bridge
from tests.support import python, u, x

PAST_A_LIMIT = [
    '"9^9^9^9"',
    '"(10^20*u+7^24*v+3^40*w+1)^30*(10^20*u_x+7^24*v_x+1)^24"',
    '"(u/10^20+v/7^24+w/3^40+1)^30*(u_x/10^20+v_x/7^24+1)^24"',
    '"u(n+1) - u(n) + (10^200*n+u(n))^90*(10^200*n+v(n))^90*(n+w(n))^90"',
    '"u_999999x"',
    '"u(n+999999)"',
    '"(u+v+w)^100000"',
    '"(" * 100000 + "u" + ")" * 100000',
    '"u" + "^u" * 5000',
    '"1e999999999"',
    '"factorial(10^9)"',
    '"exp(10^12*log(3))"',
    '"diff(u, x, 10^9)"',
    '"u+" * 6000000 + "u"',
    '"*".join(f"(u+v+w+a{i})" for i in range(60))',
    'sp.Function("u")(x).diff(x) * (sp.Function("u")(x) + 1)**10**7',
    'sp.Derivative(sp.Function("u")(x), (x, 10**6))',
]


@pytest.mark.parametrize("f", PAST_A_LIMIT)
def test_past_a_limit_under_a_memory_cap(f):
    over = 'bridge.Lattice("n")' if "n+" in f else "x"
    done = python(f"""
import resource; resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
import bridge, sympy as sp
x = sp.Symbol("x")
try: bridge.explain({f}, {over}, timeout=60)
except bridge.LimitError as error: print(error)
""")
    assert "limit is" in done.stdout, done.stderr


def test_deep_nesting_in_sympy():
    e = u(x)
    for _ in range(2000):
        e = sp.sin(e, evaluate=False)
    with pytest.raises(bridge.LimitError, match="nested"):
        bridge.is_exact(e, x)


def test_well_within_the_limits():
    assert (
        bridge.antiderivative("u_100x*u_101x + 50*u^49*u_x", x)
        == u(x).diff(x, 100) ** 2 / 2 + u(x) ** 50
    )


def test_the_timeout_stops_sympy_too():
    with pytest.raises(bridge.MaximaTimeout, match=r"0\.3 s"):
        bridge.antiderivative(
            "u_x*sqrt(tan(u) + u^3)/(exp(u) + sin(u)^5)", x, engine="sympy", timeout=0.3
        )
    assert bridge.antiderivative("u_x", x, engine="sympy") == u(x)


def test_a_timeout_under_a_profiler():
    done = python("""
import cProfile, signal
from bridge import MaximaTimeout, deadline
def spin():
    while True: pass
signal.alarm(60)
cProfile.Profile().enable()
try: deadline.within(0.1, spin)
except MaximaTimeout: print((lambda: "stopped")())
""")
    assert done.stdout == "stopped\n"
