r"""LaTeX, written out in the text notation, whose rules then find what has two readings.

``\frac{u_x}{2}\cos^2 u`` becomes ``((u_{x})/(2)) cos^2 u``.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import NamedTuple

from bridge import limits
from bridge.errors import ParseError
from bridge.notation.syntax.nodes import two_readings
from bridge.notation.vocabulary import ELEMENTARY, LATEX_LETTERS, UPRIGHT

# What has no meaning of its own. A thin space stays, since it tells a product from an application.
_DECORATION = re.compile(
    r"""(?<!\\)%.* | \\(?:label|tag|[hv]space)\{[^{}]*\}
    | \\(?:begin|end)\{(?!cases)[A-Za-z]*\*?\}(?:\{[lcr]+\})?
    | \\(?:displaystyle|textstyle|nonumber|notag|limits|nolimits|[Bb]igg?[lr]?)(?![A-Za-z]) | \\!
    | \\q?quad\s*\([0-9][0-9.]*[a-z]?\)(?=\s*(?:\\\\|\\\]|\\end|\$|\Z))
    | ,(?=\s*(?:&\s*\\text|\\\\|\\q?quad\s*\([0-9]))
    | [.,;](?=(?:\s|\$|%.*|\\[]),;\ ]|\\nonumber|\\(?:label|end)\{[^{}]*\})*+\Z)""",
    re.VERBOSE,
)
_TOKEN = re.compile(
    r"""\\(?:operatorname|math(?:rm|it)|text(?:rm)?)\s*\{[^{}]*\} | \{\\rm\s[^{}]*\}
    | \\(?:begin|end)\{cases\} | \\(?:left|right)(?![A-Za-z])\s*(?:\\[A-Za-z]+|\\?.)
    | \\[A-Za-z]+ | \\. | \S""",
    re.VERBOSE | re.DOTALL,
)
_SPACES = {r"\,", r"\;", r"\:", "\\ ", "\\\n", "~", r"\quad", r"\qquad"}
_BREAKS = {"$", r"\[", r"\]", r"\(", r"\)", "\\\\"}
_SIGNS = {sign: sign for sign in "+-*/=<>,;:!"} | {
    **{r"\cdot": "*", r"\times": "*", r"\ast": "*", r"\div": "/", r"\neq": "!=", r"\ne": "!="},
    **{r"\leq": "<=", r"\le": "<=", r"\geq": ">=", r"\ge": ">=", r"\wedge": "&", r"\vee": "|"},
}
_CONSTANTS = {r"\pi": "%pi", r"\imath": "%i", r"\infty": "inf"}
_UPRIGHT_CONSTANTS = {"e": "%e", "i": "%i", r"\gamma": "%gamma", r"\phi": "%phi", "G": "%catalan"}
_CLOSERS = {"(": ")", "[": "]", r"\{": r"\}", "{": "}", "|": "|", r"\lvert": r"\rvert"}
_DOTS = {r"\dot": "t", r"\ddot": "tt", r"\dddot": "ttt"}
_LETTERS = re.compile("[A-Za-z]{1,20}")
# So many letters in a row, not counting the usual unknowns and variables, are prose.
_WORD = 4
# Between these signs, a translation holds the place in the LaTeX that it came from.
_PLACE = re.compile("\ue000([0-9]+)\ue001")


class Translation(NamedTuple):
    """``places`` pairs positions in ``text`` with those in the LaTeX."""

    text: str
    places: list[tuple[int, int]]


class _Token(NamedTuple):
    text: str
    start: int
    spaced: bool


def is_latex(text: str) -> bool:
    r"""Mathematica's ``\[Alpha]`` is no sign of LaTeX."""
    if "\\" not in text:
        bars = "*" not in text and re.search(r"\|\w[^|<>=]*\||\^\w_", text)
        return bool(bars) or text.lstrip().startswith("$")
    return bool(re.search(r"\\(?!\[[A-Z][A-Za-z]+\])[A-Za-z,;:!(\[{\\]", text))


def translated(latex: str) -> Translation:
    pieces = _PLACE.split(_Reader(latex).sequence(()))
    text, places = pieces[0], [(0, 0)]
    for place, piece in zip(pieces[1::2], pieces[2::2]):
        places.append((len(text), int(place)))
        text += piece
    return Translation(text, places)


