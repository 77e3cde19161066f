"""Maxima works wherever it, the package and the user's folders are, and leaves nothing behind."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import bridge
from bridge.engines.maxima.find import find_maxima, lisp_directory
from tests.support import eventually, python

# Lisp can name the first through a symbolic link, and the others not at all.
LINKED = "josé 日本 [a]{b,c} '\"$x;"
UNNAMEABLE = "é [a]?*\\b"
NOT_UTF8 = os.fsdecode(b"jos\xe9")

WORK = """
import os, bridge
assert bridge.__file__.startswith(os.getcwd())
with bridge.Maxima() as maxima:
    print(maxima.eval("[trigsimp(sin(x)^2 + cos(x)^2), nusum(k, k, 1, n)]"))
    print(bridge.explain("u_x*cos(u)", "x", engine=maxima).result)
    print(os.path.dirname(maxima.eval("maxima_tempdir")))
"""


def link_or_copy(source, target):
    try:
        os.link(source, target)
    except OSError:
        shutil.copy2(source, target)


def install(folder):
    """Put the package in ``folder``, and Maxima too if it can be moved. Returns that Maxima."""
    shutil.copytree(Path(bridge.__file__).parent, folder / "bridge")
    shutil.copytree(lisp_directory(), folder / "bridge/maxima_lisp", dirs_exist_ok=True)
    found = find_maxima()
    if "MAXIMA_PREFIX" not in found.environment:
        return found.executable
    wheel = Path(found.environment["MAXIMA_PREFIX"])
    for part in (wheel, wheel.with_name("passagemath_ecl.libs")):
        shutil.copytree(part, folder / part.name, copy_function=link_or_copy)
    return str(folder / wheel.name / "bin/maxima")


@pytest.mark.parametrize(
    ("name", "locale"),
    [("josé", "C.UTF-8"), (LINKED, "C"), (UNNAMEABLE, "C"), (NOT_UTF8, "C")],
    ids=["accent", "punctuation", "wildcards", "bytes"],
)
def test_everything_in_an_awkward_folder(tmp_path, name, locale):
    try:
        (folder := tmp_path / name).mkdir()
    except OSError:
        pytest.skip("this file system does not allow the name")
    environment = dict.fromkeys(["HOME", "TMPDIR", "PYTHONPATH"], str(folder))
    environment |= {"LANG": locale, "LC_ALL": locale, "HOMOTOPY_MAXIMA": install(folder)}
    before = set(os.listdir(folder))
    done = subprocess.run(
        [sys.executable, "-W", "error", "-c", WORK],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    assert done.stderr == ""
    *results, stand_ins = done.stdout.splitlines()
    assert results == ["[1, n*(n + 1)/2]", "sin(u(x))"]
    assert "homotopy-" in stand_ins and not os.path.exists(stand_ins)
    assert os.listdir(tmp_path) == [name] and set(os.listdir(folder)) - before <= {".maxima"}
    shutil.rmtree(folder)


def test_the_users_own_packages_are_found(tmp_path, monkeypatch):
    (tmp_path / "josé/.maxima").mkdir(parents=True)
    (tmp_path / "josé/.maxima/mine.mac").write_text("mine: 42$")
    monkeypatch.setenv("HOME", str(tmp_path / "josé"))
    with bridge.Maxima() as session:
        assert session.eval('load("mine")$ mine') == 42
    assert (tmp_path / "josé/.maxima/mine.mac").exists()


@pytest.mark.parametrize("name", ["josé", LINKED, UNNAMEABLE], ids=["accent", "linked", "wild"])
def test_the_line_that_doctor_prints_loads_the_package(run, tmp_path, monkeypatch, name):
    shutil.copytree(lisp_directory(), tmp_path / name)
    monkeypatch.setattr("bridge.cli.doctor.lisp_directory", lambda: tmp_path / name)
    line = run("doctor").out.partition("in plain Maxima:")[2].strip()
    found = find_maxima()
    done = subprocess.run(
        [found.executable, "--very-quiet"],
        input=f'{line}\nprint("value", euler_operator(u(x)^2, u(x), x)/u(x))$\n'.encode(),
        env=os.environ | found.environment,
        capture_output=True,
    )
    assert b"value 2" in done.stdout


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    """Where the stand-in for an awkward HOME goes."""
    for variable, name in ("HOME", "josé"), ("TMPDIR", "temporary"):
        (tmp_path / name).mkdir()
        monkeypatch.setenv(variable, str(tmp_path / name))
    return tmp_path / "temporary"


def test_a_fork_keeps_the_stand_ins_and_a_kill_removes_them(temporary):
    done = python("""
import os, signal, sys, bridge
session = bridge.Maxima()
session.pid
if (child := os.fork()) == 0:
    sys.exit()
os.waitpid(child, 0)
print(len(os.listdir(os.environ["TMPDIR"])), flush=True)
os.kill(os.getpid(), signal.SIGKILL)
""")
    assert (done.stdout, done.stderr, done.returncode) == ("1\n", "", -signal.SIGKILL)
    assert eventually(lambda: not os.listdir(temporary))


def test_a_failed_start_removes_the_stand_ins(temporary, tmp_path):
    (program := tmp_path / "maxima").write_text("#!/no/such/shell\n")
    program.chmod(0o755)
    with pytest.raises(bridge.MaximaError, match="cannot start"):
        bridge.Maxima(program).eval("1")
    assert not os.listdir(temporary)
