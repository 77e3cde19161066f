"""The pipe transport, which Windows needs, and a Python without terminals."""

import subprocess
import sys

import pytest

import bridge
from tests.support import ENDLESS, PAPER, is_gone, x

# As on Windows. pexpect's own Unix half cannot be imported then.
WITHOUT_TERMINALS = """
import sys
sys.modules.update(dict.fromkeys(["termios", "tty", "pty", "fcntl", "resource"]))
import bridge
"""


@pytest.fixture
def piped(monkeypatch):
    monkeypatch.setenv("HOMOTOPY_TRANSPORT", "pipe")
    with bridge.Maxima() as session:
        yield session


def test_pipes_carry_calls_errors_and_questions(piped):
    assert piped.eval('system("test -t 2")') != 0, "Maxima has a terminal"
    assert piped.call("diff", x**3, x) == 3 * x**2
    with pytest.raises(bridge.MaximaQuestion):
        piped.eval("asksign(q)")
    with pytest.raises(bridge.MaximaError, match="syntax"):
        piped.eval("1 + * 2")
    assert piped.eval('system("cat")$ print("α")$ 7') == 7 and "α" in piped.output
    assert piped.call("length", list(range(30_000))) == 30_000
    assert bridge.explain(PAPER, x, engine=piped).engine == "maxima"


@pytest.mark.filterwarnings("ignore:Maxima was restarted")
def test_a_timeout_on_pipes_ends_maxima(piped):
    pid = piped.pid
    with pytest.raises(bridge.MaximaTimeout):
        piped.eval(ENDLESS, timeout=0.3)
    assert is_gone(pid) and piped.eval("1 + 1") == 2


def test_an_unknown_transport_is_named(monkeypatch):
    monkeypatch.setenv("HOMOTOPY_TRANSPORT", "pigeon")
    with pytest.raises(bridge.BridgeError, match="HOMOTOPY_TRANSPORT"), bridge.Maxima() as session:
        session.eval("1")


def test_all_but_the_terminal_works_without_one():
    code = """
import importlib, pkgutil
for module in pkgutil.walk_packages(bridge.__path__, "bridge."):
    if module.name != "bridge.__main__":
        importlib.import_module(module.name)
x = bridge.parse("x")
print(bridge.antiderivative("u_x*cos(u)", x, engine="sympy"), bridge.from_maxima("%e^x"))
"""
    done = subprocess.run(
        [sys.executable, "-c", WITHOUT_TERMINALS + code], capture_output=True, text=True
    )
    assert done.stdout == "sin(u(x)) exp(x)\n", done.stderr