def _bare(text: str) -> str:
    return _PLACE.sub("", text).replace(" ", "")


def _word(token: str) -> str | None:
    r"""The ``erf`` of ``\operatorname{erf}``."""
    match = re.fullmatch(r"(?:\\(?:operatorname|mathrm|text\w*)\s*\{|\{\\rm\s)(.*)\}", token)
    return match and match[1].strip().replace(r"\_", "_")


class _Reader:
    def __init__(self, latex: str) -> None:
        self._latex = latex
        blanked = _DECORATION.sub(lambda match: "\ue002" * len(match[0]), latex)
        self._tokens = [
            _Token(
                re.sub(r"(?<=left|ight)\s+", "", m[0]), m.start(), blanked[m.start() - 1].isspace()
            )
            for m in _TOKEN.finditer(blanked)
            if m[0] != "\ue002"
        ]
        self._tokens.append(_Token("", len(latex.rstrip()), spaced=False))
        self._at = self._depth = 0

    def _peek(self, ahead: int = 0) -> str:
        return self._tokens[min(self._at + ahead, len(self._tokens) - 1)].text

    def _take(self) -> str:
        if not self._peek():
            raise self._error("the formula ends too early")
        self._at += 1
        return self._peek(-1)

    def _accept(self, *texts: str) -> bool:
        found = self._peek() in texts
        self._at += found
        return found

    def _error(self, reason: str, back: int = 0) -> ParseError:
        return ParseError.at(reason, self._latex, self._tokens[self._at - back].start)

    def sequence(self, ends: Collection[str]) -> str:
        """All up to one of ``ends``. There, ``"d"`` is a differential, and ``")"`` any closer."""
        self._depth += 1
        limits.require("the depth of brackets", self._depth, limits.NESTING)
        text = ""
        while (token := self._peek()) and not self._ends(ends, first=not text):
            start = self._tokens[self._at].start
            if token in _SPACES or token == "&":
                self._take()
            elif token in _BREAKS:
                self._take()
                text += "\n" * bool(text)
            else:
                new_line = self._latex[:start].rstrip(" \t").endswith("\n") and not ends
                gap = "" if text.endswith("\n") or not text else "\n " if new_line else " "
                text += f"{gap}\ue000{start}\ue001{self._item()}"
        self._depth -= 1
        return text

    def _ends(self, ends: Collection[str], *, first: bool) -> bool:
        token = self._peek()
        if token == "d" or _word(token) == "d":
            follows = self._tokens[self._at + 1]
            return "d" in ends and (
                token != "d" or (_is_letter(follows.text) and not follows.spaced)
            )
        if token in ("|", "+", "-") and (first or self._peek(-1) in _SIGNS):
            return False
        closes = token.startswith(r"\right") or token in (")", "]", "}", r"\}")
        return token in ends or (closes and ")" in ends)

    def _item(self) -> str:
        token, word = self._peek(), _word(self._peek())
        if token in _SIGNS:
            return self._marked(self._take()) if token == "!" else _SIGNS[self._take()]
        if token.isdigit() or (token == "." and self._peek(1).isdigit()):
            digits = self._take()
            while self._peek().isdigit() or (self._peek() == "." and self._peek(1).isdigit()):
                digits += " " * self._tokens[self._at].spaced + self._take()
            return self._marked(digits)
        if token in _CONSTANTS or word in _UPRIGHT_CONSTANTS:
            self._take()
            return self._marked(_CONSTANTS.get(token) or _UPRIGHT_CONSTANTS[word or ""])
        if token == r"\partial" or (word == "D" and self._peek(1) == "_"):
            return self._partial()
        name = re.sub("^ar(?=[cst].*h$)(?!c...h)", "arc", word or token[1:])
        if name in ELEMENTARY and token != r"\sqrt":
            return self._elementary(name)
        if word in {symbol for symbol, _ in UPRIGHT} and self._peek(1) in ("_", r"\left(", "("):
            return self._special(word or "")
        if _is_letter(token) or word or token in _DOTS or token.startswith(r"\mathit"):
            return self._symbol()
        if token in _CLOSERS or token.startswith(r"\left"):
            return self._bracket()
        return self._marked(self._command(self._take()))

    def _command(self, token: str) -> str:
        if token in (r"\frac", r"\dfrac", r"\tfrac"):
            return self._fraction()
        if token == r"\sqrt" and self._peek() == "[":
            degree = self._enclosed()
            return f"(({self._argument()})^(1/({degree})))"
        if token in (r"\sqrt", r"\overline"):
            return f"{'sqrt' if token[1] == 's' else 'conjugate'}({self._argument()})"
        if token == r"\binom":
            return f"binomial({self._argument()}, {self._argument()})"
        if token in (r"\int", r"\sum"):
            return self._binder(token)
        if token == r"\begin{cases}":
            return self._cases()
        if token == r"\bar":
            advice = r"write \overline for the first, or use another letter"
            raise self._error(two_readings("a conjugate", "a name of its own", advice), 1)
        known = not re.fullmatch(r"\\[A-Za-z]+", token)
        raise self._error(f"unexpected {token!r}" if known else f"LaTeX's {token} is not read", 1)

    def _argument(self) -> str:
        """What is in braces, or else one token."""
        if self._peek() == "{":
            return self._enclosed()
        if self._peek().isdigit() or _is_letter(self._peek()):
            return self._take().lstrip("\\")
        return (
            _CONSTANTS[self._take()] if self._peek() in _CONSTANTS else self._command(self._take())
        )

    def _enclosed(self) -> str:
        opener = self._take()
        inner = self.sequence([")", _CLOSERS.get(opener, ")")])
        closer = self._take()
        if not (
            closer == _CLOSERS.get(opener) or (opener[:5], closer[:6]) == (r"\left", r"\right")
        ):
            raise self._error(f"{closer} does not close {opener}", 1)
        return inner

    def _bracket(self) -> str:
        opener, inner = self._peek(), self._enclosed()
        if opener == r"\left." and self._peek(-1) == r"\right|" and self._accept("_"):
            stacked = self._peek(1) == r"\substack" and self._take() and self._take()
            point = self._argument().replace("\n", ",")
            self._at += bool(stacked)
            return self._marked(f"at({inner}, [{point}])")
        if re.search(r"\||vert", opener) and opener != r"\left\|":
            return self._marked(f"abs({inner})")
        if opener.removeprefix(r"\left") not in (*_CLOSERS, "."):
            raise self._error(f"LaTeX's {opener} is not read", 1)
        if opener == "{" and re.fullmatch(r"∂(\^\d+)?/[^()]*", _bare(inner)):
            return inner  # An operator, whose operand follows.
        if opener == "{" and self._peek() == "_" and re.fullmatch(r"\w+_\{\w+\}", _bare(inner)):
            return self._marked(inner)  # {u_1}_x
        return self._marked(f"({inner})")

    def _subscript(self) -> str:
        if not self._accept("{"):
            return self._take().lstrip("\\")
        text = ""
        while (token := self._take()) != "}":
            if not (_is_letter(token) or _word(token) or token in (*_SPACES, *"0123456789+-,")):
                raise self._error(f"{token} is not read in a subscript", 1)
            text += "" if token in _SPACES else _word(token) or token.lstrip("\\")
        return text

    def _marks(self) -> tuple[str, str]:
        """The subscripts and primes that follow, and the exponent."""
        subscripts = primes = exponent = ""
        while (token := self._peek()) in ("_", "'", "^"):
            self._take()
            if token == "_":
                subscripts += f"_{{{self._subscript()}}}"
            elif token == "'" or self._accept(r"\prime"):
                primes += "'"
            elif self._peek(1) == r"\prime" and self._accept("{"):
                while self._accept(r"\prime"):
                    primes += "'"
                self._accept("}")
            elif exponent:
                raise self._error("this is a second exponent; add braces", 1)
            else:
                exponent = "*" if self._accept("*", r"\ast") else self._argument()
        return subscripts + primes, exponent

    def _raised(self, base: str, exponent: str) -> str:
        if _bare(exponent) == "*":
            return f"conjugate({base})"
        if re.fullmatch(r"\((?:[0-9,]+|[kmn])\)|iv", _bare(exponent)):
            advice = "write a subscript or primes, or leave the brackets out"
            raise self._error(two_readings("a derivative", "a power", advice), 1)
        whole = _bare(exponent).isdigit()
        return f"{base}^{exponent}" if whole else f"{base}^({exponent})" if exponent else base

    def _marked(self, base: str) -> str:
        marks, exponent = self._marks()
        return self._raised(base + marks, exponent)

    def _opens(self) -> bool:
        return self._peek().removeprefix(r"\left") in ("(", "[", r"\{")

    def _arguments(self) -> str:
        r"""What is in ``(...)``, ``{...}`` or ``{\left(...\right)}``."""
        if self._peek() == "{" and self._peek(1) in ("(", r"\left("):
            start = self._at
            self._take()
            inner = self._enclosed()
            if self._accept("}"):
                return inner
            self._at = start
        return self._enclosed()

    def _elementary(self, name: str) -> str:
        self._take()
        base = self._argument() if name == "log" and self._accept("_") else ""
        _, exponent = self._marks()
        if _bare(exponent).startswith("-"):
            raise self._error(two_readings(f"arc{name}", f"a power of {name}"), 1)
        if self._opens() or self._peek() == "{":
            value = f"{name}({self._arguments()})"
            value = f"({value}/log({base}))" if base else value
            return self._raised(value, exponent) if exponent else self._marked(value)
        if base:
            raise self._error("put the argument of this logarithm in brackets")
        return self._raised(name, exponent)

    def _special(self, symbol: str) -> str:
        self._take()
        indices = [self._argument()] if self._accept("_") else []
        if (symbol, len(indices)) not in UPRIGHT or not self._opens():
            raise self._error(f"{symbol} is not read in this form", 1)
        arguments = ", ".join([*indices, self._enclosed()])
        return self._marked(f"{UPRIGHT[symbol, len(indices)].__name__}({arguments})")

    def _symbol(self) -> str:
        token = self._take()
        letters = _LETTERS.match(self._latex, self._tokens[self._at - 1].start)
        if run := letters and re.match("(?:arc)?(?:sin|cos|tan|exp|log|ln|sqrt)", letters[0]):
            raise self._error(two_readings(rf"\{run[0]}", "a product of letters"), 1)
        if letters and len(set(letters[0]) - set("uvwxt")) >= _WORD:
            raise self._error("this is a word, or put spaces between the factors", 1)
        if token in _DOTS:
            name, dots = _bare(self._argument()), f"_{{{_DOTS[token]}}}"
        else:
            name, dots = _word(token) or re.sub(r"^\\mathit|[\\{}\s]", "", token), ""
        marks, exponent = self._marks()
        name += marks.rstrip("'") + dots + "'" * marks.count("'")
        follows = self._tokens[self._at]
        if re.fullmatch(r"D_\{\w+\}", name) and self._opens():
            return self._raised(name, exponent)
        if token == r"\Delta" and not marks and (self._opens() or _is_letter(follows.text)):
            advice = r"write the operator out, or the parameter as {\Delta}"
            raise self._error(two_readings("an operator", "a parameter", advice), 1)
        braced = self._peek() == "{" and self._peek(1) in ("(", r"\left(")
        if braced or (self._opens() and not exponent and self._is_applied(name, token)):
            name = "user_gamma" if name == "gamma" else name
            applied = f"{name}({self._arguments()})"
            return self._raised(applied, exponent) if exponent else self._marked(applied)
        # In brackets, E^2 is no exponential, and two long names are no words.
        alone = name == "E" or (token[0] == "\\" and token[-1] == "}" and name.isalpha())
        text = self._raised(f"(1*{name})" if alone else name, exponent)
        return text + " *" * (self._opens() and not self._after_a_function())

    def _after_a_function(self) -> bool:
        r"""Whether a product's end would also end the argument of ``\sin``, or a denominator."""
        before = [token.text for token in self._tokens[max(self._at - 6, 0) : self._at]]
        return any(text[1:] in ELEMENTARY or text in ("/", r"\partial") for text in before)

    def _is_applied(self, name: str, token: str) -> bool:
        """Whether the bracket after ``name`` holds its arguments, and is no factor."""
        start, spaced = self._at, self._tokens[self._at].spaced
        inner = _bare(self._enclosed())
        self._at = start
        while re.search(r"[({][^(){}]*[)}]", inner):
            inner = re.sub(r"[({][^(){}]*[)}]", "@", inner)
        if re.fullmatch(r"[JY]_\{\w+\}|Gamma", name) and not spaced:
            advice = rf"write \operatorname{{{token}}} for the first, or {token}{{(...)}}"
            raise self._error(two_readings("a special function", "an arbitrary one", advice), 1)
        if "," in inner or name[-1] == "'" or (_word(token) and token[1] == "o"):
            return not (spaced and name[0] in "uvw" and name[-1] == "'" and len(inner) > 1)
        advice = rf"write {token}\,(...) for the product, or {token}{{(...)}} for the function"
        if not re.search("[-+]", inner[1:]):
            if (
                not spaced
                and re.search("_@", inner)
                and "_" not in name
                and token[1:] in LATEX_LETTERS
            ):
                raise self._error(two_readings(f"the function {name}", "a product", advice), 1)
            return not spaced or bool(re.fullmatch(r"(?![eE]$)\w+", inner))
        if spaced or name in ("x", "y", "z", "t") or re.search(r"_\{([0-9]*[xyzt]|n[-+}])", name):
            return False
        if re.fullmatch(r"[mn][-+][0-9]+", inner) or name in ("u", "v", "w"):
            return not re.search("[uvw@]", inner)
        raise self._error(two_readings(f"the function {name}", "a product", advice), 1)

    def _partial(self) -> str:
        self._take()
        marks, exponent = self._marks()
        return f"∂{marks}^{_bare(exponent)}" if exponent else f"∂{marks}"

    def _fraction(self) -> str:
        above, below = self._argument(), self._argument()
        if all(_bare(part).startswith("delta") for part in (above, below)):
            raise self._error("a variational derivative is not read; euler computes one", 1)
        sign = r"(?:∂|\(1\*d\)|d(?![a-z]))"
        top = re.fullmatch(rf"{sign}(\^[0-9]+)?\*?(.*)", _PLACE.sub("", above), re.DOTALL)
        bottom = _PLACE.sub("", below).replace("*", "")
        if not (top and re.fullmatch(rf"(?: ?{sign} +\w+(?:_\{{\w*\}})?(?:\^[0-9]+)? *)+", bottom)):
            return f"(({above})/({below}))"
        bottom = re.sub(rf"(?<!\w){sign}", "∂", bottom)
        operand = top[2].strip(" *")
        return f"(∂{top[1] or ''}({operand})/{bottom})" if operand else f"∂{top[1] or ''}/{bottom}"

    def _binder(self, token: str) -> str:
        ends = {"_": "", "^": ""}
        while self._peek() in ends:
            mark = self._take()
            ends[mark] = self._argument()
        if token == r"\sum":
            body = self.sequence([")", "+", "-", "=", ",", "&", "\\\\"])
            if roots := re.fullmatch(r"(.*):(.*)= *0", _PLACE.sub("", ends["_"])):
                return f"RootSum({roots[2]}, Lambda({roots[1]}, {body}))"
            return f"Sum({body}, ({ends['_'].replace('=', ',')}, {ends['^']}))"
        body = self.sequence([")", "d"]) or "1"
        if self._peek() != "d" and _word(self._peek()) != "d":
            raise self._error(r"this integral has no differential, such as \,ds")
        self._take()
        variable = self._argument() + self._marks()[0]
        return f"Integral({body}, ({', '.join(filter(None, [variable, *ends.values()]))}))"

    def _cases(self) -> str:
        rows = []
        while not self._accept(r"\end{cases}"):
            value = self.sequence(["&", r"\end{cases}"])
            self._accept("&")
            otherwise = _word(self._peek()) in ("otherwise", "else")
            self._at += otherwise or _word(self._peek()) in ("for", "if")
            condition = self.sequence(["\\\\", r"\end{cases}"])
            rows.append(f"({value}, {'True' if otherwise else condition})")
            if self._peek() != r"\end{cases}":
                self._take()
        return f"Piecewise({', '.join(rows)})"


def _is_letter(token: str) -> bool:
    return token[1:] in LATEX_LETTERS if token.startswith("\\") else token.isalpha()
