"""The errors and the one warning that the package raises."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Iterable

    import sympy as sp
# One line of a terminal.
_BRIEF_LENGTH = 80


class BridgeError(Exception):
    """Base of every error raised by this package."""


class NotExactError(BridgeError):
    """The expression is not a total derivative, difference or divergence.

    ``euler`` maps each unknown to its Euler expression. ``reference`` is true if the reference
    check found a witness.
    """

    reference = False

    def __init__(self, message: str, euler: dict[sp.Expr, sp.Expr] | None = None) -> None:
        super().__init__(message)
        self.euler = euler or {}


class NotVariationalError(NotExactError):
    """The equations are the Euler expressions of no Lagrangian.

    ``conditions`` are the expressions that Helmholtz's test needs to be zero, and that are not.
    """

    def __init__(self, message: str, conditions: Iterable[sp.Expr] = ()) -> None:
        super().__init__(message)
        self.conditions = tuple(conditions)


class ParseError(BridgeError):
    """The text cannot be read. ``line`` and ``column`` count from 1."""

    _CONTEXT = 40

    def __init__(self, reason: str, line: int = 1, column: int = 1, excerpt: str = "") -> None:
        super().__init__(reason, line, column, excerpt)
        self.reason, self.line, self.column, self.excerpt = reason, line, column, excerpt

    @classmethod
    def at(cls, reason: str, text: str, position: int) -> ParseError:
        """The error for offset ``position`` of ``text``, with a caret under the place."""
        start = text.rfind("\n", 0, position) + 1
        left = max(start, position - cls._CONTEXT)
        shown = text[left : position + cls._CONTEXT].split("\n")[0]
        shown = "".join(c if c.isprintable() else " " for c in shown)
        excerpt = f"  {shown}\n  {' ' * (position - left)}^"
        return cls(reason, text.count("\n", 0, position) + 1, position - start + 1, excerpt)

    def __str__(self) -> str:
        return f"line {self.line}, column {self.column}: {self.reason}\n{self.excerpt}".rstrip()


class LimitError(BridgeError):
    """The input, or what it expands to, is past a stated limit."""


class UnsupportedError(BridgeError):
    """The input is outside what the package handles."""


class VerificationError(BridgeError):
    """An answer failed the check, and was withheld."""


class MaximaError(BridgeError):
    """Maxima reported an error, or died."""


class MaximaNotFound(MaximaError):
    """No Maxima is installed, or the one named does not exist."""


class MaximaTimeout(MaximaError):
    """The time limit passed, whether Maxima or Python was working at that moment."""


class MaximaQuestion(MaximaError):
    """Maxima stopped to ask something. ``question`` holds its words."""

    def __init__(self, message: str, question: str = "") -> None:
        super().__init__(message)
        self.question = question


class BridgeWarning(UserWarning):
    """A notice: the result stands, and the user should know how it came about."""


def exit_status(error: BaseException) -> int:
    """The command's exit status for ``error``."""
    if isinstance(error, NotExactError):
        return 1
    return 2 if isinstance(error, ParseError | LimitError | UnsupportedError) else 3


def as_bridge_error(error: Exception) -> BridgeError:
    """For the places that must report every fault and go on."""
    if isinstance(error, BridgeError):
        return error
    return BridgeError(f"unexpected {type(error).__name__}: {str(error)[:300]}")


def brief(value: object) -> str:
    """``value`` as text that fits in a message."""
    text = str(value)
    return text if len(text) <= _BRIEF_LENGTH else text[: _BRIEF_LENGTH - 3] + "..."
