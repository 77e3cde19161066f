"""Where Maxima and our own Maxima-side files are."""

from __future__ import annotations

import importlib.util
import os
import shutil
from dataclasses import dataclass, field
from pathlib import Path

from bridge.errors import MaximaNotFound

HOW_TO_GET = (
    "install this package with its [maxima] extra (pip install passagemath-maxima), "
    "or the system's Maxima (apt-get install maxima maxima-share)"
)


@dataclass(frozen=True)
class Installation:
    executable: str
    origin: str
    environment: dict[str, str] = field(default_factory=dict)


def lisp_directory() -> Path:
    """``maxima_lisp``: beside the package in a checkout, inside it in a wheel."""
    package = Path(__file__).resolve().parents[2]
    inside = package / "maxima_lisp"
    return inside if inside.is_dir() else package.parent / "maxima_lisp"


def embedded_executable() -> str | None:
    """The Maxima of the ``[maxima]`` extra, found without importing Sage."""
    spec = importlib.util.find_spec("sage_wheels")
    for root in (spec.submodule_search_locations or []) if spec else []:
        if found := shutil.which(os.path.join(root, "bin", "maxima")):
            return found
    return None


def find_maxima(executable: str | os.PathLike[str] | None = None) -> Installation:
    """Look at ``executable``, ``HOMOTOPY_MAXIMA``, ``PATH`` and the extra, in that order."""
    named = (executable, "the argument"), (os.environ.get("HOMOTOPY_MAXIMA"), "HOMOTOPY_MAXIMA")
    for name, origin in named:
        if name:
            found = shutil.which(os.path.expanduser(name))
            if not found:
                raise MaximaNotFound(
                    f"{origin} names {os.fspath(name)!r} as Maxima, and that is not an "
                    f"executable file; correct it, or {HOW_TO_GET}"
                )
            return _installation(found, origin)
    if found := shutil.which("maxima"):
        return _installation(found, "PATH")
    if found := embedded_executable():
        return _installation(found, "the [maxima] extra")
    raise MaximaNotFound(f"Maxima was not found; {HOW_TO_GET}")


def _installation(executable: str, origin: str) -> Installation:
    executable = os.path.abspath(executable)
    root = Path(executable).resolve().parent.parent
    environment = {}
    if root.name == "sage_wheels":
        # The wheel's script knows only the folder in which it was built.
        environment["MAXIMA_PREFIX"] = str(root)
        for directory in root.glob("lib/ecl-*"):
            environment["ECLDIR"] = f"{directory}/"
    return Installation(executable, origin, environment)
