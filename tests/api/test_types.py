"""What a user's type checker and ``help`` show."""

import inspect
import re
import subprocess
import sys

import pytest

import bridge
from tests.support import ROOT

EXPR = "sympy.core.expr.Expr"
SEEN = {
    'bridge.antiderivative("u_x", "x")': EXPR,
    'bridge.antidivergence("u_x", ["x", "y"])': f"tuple[{EXPR}, ...]",
    'bridge.euler("u^2", bridge.Lattice("n"))': f"dict[{EXPR}, {EXPR}]",
    'bridge.explain("u_x", "x").check': "Literal['exact'] | Literal['numeric']",
    'bridge.conservation_laws("u_t = u_x", "x")[0].density': EXPR,
    'bridge.verify("u", "u_x", "x").holds': "bool",
}
REFUSED = [
    'bridge.antiderivative("u_x", "x", path="spiral")',
    'bridge.antiderivative("u_x", "x", engine="maple")',
    'bridge.homotopy_integrand("u_x", "x", "other")',
    'bridge.antiderivative(None, "x")',
    "bridge.antiderivitive",
]
CALLS = [name for name in bridge.__all__ if inspect.isfunction(getattr(bridge, name))]


def test_a_type_checker_sees_real_types(tmp_path):
    lines = ["import bridge", *(f"reveal_type({call})" for call in SEEN), *REFUSED]
    (tmp_path / "user.py").write_text("\n".join(lines))
    # SymPy has no py.typed, so mypy reads it only if told to. Its core is enough here.
    (tmp_path / "mypy.ini").write_text(
        f"[mypy]\nmypy_path = {ROOT}\nfollow_imports = silent\nignore_missing_imports = True\n"
        "[mypy-sympy,sympy.core.*,sympy.polys,sympy.polys.polytools]\n"
        "follow_untyped_imports = True\n"
    )
    done = subprocess.run(
        [sys.executable, "-m", "mypy", "user.py"], cwd=tmp_path, capture_output=True, text=True
    )
    revealed = re.findall(r'Revealed type is "(.*)"', done.stdout.replace("builtins.", ""))
    assert revealed == list(SEEN.values()), done.stdout
    refused = {int(line) for line in re.findall(r"user.py:(\d+): error", done.stdout)}
    assert [lines[number - 1] for number in sorted(refused)] == REFUSED


def test_any_is_rare():
    text = "".join(path.read_text() for path in (ROOT / "bridge").rglob("*.py"))
    assert len(re.findall(r"\bAny\b", text)) < text.count("\n") / 100


@pytest.mark.parametrize("name", CALLS)
def test_help_describes_every_parameter(name):
    call = getattr(bridge, name)
    text = inspect.getdoc(call)
    assert re.findall(r"(?m)^(\w+) : ", text) == list(inspect.signature(call).parameters)
    assert {"Returns", "Raises", "Examples"} <= set(text.splitlines())


def test_no_folder_is_crowded():
    folders = {path.parent for path in (ROOT / "bridge").rglob("*.py")}
    assert max(len(list(folder.glob("*.py"))) for folder in folders) <= 12
