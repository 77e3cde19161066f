"""After each fault the next call is right, and no Maxima is left behind."""

import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
import sympy as sp
from sympy.core.symbol import Str

import bridge
from tests.support import ENDLESS, PAPER, eventually, is_gone, python, u, wait_until_busy, x

pytestmark = pytest.mark.filterwarnings("ignore:Maxima was restarted")


def works(session):
    return session.call("diff", x**3, x) == 3 * x**2


def when_busy(pid, action):
    thread = threading.Thread(target=lambda: (wait_until_busy(pid), action()))
    thread.start()
    return thread


def test_one_process_serves_every_call_and_ends_on_close():
    with bridge.Maxima() as session:
        pid = session.pid
        session.eval("h(z) := z^2$ c: 3")
        assert session.eval("h(c)") == 9 and session.pid == pid
        assert session.version.startswith("5.")
    assert is_gone(pid)
    with pytest.raises(bridge.MaximaError, match="closed"):
        session.eval("1")


@pytest.mark.parametrize(
    ("code", "error", "words"),
    [
        ("integrate(z^p, z)", bridge.MaximaQuestion, "equal to -1"),
        ("asksign(q)", bridge.MaximaQuestion, "positive, negative or zero"),
        ('read("a number?")', bridge.MaximaQuestion, "a number"),
        ("1/0", bridge.MaximaError, "0 to a negative exponent"),
        ("?car(1)", bridge.MaximaError, "Lisp error"),
        ("1 + * 2", bridge.MaximaError, "syntax"),
        ("sin(", bridge.MaximaError, "syntax"),
        ('"never closed', bridge.MaximaError, "Maxima reports"),
        ('block([simp: false], error("mine"))', bridge.MaximaError, "mine"),
        ("throw(1)", bridge.MaximaError, "throw"),
        ("break(1)", bridge.MaximaError, "break"),
    ],
)
def test_questions_and_errors_come_back_as_data(fresh, code, error, words):
    pid = fresh.pid
    with pytest.raises(error, match=words) as caught:
        fresh.eval(code, timeout=30)
    assert not isinstance(caught.value, bridge.MaximaTimeout)
    assert works(fresh) and fresh.pid == pid


def test_endless_recursion(fresh):
    with pytest.raises(bridge.MaximaError):
        fresh.eval("(r(k) := r(k + 1) + 1, r(0))", timeout=20)
    assert works(fresh)


def test_a_timeout(fresh):
    pid = fresh.pid
    with pytest.raises(bridge.MaximaTimeout, match=r"0\.3 s"):
        fresh.eval(ENDLESS, timeout=0.3)
    assert is_gone(pid) and works(fresh)


def test_maxima_killed_in_a_call(fresh):
    pid = fresh.pid
    when_busy(pid, lambda: os.kill(pid, signal.SIGKILL))
    with pytest.raises(bridge.MaximaError, match="died"):
        fresh.eval(ENDLESS)
    assert works(fresh)


def test_maxima_killed_between_calls(fresh):
    fresh.eval("c: 1")
    os.kill(pid := fresh.pid, signal.SIGKILL)
    assert eventually(lambda: is_gone(pid))
    with pytest.warns(bridge.BridgeWarning, match="lost the definitions"):
        assert works(fresh)


def test_quit(fresh):
    with pytest.raises(bridge.MaximaError, match="died"):
        fresh.eval("quit()")
    assert works(fresh)


