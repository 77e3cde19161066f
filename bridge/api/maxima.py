"""A Maxima session of the caller's own, and translation to Maxima."""

from __future__ import annotations

import re
from collections.abc import Sequence

import sympy as sp

from bridge import deadline
from bridge.api.problem import Problem, inferred, run
from bridge.engines.maxima import encode
from bridge.engines.maxima.decode import Value, decode
from bridge.engines.maxima.encode import Encoder
from bridge.engines.maxima.session import Session
from bridge.errors import UnsupportedError

_STRINGS_AND_COMMENTS = re.compile(r'"(?:[^"\\]|\\.)*"|\\.|(/\*.*?\*/)', re.DOTALL)


class Maxima(Session):
    """A Maxima session, started on first use and safe to share between threads.

    ``timeout`` is the limit in seconds for each call. After a timeout, an interrupt or a crash
    the next call starts a new process, without the definitions made in the old one.

    >>> from sympy import symbols
    >>> x = symbols("x")
    >>> with Maxima() as maxima:
    ...     maxima.call("factor", x**2 - 1), maxima.eval("integrate(cos(x), x)")
    ((x - 1)*(x + 1), sin(x))
    """

    def eval(self, code: str, *, timeout: float | None = None) -> Value:
        """Run your own Maxima statements.

        This runs whatever it is given, ``system(...)`` included: never pass it untrusted text.

        Parameters
        ----------
        code : str
            Statements, apart at ``;`` or ``$``.
        timeout : float, optional
            Seconds for this call, in the place of the session's limit.

        Returns
        -------
        SymPy object, list, str or None
            The last statement's value. A definition has none.

        Raises
        ------
        MaximaError
            If Maxima reports an error, asks a question, runs out of time, or dies.
        UnsupportedError
            If something has no translation. The message names it.

        Examples
        --------
        >>> with Maxima() as maxima:
        ...     maxima.eval("h(z) := z^2 - 1$ factor(h(y))")
        (y - 1)*(y + 1)
        """
        if not isinstance(code, str):
            raise UnsupportedError("eval takes Maxima code as a string; call takes SymPy objects")
        bare = _STRINGS_AND_COMMENTS.sub(lambda match: " " if match[1] else "_", code).rstrip()
        if not bare:
            raise UnsupportedError("there is no Maxima code to evaluate")
        tree = self._request(code if bare[-1] in ";$" else code + "$", timeout=timeout)
        self._has_definitions = True
        return deadline.within(timeout or self.timeout, lambda: decode(tree))

    def call(self, name: str, *args: object, timeout: float | None = None) -> Value:
        """Apply a Maxima function to SymPy arguments, under their assumptions.

        Parameters
        ----------
        name : str
            The function's name in Maxima.
        *args : SymPy objects, lists, or str
            A string is read in the text notation.
        timeout : float, optional
            Seconds for this call, in the place of the session's limit.

        Returns
        -------
        SymPy object, list, str or None
            The value, in your own symbols.

        Raises
        ------
        MaximaError
            If Maxima reports an error, asks a question, runs out of time, or dies.
        UnsupportedError
            If something has no translation. The message names it.

        Examples
        --------
        >>> with Maxima() as maxima:
        ...     maxima.call("integrate", "x*exp(x)", "x")
        (x - 1)*exp(x)
        """
        if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z_%][A-Za-z0-9_%]*", name):
            raise UnsupportedError(f"{name!r} is not the name of a Maxima function")
        encoder = Encoder(generated=True)
        encoded = ",".join(map(encoder.encode, _with_texts_read(args)))
        code = encoder.under_assumptions(f"{name}({encoded})")
        tree = self._request(code + "$", timeout=timeout, rename=encoder.restore_names)
        return deadline.within(timeout or self.timeout, lambda: decode(tree, encoder.originals))


def _with_texts_read(values: Sequence[object]) -> list[object]:
    """``values`` with each string read in the notation, in the symbols of the others."""
    texts = [value for value in values if isinstance(value, str) and value not in encode.KEYWORDS]
    if not texts:
        return list(values)
    items = [*texts, *(value for value in values if isinstance(value, sp.Expr))]
    read = dict(zip(texts, run(None, lambda: Problem(items, inferred(texts)).values)))
    return [read.get(value, value) if isinstance(value, str) else value for value in values]


def to_maxima(expression: object) -> str:
    """Write an expression as Maxima code. No Maxima runs.

    Parameters
    ----------
    expression : SymPy object, list, or str
        An expression, equation, list or matrix, or text in the notation.

    Returns
    -------
    str
        A name that means something to Maxima gets the prefix ``user_``.

    Raises
    ------
    UnsupportedError
        If something has no translation. The message names it.

    Examples
    --------
    >>> to_maxima("u_x^2*cos(u)")
    "'diff(u(x),x,1)^2*cos(u(x))"
    """
    return encode.to_maxima(*_with_texts_read([expression]))
