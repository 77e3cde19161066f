"""What many tests use: the usual symbols, the command, and watching processes."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import sympy as sp

import bridge
from benchmarks import oracle

ROOT = Path(__file__).parent.parent
x, y, t, m, n, a, b, p = sp.symbols("x y t m n a b p")
u, v, w, g = map(sp.Function, "uvwg")
N, MN = bridge.Lattice(n), bridge.Lattice([m, n])
COMMAND = [sys.executable, "-m", "bridge"]

PAPER = "2*u_x*u_xx*cos(u) - u_x^3*sin(u)"
PAPER_ON_A_LATTICE = "sin(u(n+3))*cos(v(n+2)^2)^2 - sin(u(n+1))*cos(v(n)^2)^2"
# Maxima computes this for hours, in constant memory.
ENDLESS = "for i thru 10^12 do 0"


def cases(name):
    return list(map(json.loads, (ROOT / "tests/cases" / name).read_text().splitlines()))


def over_of(names):
    return N if list(names) == ["n"] else list(sp.symbols(list(names)))


def _items(over):
    items = over if isinstance(over, list) else [over]
    for item in items:
        own = item.variable if isinstance(item, bridge.Lattice) else item
        yield from ((z, own is not item) for z in (own if isinstance(own, list) else [own]))


def variables_of(over):
    return [z for z, _ in _items(over)]


def shifted_in(over):
    return [z for z, is_shifted in _items(over) if is_shifted]


def invert(f, over, **options):
    if len(variables_of(over)) > 1:
        return bridge.antidivergence(f, over, **options)
    if isinstance(over, bridge.Lattice):
        return bridge.antidifference(f, over, **options)
    return bridge.antiderivative(f, over, **options)


def forward(F, over):
    """By SymPy alone."""
    components = F if isinstance(F, tuple) else (F,)
    return oracle.forward(components, variables_of(over), shifted_in(over))


def is_zero(e, over):
    """By SymPy and mpmath alone."""
    return oracle.is_zero(sp.S(e), variables_of(over), shifted_in(over))


def is_identity(law, equations, over):
    """By SymPy alone: the multipliers times the equations are the total of the current."""
    equations = [equations] if isinstance(equations, str) else equations
    parsed = bridge.parse(f"({', '.join(equations)},)", over)
    products = (m * (e.lhs - e.rhs) for m, e in zip(law.multipliers, parsed, strict=True))
    lattice = shifted_in(over)
    totals = (F.subs(z, z + 1) - F if z in lattice else F.diff(z) for z, F in law.current.items())
    return is_zero(sp.Add(*products).doit() - sp.Add(*totals), over)


def same(left, right):
    return sp.expand(left - right) == 0


def homotopy(*args, stdin="", env=None):
    """The command in a process of its own."""
    return subprocess.run(
        [*COMMAND, *map(str, args)],
        input=stdin,
        capture_output=True,
        text=True,
        env=os.environ | (env or {}),
    )


def python(code, env=None):
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, env=os.environ | (env or {})
    )


def eventually(condition, seconds=60):
    end = time.monotonic() + seconds
    while not (result := condition()) and time.monotonic() < end:
        time.sleep(0.02)
    return result


def is_gone(pid):
    try:
        process = psutil.Process(pid)
        # ECL's first thread shows as a zombie while its others are still ending.
        return process.status() == psutil.STATUS_ZOMBIE and process.num_threads() <= 1
    except psutil.NoSuchProcess:
        return True


def wait_until_busy(pid):
    def spent():
        return sum(psutil.Process(pid).cpu_times()[:2])

    start = spent()
    assert eventually(lambda: spent() > start + 0.1)
