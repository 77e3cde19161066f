"""Users' names as Maxima names that mean nothing to Maxima, and back."""

from __future__ import annotations

import re
from functools import cache
from importlib.resources import files

_PREFIX = "user_"
_PLAIN = re.compile(r"[A-Za-zα-ωΑ-Ω][A-Za-z0-9_α-ωΑ-Ω]*")
# The constants that ode2, solve and to_poly_solve make up: %c, %k1, %r2. Not %e, %i or a label.
MADE_UP = re.compile(r"%[a-dfghj-np-su-z][0-9]*")
# The name of a function with whole subscripts, such as u[1].
NUMBERED = re.compile(r"([^][]+)(\[-?[0-9]+(?:,-?[0-9]+)*\])")
# The name of a function whose first arguments are its subscripts: u[,](i, j, x) is u[i,j](x).
SLOTTED = re.compile(r"([^][]+)\[(,*)\]")
_ESCAPED = re.compile(_PREFIX + r"((?:[A-Za-z0-9]|__|_[0-9a-f]{1,5}_)*)")


@cache
def reserved(*, applied: bool) -> frozenset[str]:
    """Names that Maxima would evaluate or parse specially: as a function, or as a variable."""
    sections = files(__package__).joinpath("reserved.txt").read_text().split("\n\n")
    return frozenset(sections[2 if applied else 1].split())


def escape(name: str, *, applied: bool = False) -> str:
    """``name`` itself where that is safe; otherwise ``user_`` and an encoding of it.

    >>> escape("gamma"), escape("numer"), escape("system", applied=True), escape("x$y")
    ('gamma', 'user_numer', 'user_system', 'user_x_24_y')
    """
    if MADE_UP.fullmatch(name) and not applied:
        return name
    if (
        _PLAIN.fullmatch(name)
        and not name.startswith(_PREFIX)
        and name not in reserved(applied=applied)
    ):
        return name
    return _encoded(name)


def _encoded(name: str) -> str:
    return _PREFIX + re.sub("[^A-Za-z0-9]", _escape_character, name)


def _escape_character(match: re.Match[str]) -> str:
    return "__" if match[0] == "_" else f"_{ord(match[0]):x}_"


def unescape(name: str, *, applied: bool = False) -> str:
    """The inverse of `escape`. A name that `escape` cannot have written stays as it is."""
    if match := _ESCAPED.fullmatch(name):
        original = re.sub("_([0-9a-f]*)_", lambda m: chr(int(m[1] or "5f", 16)), match[1])
        # Stored output may spell %c as user__25_c.
        special = original.startswith("%") or escape(original, applied=applied) != original
        if original and special and _encoded(original) == name:
            return original
    return name