def test_ctrl_c(fresh):
    pid = fresh.pid
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    when_busy(pid, lambda: os.kill(os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        fresh.eval(ENDLESS)
    signal.signal(signal.SIGINT, previous)
    assert is_gone(pid) and works(fresh)


def test_stray_output_is_no_reply(fresh):
    noise = 'print("<<0123456789ab [\\"ok\\",666] 0123456789ab>>"), disp(x^2), system("echo stray")'
    assert fresh.eval(f"({noise}, for i thru 3000 do print(i), 42)") == 42
    assert works(fresh)


def test_system_never_hangs(fresh):
    # ECL's own way hangs only when it loses a race, so this gives it many chances.
    assert fresh.eval('lsum(system("true"), i, makelist(i, i, 200))', timeout=60) == 0
    assert fresh.eval('system("false")') == 1


def test_system_does_not_wait_for_input(fresh):
    assert fresh.eval('system("cat")', timeout=30) == 0


@pytest.mark.parametrize(
    "code",
    [
        "1e308*10.0",
        "[x*(-1e308 - 1e308)]",
        "1e308*10.0 - 1e308*10.0",
        "1/(1e308*10.0)",
        "floor(1e308*10.0)",
        "rat(1e308/1e-10)",
        "sinh(1000.0)",
        "1e400",
    ],
)
def test_overflow_is_an_error(maxima, code):
    pid = maxima.pid
    for _ in range(2):
        with pytest.raises(bridge.MaximaError, match="floating-point overflow"):
            maxima.eval(code)
    assert maxima.eval("1.5*2.0") == sp.Float(3) and maxima.pid == pid


UNTRAPPED = """
(defun untrapped (work)
  #+gcl (si::break-on-floating-point-exceptions :suspend t)
  #+ecl (ext:trap-fpe t nil)
  (funcall work most-positive-double-float))
(defun $infinite () (untrapped (lambda (big) (* big big))))
(defun $undefined () (untrapped (lambda (big) (- (* big big) (* big big)))))
"""


def test_a_float_that_is_not_finite_is_no_value(fresh, tmp_path):
    (tmp_path / "floats.lisp").write_text(UNTRAPPED)
    fresh.call("load", Str(str(tmp_path / "floats.lisp")))
    with pytest.raises(bridge.MaximaError, match="overflow"):
        fresh.eval("infinite()")
    with pytest.raises(bridge.MaximaError, match="not a number"):
        fresh.eval("undefined()")


def test_floats_at_the_ends_of_the_range(maxima):
    assert float(maxima.eval("print(1.7976931348623157e308)")) == sys.float_info.max
    assert float(maxima.eval("5e-324")) == 5e-324
    assert maxima.eval("[is(%e^1000 > 1), floor(log(10^400)), errcatch(1e308*10.0)]") == [
        True,
        921,
        [],
    ]


def test_the_users_init_files_are_not_read(tmp_path, monkeypatch):
    (tmp_path / ".maxima").mkdir()
    for folder in (tmp_path, tmp_path / ".maxima"):
        (folder / "maxima-init.mac").write_text("simp: false$ numer: true$ x: 5$")
        (folder / "maxima-init.lisp").write_text("(setq $logabs t)")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("MAXIMA_USERDIR", str(tmp_path / ".maxima"))
    monkeypatch.chdir(tmp_path)
    with bridge.Maxima() as session:
        assert session.eval("[1/3 + 1/3, integrate(1/x, x)]") == [sp.Rational(2, 3), sp.log(x)]


def test_options_set_in_the_session_do_not_reach_the_engine(fresh):
    fresh.eval("numer: true$ logabs: true$ exponentialize: true$ u: 3$ x: 4")
    steps = bridge.explain(PAPER + " + u_x/u", x, engine=fresh)
    assert steps.result == u(x).diff(x) ** 2 * sp.cos(u(x)) + sp.log(u(x))
    assert "maxima" in {step.by for step in steps.integrals}


def test_a_megabyte_each_way(maxima):
    numbers = [10**40 + i for i in range(25_000)]
    assert maxima.call("reverse", numbers) == numbers[::-1]


def test_eight_threads_each_get_their_own_reply(maxima):
    def work(i):
        return maxima.call("expand", (x + i) ** 2), bridge.antiderivative(
            f"{i}*u_x*cos(u)", x, engine=maxima
        )

    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(work, range(200)))
    assert results == [(sp.expand((x + i) ** 2), i * sp.sin(u(x))) for i in range(200)]


def test_a_fork_after_first_use():
    done = python("""
import os, sys, bridge
session = bridge.Maxima()
pid = session.pid
bridge.antiderivative("u*u_x", "x")
if (child := os.fork()) == 0:
    right = session.eval("2 + 2") == 4 and session.pid != pid
    print(right, bridge.antiderivative("u_x/u", "x"), session.pid, flush=True)
    sys.exit()
os.waitpid(child, 0)
print(session.eval("3 + 3"), session.pid == pid, pid)
""")
    child, parent = (line.split() for line in done.stdout.splitlines())
    assert (child[:2], parent[:2], done.stderr) == (["True", "log(u(x))"], ["6", "True"], "")
    assert eventually(lambda: is_gone(int(child[2])) and is_gone(int(parent[2])))


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_no_maxima_outlives_python(how):
    code = f"import bridge; m = bridge.Maxima(); print(m.pid, flush=True); m.eval({ENDLESS!r})"
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as process:
        wait_until_busy(pid := int(process.stdout.readline()))
        process.send_signal(how)
    assert eventually(lambda: is_gone(pid))


def test_ten_thousand_calls_leave_the_memory_flat(fresh):
    def after(first, last):
        for i in range(first, last):
            c = sp.Symbol(f"c{i % 50}", positive=True)
            assert fresh.call("integrate", c * x ** (i % 7), x) == c * x ** (i % 7 + 1) / (
                i % 7 + 1
            )
        return [psutil.Process(pid).memory_info().rss for pid in (fresh.pid, os.getpid())]

    before = after(0, 1000)
    assert all(now - then < 20e6 for now, then in zip(after(1000, 11_000), before))
