"""What each name in a text stands for: an unknown, a parameter, a variable or a function."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from bridge import limits
from bridge.algebra.kernels.arbitrary import Head
from bridge.engines.maxima.translation.names import unescape
from bridge.jet.space import USUAL_UNKNOWNS, arguments_of, name_of
from bridge.notation.source import Source
from bridge.notation.syntax.nodes import Node
from bridge.notation.vocabulary import (
    DERIVATIVES,
    ELEMENTARY,
    GREEK,
    INTEGRALS,
    OPERATORS,
    SUMS,
    USUAL_VARIABLES,
    function_named,
)

# An object of the caller's, whose names the text may use.
Example: TypeAlias = sp.Basic | UndefinedFunction

_SUBSCRIPT = re.compile(r"(.*[^_])_(?:\{([^{}]*)\}|([^_{}]+))")


@dataclass(frozen=True)
class Spelling:
    """A name taken apart: ``u_2xy`` is ``u`` with orders, ``u_{n+1}`` is ``u`` with a shift."""

    base: str
    orders: tuple[tuple[str, int], ...] = ()
    shift: int | None = None
    primes: int = 0
    # On a lattice in several variables, the shift in each, in the order written.
    sites: tuple[tuple[str, int], ...] = ()

    @property
    def marked(self) -> bool:
        return bool(self.orders or self.primes) or self.shift is not None


def spell(text: str, variables: Collection[str], lattice: str) -> Spelling:
    """``lattice`` is the lattice variable, or several with commas between them."""
    if "," in lattice:
        return _on_a_grid(text, variables, lattice.split(","))
    base = text.strip("'")
    primes = len(text) - len(text.rstrip("'"))
    for applied in (False, True):
        if (original := unescape(base, applied=applied)) != base:
            return Spelling(original, primes=primes)
    letters = "|".join(sorted({*variables, *USUAL_VARIABLES} - {lattice}, key=len, reverse=True))
    orders: list[tuple[str, int]] = []
    shift = None
    while match := _SUBSCRIPT.fullmatch(base):
        subscript = re.sub(r"\s", "", match[2] or match[3] or "")
        if both := re.fullmatch(rf"({re.escape(lattice)}(?:[+-][0-9]+)?),(\w+)", subscript):
            base = f"{match[1]}_{{{both[1]}}}_{both[2]}"  # u_{n+1,t}
            continue
        if shift is None and (
            found := re.fullmatch(rf"{re.escape(lattice)}([+-][0-9]+)?", subscript)
        ):
            shift = _whole(found[1] or "0", "a shift", limits.SHIFT)
        elif re.fullmatch(rf"(?:[0-9]*(?:{letters}),?)+", subscript):
            for count, letter in re.findall(rf"([0-9]*)({letters})", subscript):
                orders.append(
                    (letter, _whole(count or "1", "the order of a derivative", limits.ORDER))
                )
        else:
            base = f"{match[1]}_{subscript}"
            break
        base = match[1]
    return Spelling(base, tuple(orders), shift, primes)


def _on_a_grid(text: str, variables: Collection[str], lattice: Sequence[str]) -> Spelling:
    """``u_{m+1,n}``, or ``u_{m+1,n,t}`` with a derivative."""
    others, plain = [x for x in variables if x not in lattice], re.sub(r"\s", "", text)
    site = rf"(?:{'|'.join(map(re.escape, lattice))})(?:[+-][0-9]+)?"
    match = re.fullmatch(rf"(.+)_\{{({site}(?:,{site})+)(?:,(\w+))?\}}(.*)", plain)
    found = re.findall(r"(\w+?)([+-][0-9]+)?(?:,|$)", match[2]) if match else []
    if not match or sorted(n for n, _ in found) != sorted(lattice):
        return spell(text, others, "_")
    rest = spell(match[1] + (f"_{match[3]}" if match[3] else "") + match[4], others, "_")
    sites = tuple((n, _whole(k or "0", "a shift", limits.SHIFT)) for n, k in found)
    return replace(rest, shift=0, sites=sites)


def _whole(digits: str, what: str, limit: int) -> int:
    limits.require(what, abs(int(digits[:30])), limit)
    return int(digits[:30])


def function_of(node: Node) -> type[sp.Function] | None:
    """The SymPy function that a call names, or ``None``."""
    return function_named(node.text.lstrip("'"), len(node.children))


class Names:
    """One reading of the names in all the texts of a problem.

    ``examples`` are SymPy objects of the same problem: text that names one means that object.
    """

    def __init__(
        self,
        sources: Sequence[Source],
        variables: Sequence[sp.Symbol],
        *,
        shifted: Sequence[sp.Symbol],
        unknowns: Collection[str] | None,
        examples: Sequence[Example],
    ) -> None:
        self.variables = [str(x.name) for x in variables]
        self.shifted, self.discrete = [str(n.name) for n in shifted], bool(shifted)
        self.lattice = ",".join(self.shifted) or ("n" if "n" not in self.variables else "_")
        # The order in which each function has the lattice variables.
        self._sites: dict[str, tuple[str, ...]] = {}
        self._listed = unknowns
        self._symbols: dict[str, sp.Symbol] = {}
        self.heads: dict[str, Head] = {}
        self._signatures: dict[str, tuple[str, ...]] = {}
        self._further: dict[str, None] = {}
        self._spellings: dict[str, Spelling] = {}
        self._marked: set[str] = set()
        self.bare: set[str] = set()
        self._arbitrary: set[str] = set()
        for example in examples:
            self._learn(example)
        self._symbols |= dict(zip(self.variables, variables))
        calls = [self._survey_names(source) for source in sources]
        # In x'' = -V'(x), the x is an unknown.
        self._evident = USUAL_UNKNOWNS | self._marked | {*(unknowns or ())}
        self._usual = {*USUAL_VARIABLES} - self._evident
        for source, own in zip(sources, calls):
            self._survey_calls(source, own)
        self.functions = self._marked | set(self._signatures)
        default = USUAL_UNKNOWNS - self._arbitrary - set(self._symbols) - set(self._further)
        self.functions |= default if unknowns is None else set(unknowns)

    def spelling(self, node: Node) -> Spelling:
        if node.text not in self._spellings:
            self._spellings[node.text] = spell(node.text, self.variables, self.lattice)
        return self._spellings[node.text]

    def symbol(self, name: str) -> sp.Symbol:
        return self._symbols.get(name) or sp.Symbol(name)

    def signature(self, name: str) -> tuple[str, ...]:
        """The variables on which a function that is written without arguments depends."""
        usual = dict.fromkeys([*self.variables, *sorted(self._further, key=_time_last)])
        own = iter(self._sites.get(name, self.shifted))
        return self._signatures.get(
            name, tuple(next(own) if x in self.shifted else x for x in usual)
        )

    def is_variable(self, name: str) -> bool:
        return name in self.variables or name in self._further

    def is_arbitrary(self, name: str) -> bool:
        return name in self._arbitrary

    def is_declared(self, name: str) -> bool:
        """Whether the caller has made ``name`` their own, outside the text."""
        return name in (self._listed or ()) or name in self.heads

    def is_special(self, node: Node) -> bool:
        """Whether a call is of one of SymPy's functions, whose name the user has not taken."""
        name = node.text.lstrip("'")
        taken = name in self._marked or self.is_declared(name)
        return bool(function_of(node)) and (name in ELEMENTARY or not taken)

    def _learn(self, example: Example) -> None:
        if not isinstance(example, sp.Basic):
            self.heads[example.__name__] = example
            return
        indexed = example.atoms(sp.IndexedBase)
        self.heads |= {str(base.name): base for base in indexed}
        for symbol in example.atoms(sp.Symbol) - {base.label for base in indexed}:
            self._symbols[symbol.name] = symbol
        for applied in example.atoms(AppliedUndef, sp.Indexed):
            self.heads.setdefault(name_of(applied), applied.func)
            arguments = [a.as_coeff_Add()[1] for a in arguments_of(applied)]
            if all(a.is_Symbol and a in example.free_symbols for a in arguments):
                self._signatures[name_of(applied)] = tuple(a.name for a in arguments)

    def _survey_names(self, source: Source) -> list[Node]:
        """Returns the calls."""
        seen, calls = set(), []
        for node in source.tree.walk():
            if node.kind == "name" and node.text not in seen:
                seen.add(node.text)
                spelling = self.spelling(node)
                (self._marked if spelling.marked else self.bare).add(spelling.base)
                self._note_orders(spelling)
                self._note_sites(source, node, [n for n, _ in spelling.sites])
            elif node.kind in ("call", "index"):
                calls.append(node)
        return calls

    def _survey_calls(self, source: Source, calls: Sequence[Node]) -> None:
        # The g(k) in a sum over k says nothing of what g is a function of.
        at_bound_variables: set[int] = set()
        for node in calls:
            name = node.text.lstrip("'")
            if name in DERIVATIVES:
                self._note_derivative(node)
            elif name in INTEGRALS | SUMS:
                at_bound_variables.update(map(id, self._calls_at_bound_variable(node)))
            elif name not in OPERATORS and not (
                self.is_special(node) or id(node) in at_bound_variables
            ):
                self._note_application(source, node)

    def _calls_at_bound_variable(self, node: Node) -> list[Node]:
        body, *rest = node.children
        ranges = [e.children for e in rest if e.kind == "group"] or [tuple(rest)]
        bound = {r[0].text for r in ranges if len(r) > 1} - {*self.variables, "t"}
        return [e for e in body.walk() if len(e.children) == 1 and e.children[0].text in bound]

    def _note_sites(self, source: Source, node: Node, written: Sequence[str]) -> None:
        name, order = self.spelling(node).base, tuple(n for n in written if n in self.shifted)
        if len(order) == len(self.shifted) and self._sites.setdefault(name, order) != order:
            before = ", ".join(self._sites[name])
            raise source.error(node, f"{name} is also applied to ({before}); choose one")

    def _note_orders(self, spelling: Spelling) -> None:
        letters = [letter for letter, _ in spelling.orders]
        letters += ["t"] if spelling.primes and self.discrete else []
        self._further |= dict.fromkeys(x for x in letters if x not in self.variables)

    def _note_derivative(self, node: Node) -> None:
        operand, *rest = node.children
        while operand.kind == "group" and len(operand.children) == 1:
            operand = operand.children[0]
        lone = operand.kind == "name" and not self.is_variable(operand.text)
        if lone:
            self._marked.add(self.spelling(operand).base)
        for item in rest:
            name = (item.children[0] if item.kind == "group" else item).text
            usual = name in self._usual or (lone and name[:1].isalpha())
            if usual and name not in self.variables:
                self._further[name] = None

    def _note_application(self, source: Source, node: Node) -> None:
        spelling = self.spelling(node)
        arguments = [self._variable_in(child) for child in node.children]
        applied = set(arguments) & {*self.variables, *self._usual}
        if None in arguments or not applied or any(a in self._evident - applied for a in arguments):
            constant = not any(n.kind == "name" for n in node.walk())
            if spelling.base not in USUAL_UNKNOWNS and not constant:
                self._arbitrary.add(spelling.base)
            return
        self._note_orders(spelling)
        names = tuple(map(str, arguments))
        if spelling.shift is not None and self.lattice not in names:  # u_{n+1}(t)
            names = (*([n for n, _ in spelling.sites] or [self.lattice]), *names)
        self._note_sites(source, node, names)
        if self.discrete and sorted(names) == sorted(self.shifted):  # u(n) may leave out the time.
            self._marked.add(spelling.base)
            return
        if self._signatures.setdefault(spelling.base, names) != names:
            before = ", ".join(self._signatures[spelling.base])
            raise source.error(node, f"{spelling.base} is also applied to ({before}); choose one")
        if set(self.variables) <= set(names):
            self._further |= dict.fromkeys(x for x in names if x not in self.variables)

    def _variable_in(self, node: Node) -> str | None:
        """``x`` for ``x``, and on a lattice ``n`` for ``n + 1``."""
        if node.kind == "name":
            return None if self.spelling(node).marked else node.text
        if self.discrete and node.kind == "sum":
            others = [child for child in node.children if child.kind != "number"]
            if len(others) == 1 and others[0].text in self.shifted:
                return others[0].text
        return None

    def check_not_run_together(self, source: Source, node: Node) -> None:
        """Refuse ``6uu_x`` and ``u_s``, rather than invent an unknown or a parameter."""
        name = self.spelling(node).base
        if name in (self._listed or ()) or name in self._symbols or name in self.heads:
            return
        stem, _, subscript = name.partition("_")
        if node.text.startswith("user_"):
            return
        if not re.fullmatch(r"\w+", name):
            raise source.error(
                node,
                f"{node.text} is no name, derivative or shift in the variable {self.variables[0]}",
            )
        in_use = self.functions & (self._marked | self.bare | set(self._signatures))
        if stem in self.functions and re.fullmatch("[0-9]*[a-z][a-z0-9]*", subscript):
            advice = (
                f"write diff({stem}, ...), or {stem}({subscript}) for a site; name the variables; "
                "or rename the parameter"
            )
            raise source.two_ways(node, f"a derivative of {stem}", "a parameter", advice)
        if len(stem) < 2 or not stem.isalpha() or self.is_variable(name):
            return
        marked = self.spelling(node).marked or re.match("[xyzt]", subscript)
        glued = set(stem[1:]) <= in_use & USUAL_UNKNOWNS and (
            (len(name) == 2 and not subscript) or marked
        )
        glued = glued or (marked and stem[0] == "i" and stem[1:] in in_use)
        known = set(name) <= self.functions | set(self.variables) and set(name) & self.functions
        if stem in GREEK:  # 2mu_x, beside m_t
            glued, known = marked and set(stem) <= in_use and not source.is_latex, set()
        if known or glued:
            advice = "put * between factors and _ before a derivative, or list it in the unknowns"
            raise source.two_ways(node, f"the one name {name}", "*".join(stem), advice)


def _time_last(name: str) -> tuple[bool, str]:
    return name == "t", name
