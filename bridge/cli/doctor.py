"""``homotopy doctor``: what is installed, and whether the paper's example runs."""

from __future__ import annotations

import platform
import re
from importlib.metadata import version

import bridge
from bridge.cli.output import emit, emit_json
from bridge.engines.maxima.find import find_maxima, lisp_directory
from bridge.engines.maxima.translation.encode import to_maxima
from bridge.errors import BridgeError

_EXAMPLE = "2*u_x*u_xx*cos(u) - u_x^3*sin(u)"
# GCL or ECL takes these for a pattern, and its load(...) has no way to escape them.
_WILDCARDS = re.compile(r"[*?\[{\\]")
_OPEN_LITERALLY = (
    "#+gcl (si::open-int f :input 'character nil nil t :error :default) "
    '#+ecl (ext:run-program "cat" (list f) :wait nil) #-(or gcl ecl) (open f)'
)


def examine(executable: str | None, *, as_json: bool) -> int:
    """Returns 3 if Maxima is missing or does not work."""
    report: dict[str, str] = {"homotopy-bridge": bridge.__version__}
    report["Python"] = platform.python_version()
    report |= {name: version(name) for name in ("sympy", "python-flint", "pexpect", "lark")}
    status = 0
    try:
        found = find_maxima(executable)
        with bridge.Maxima(found.executable) as session:
            report["Maxima"] = f"{session.version}, {found.executable}, from {found.origin}"
            steps = bridge.explain(_EXAMPLE, "x", engine=session, path="ray")
            report["the paper's example"] = f"ok through {steps.engine}, check {steps.check}"
            try:
                session.eval("trigsimp(sin(x)^2 + cos(x)^2)")
                report["share library"] = "ok"
            except BridgeError:
                report["share library"] = "missing, so answers may be longer; install maxima-share"
    except BridgeError as error:
        report["problem"], status = str(error), 3
        steps = bridge.explain(_EXAMPLE, "x", engine="sympy")
        report["the paper's example"] = f"ok through {steps.engine}, check {steps.check}"
    report["in plain Maxima"] = _load_line(str(lisp_directory() / "homotopy.mac"))
    if as_json:
        emit_json({"status": "error" if status else "ok"} | report)
    else:
        emit("\n".join(f"{name + ':':<21}{value}" for name, value in report.items()))
    return status


def _load_line(path: str) -> str:
    """What to type into plain Maxima to load ``path``."""
    quoted = to_maxima(path)  # Lisp quotes a string as Maxima does.
    if _WILDCARDS.search(path):
        return f":lisp (let ((f {quoted})) ($batchload {_OPEN_LITERALLY}))"
    return f"load({quoted})$"
