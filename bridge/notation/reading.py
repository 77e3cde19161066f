"""Reading the texts of one problem together, so that a name means the same in all of them."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from copy import copy

import sympy as sp
from sympy.core.function import AppliedUndef

from bridge.jet.space import USUAL_UNKNOWNS
from bridge.notation.builder import Builder
from bridge.notation.names import Example, Names, function_of, spell
from bridge.notation.operators import Parsed
from bridge.notation.run_together import factors_of, taken_apart
from bridge.notation.source import Source, in_one_system
from bridge.notation.syntax.nodes import Node
from bridge.notation.vocabulary import DERIVATIVES, GREEK, OPERATORS, USUAL_VARIABLES

_NAMED = ("name", "call", "index")


def read_texts(
    texts: Sequence[str],
    variables: Sequence[sp.Symbol],
    *,
    shifted: Sequence[sp.Symbol],
    unknowns: Collection[str] | None = None,
    examples: Sequence[Example] = (),
    functions: Collection[str] = (),
    raw: bool = False,
) -> list[Parsed]:
    """The names in ``functions`` are functions, even where the texts do not show it."""
    sources = in_one_system(list(map(Source.of, texts)))
    sources = _with_unknowns_apart(sources, unknowns, examples)
    names = Names(sources, variables, shifted=shifted, unknowns=unknowns, examples=examples)
    names.functions |= set(functions)
    return [Builder(source, names, raw=raw).whole() for source in sources]


def _with_unknowns_apart(
    sources: list[Source], unknowns: Collection[str] | None, examples: Sequence[Example]
) -> list[Source]:
    written = {name for source in sources for name in source.names}
    marked = {name[0] for name in written if re.match(r".(_\{?[0-9]*[xyztn]|')", name)}
    known = USUAL_UNKNOWNS | marked if unknowns is None else set(unknowns)
    given = [e for e in examples if isinstance(e, sp.Basic)]
    known |= {f.name for e in given for f in e.atoms(AppliedUndef, sp.Symbol) if f.name[1:]}
    result = []
    for source in sources:
        shifted = "_n(" in source.plain or "}(" in source.plain
        if not source.system and (shifted or any(factors_of(name, known) for name in source.names)):
            tree, source = taken_apart(source.tree, known), copy(source)
            source.tree = tree
        result.append(source)
    return result


def statements(text: str) -> list[Source]:
    """Equations or terms, apart at ``;``, ``$``, ``,`` or a line with a new ``=``."""
    source = Source.of(text)
    plain = re.sub(r"#[^\n]*|/\*.*?\*/|\(\*.*?\*\)", " ", source.plain, flags=re.DOTALL)
    parts, start, depth = [], 0, 0
    for match in re.finditer(r"[][(){};$,]|\n(?=[^\n=]*\w[^\n=]*=)", plain):
        depth += (match[0] in "([{") - (match[0] in ")]}")
        wrapped = match[0] == "\n" and "=" not in plain[start : match.start()]
        if not depth and match[0] in ";$,\n" and not wrapped:
            parts.append(plain[start : match.start()])
            start = match.end()
    parts = [part for part in [*parts, plain[start:]] if part.strip()]
    return list(map(source.part, parts)) if len(parts) > 1 else [source]


def variables_in(texts: Sequence[str], lattice: str) -> tuple[list[str], bool]:
    """The usual variables that unknowns depend on, and whether any is shifted in ``lattice``.

    ``lattice`` is among those variables if it is differentiated in.
    """
    found: set[str] = set()
    shifted = False
    nodes = (node for text in texts for node in Source.of(text).tree.walk())
    for text, arguments in {_shape(node) for node in nodes if node.kind in _NAMED}:
        name = text.lstrip("'")
        if name in DERIVATIVES:
            found.update(argument for argument, _ in arguments)
        elif name not in OPERATORS:
            spelling = spell(name, (), "_" if lattice in USUAL_VARIABLES else lattice)
            found.update(letter for letter, _ in spelling.orders)
            if spelling.base in USUAL_UNKNOWNS:
                found.update(argument for argument, _ in arguments if argument != lattice)
            applied = (lattice, True) in arguments or (lattice == "n" and ("n", False) in arguments)
            shifted |= applied or bool(spelling.shift) or (spelling.shift == 0 and lattice == "n")
    return [x for x in dict.fromkeys([*USUAL_VARIABLES, lattice]) if x in found], shifted


def lattice_variables(texts: Sequence[str]) -> tuple[list[str], list[str]]:
    """The variables of the shifted functions, as first written, and those among them in which one
    function has two places. The usual continuous variables count only if they are shifted."""
    places: dict[tuple[str, str], set[str]] = {}
    for node in (node for text in texts for node in Source.of(text).tree.walk()):
        if node.kind in _NAMED and node.text.lstrip("'") not in OPERATORS and not function_of(node):
            for variable, shift in _places(node):
                places.setdefault((re.split("[_']", node.text)[0], variable), set()).add(shift)
    moving = [
        key for key, shifts in places.items() if len(shifts) > 1 and _is_a_grid(key[0], places)
    ]
    shifted = {x for (_, x), shifts in places.items() if shifts != {""}}
    functions = {name for name, x in places if x in shifted} - {x for _, x in places}
    found = (x for name, x in places if name in functions and x not in USUAL_UNKNOWNS)
    listed = [x for x in dict.fromkeys(found) if x in shifted or x not in USUAL_VARIABLES]
    return listed, [x for x in listed if any(x == y for _, y in moving)]


def _is_a_grid(name: str, places: Collection[tuple[str, str]]) -> bool:
    """Whether a function looks like an unknown on a lattice in several variables."""
    own = {x for other, x in places if other == name}
    return len(own) > 1 and (name in USUAL_UNKNOWNS or own <= {*"ijklmn", *USUAL_VARIABLES})


def _places(node: Node) -> list[tuple[str, str]]:
    """Each argument or subscript and its shift, if all are names with whole shifts."""
    if subscript := re.search(r"_\{([^{}]*,[^{}]*)\}", node.text):
        parts = [
            re.fullmatch(r"([a-z])([+-][0-9]+)?", p.strip())
            for p in subscript[1].replace(" ", "").split(",")
        ]
        return [(p[1], p[2] or "") for p in parts if p] if all(parts) else []
    found = []
    for child in node.children:
        terms = child.children if child.kind == "sum" else [child]
        names = [term.text for term in terms if term.kind == "name"]
        numbers = [term.text for term in terms if term.kind == "number"]
        if len(names) != 1 or len(numbers) != len(terms) - 1 or "_" in names[0]:
            return []
        found.append((names[0], child.text + "".join(numbers) if numbers else ""))
    return found


def ordinary_variable(texts: Sequence[str]) -> str | None:
    """The variable of ``texts``, if they are ordinary differential equations.

    A bare prime is a derivative in ``t``; or in ``x``, if that is the only one of the two there.
    """
    used, shifted = variables_in(texts, "n")
    nodes = [node for text in texts for node in Source.of(text).tree.walk()]
    spelled = [(node, spell(node.text, (), "n")) for node in nodes if node.kind in _NAMED]
    primed = {s.base for node, s in spelled if s.primes and node.kind == "name"}
    calls = [(s.base, node.children) for node, s in spelled if s.primes and node.kind != "name"]
    functions = primed | {s.base for _, s in spelled if s.orders} | {name for name, _ in calls}
    at = {args[0].text for _, args in calls if len(args) == 1} - functions
    if shifted or len(variables := {*used, *at.intersection(USUAL_VARIABLES)} - functions) > 1:
        return None
    marked = (s.orders or (s.base in DERIVATIVES and variables) for _, s in spelled)
    if primed and "x" not in primed and any(marked):
        return None  # As in u_t = u''.
    if variables or not primed:
        return min(variables, default=None)
    bare = {s.base for _, s in spelled} - functions
    return "x" if "x" in bare and "t" not in bare else "t"


def _shape(node: Node) -> tuple[str, tuple[tuple[str, bool], ...]]:
    """A name, the names that it is applied to, and for each whether it is shifted."""
    if function_of(node):
        return "", ()
    arguments = []
    for child in node.children[node.text.lstrip("'") in OPERATORS :]:
        if child.kind == "sum":
            names = [term.text for term in child.children if term.kind != "number"]
            arguments += [(names[0], True)] if len(names) == 1 else []
        else:
            arguments.append(((child.children[0] if child.kind == "group" else child).text, False))
    return node.text, tuple(arguments)


def refuse_a_title(text: str) -> None:
    """A line of a file that is one word is a heading, though it would do as a parameter."""
    source = Source.of(text)
    word = source.tree.text
    if source.tree.kind == "name" and word.isalpha() and len(word) > 2 and word not in GREEK:
        raise source.error(
            source.tree, "this is a word, not an expression; a comment starts with #"
        )
