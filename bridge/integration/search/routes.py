"""The routes to an integral: other variables, other forms, and the engine's other methods.

Each route makes proposals. Those that differentiate back are polished and compared, and the
search ends with the first route that gives one without a flaw.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import TypeVar

import sympy as sp

from bridge.algebra.fractions import Inverse
from bridge.algebra.ring import Element, Generator
from bridge.engines.protocol import Engine, Reply
from bridge.engines.sympy_engine import SympyEngine, patiently
from bridge.errors import LimitError, UnsupportedError
from bridge.integration.blocks import by_blocks
from bridge.integration.direct import (
    LONGEST_FOR_ENGINE,
    differentiates_back,
    directly,
    has_new_kinks,
    is_plain,
)
from bridge.integration.rewriting import changes, circular, conics, rational
from bridge.integration.search.polishing import polished
from bridge.integration.search.quality import Judge, Quality
from bridge.integration.workspace import Entry, Workspace, total
from bridge.literals import Doer

T = TypeVar("T")

# Changes of variable, one inside another.
_DEPTH = 3
# The proposals of one route that are polished, and the routes compared if none is flawless.
_POLISHED = _ROUTES_COMPARED = 2
# A longer reply with the imaginary unit takes seconds to check, and has a shorter form.
_LONGEST_COMPLEX_REPLY = 250
# Seconds for one search, and for one step of it. What takes longer seldom ends at all.
_SEARCH_SECONDS, _STEP_SECONDS = 3.5, 1.5
# Once failed searches have taken this long, each further one gets only the least time.
_WASTED_SECONDS, _LEAST_SECONDS = 4.0, 0.3
# SymPy as the engine needs this many times as long.
_SLOWNESS = 3


@cache
def _variable(depth: int) -> sp.Dummy:
    return sp.Dummy(f"t{depth}")


def search(work: Workspace, P: Element, z: Generator) -> list[Entry] | None:
    """The best integral that is found within a few seconds."""
    if len(P) > LONGEST_FOR_ENGINE or (P, z) in work.hopeless:
        return None
    start, scale = time.monotonic(), _SLOWNESS if work.engine.is_slow else 1
    seconds = max(min(_SEARCH_SECONDS, _WASTED_SECONDS - work.wasted / scale), _LEAST_SECONDS)
    found = _Search(work, P, z, 0, start + scale * seconds, scale * _STEP_SECONDS).best()
    if found is None:
        work.hopeless.add((P, z))
        work.wasted += time.monotonic() - start
    return [found] if found else None


def polish(work: Workspace, entry: Entry, judge: Judge | None = None) -> Entry:
    """A difference or a definite integral would see the constants that polishing changes."""
    ring, z = work.ring, entry.variable
    if ring.jet.discrete or z is ring.scale or ring.varies_in(ring.one * entry.times):
        return entry
    judge = judge or Judge(entry.integrand, z)
    value = polished(entry.value, z, judge, work.given_kernels | entry.integrand.below)
    if value == entry.value or not differentiates_back(better := replace(entry, value=value)):
        return entry
    return better


class _Search:
    def __init__(
        self, work: Workspace, P: Element, z: Generator, depth: int, end: float, step: float
    ) -> None:
        self._work, self._P, self._z = work, P, z
        self._depth, self._end, self._step = depth, end, step
        self._x, self._t = work.symbol(z), _variable(depth)

    def best(self) -> Entry | None:
        work, P, z = self._work, self._P, self._z
        try:
            h = work.as_written(P, z)
        except UnsupportedError:
            return None
        judge, seen, answered = Judge(P, z), set(), 0
        found: list[tuple[Quality, int, Entry]] = []
        for route in self._routes(h, lambda: bool(found)):
            good = []
            for entry in route if self._seconds > 0 else ():
                if entry.value in seen or has_new_kinks(entry) or not differentiates_back(entry):
                    continue
                seen.add(entry.value)
                if all(map(is_plain, entry.value.below - P.below)):
                    return entry
                good.append(entry)
            for entry in sorted(good, key=lambda e: judge.quality(e.value))[:_POLISHED]:
                entry = entry if self._depth else polish(work, entry, judge)
                found.append((judge.quality(entry.value), len(found), entry))
            answered += bool(good)
            best = min(found)[0] if found else None
            enough = self._depth or answered == _ROUTES_COMPARED
            if best and (best.is_flawless or (enough and not best.imaginary)):
                break
        return min(found)[2] if found else None

    def _routes(self, h: sp.Expr, is_answered: Callable[[], bool]) -> Iterator[Iterable[Entry]]:
        engine, x = self._work.engine, self._x
        forms = list(dict.fromkeys([h, self._work.for_engine(self._P, self._z)]))
        first, *others = engine.methods
        if h.is_rational_function(x):
            yield self._of_a_rational_function(h)
        else:
            yield self._changed(circular.changes, h)
            if is_answered():  # An engine's answer would jump where the tangent has a pole.
                return
            yield self._in_sines(h)
            yield self._changed(changes.to_a_root, h)
            yield self._of_a_conic(h)
            yield self._asked(engine, first, forms)
            yield self._changed(changes.to_a_power, h)
            yield self._changed(changes.to_a_function, h)
            yield self._in_partial_fractions()
        yield from (self._asked(engine, method, forms[:1]) for method in others)
        if not (self._depth or engine.is_slow):
            yield self._asked(SympyEngine(), "manual", forms[:1])

    @property
    def _seconds(self) -> float:
        return min(self._end - time.monotonic(), self._step)

    def _sympy(self, work: Callable[[], T]) -> T | None:
        return patiently(work, seconds) if (seconds := self._seconds) > 0 else None

    def _entries(
        self, values: Iterable[sp.Expr | None], by: Doer, reply: Reply | None = None
    ) -> Iterator[Entry]:
        for value in values:
            if value is not None and (G := self._work.from_engine(value)) is not None:
                yield Entry(self._P, self._z, G, by, reply)

    def _asked(self, engine: Engine, method: str, forms: list[sp.Expr]) -> Iterator[Entry]:
        for form in forms:
            if (seconds := self._seconds) > 0:
                (reply,) = engine.integrate([form], self._x, method, seconds)
                value = reply.value
                if value is not None and not (value.has(sp.I) and _is_long(value)):
                    yield from self._entries([value], engine.name, reply)

    def _inner(self, f: sp.Expr | Element, z: Generator) -> list[Entry] | None:
        """The integral of a part of the problem, or of the problem in another variable."""
        work = self._work
        P = f if isinstance(f, Element) else work.from_engine(f)
        if P is None or self._depth == _DEPTH or len(P) > LONGEST_FOR_ENGINE:
            return None

        def solve(block: Element) -> list[Entry] | None:
            if self._seconds <= 0:
                return None
            deeper = _Search(work, block, z, self._depth + 1, self._end, self._step)
            return directly(work, block, z) or ([entry] if (entry := deeper.best()) else None)

        try:
            found, left = by_blocks(P, z, solve)
        except (LimitError, ZeroDivisionError):
            return None
        return None if left else found

    def _joined(self, values: Iterable[sp.Expr | None], parts: list[Entry]) -> Iterator[Entry]:
        """Proposals that were put together from ``parts``, credited to the engine if it did one."""
        main = min(parts, key=lambda entry: entry.reply is None, default=None)
        return self._entries(values, *((main.by, main.reply) if main else ("ansatz", None)))

    def _changed(
        self, rule: Callable[[sp.Expr, sp.Symbol, sp.Symbol], Iterable[changes.Change]], h: sp.Expr
    ) -> Iterator[Entry]:
        ring = self._work.ring
        for change in self._sympy(lambda: list(rule(h, self._x, self._t))) or ():
            if parts := self._inner(change.integrand, ring.atom(self._t)):
                G = self._work.in_symbols(total(parts))
                yield from self._joined(self._sympy(partial(change.back, G)) or (), parts)

    def _of_a_rational_function(self, h: sp.Expr) -> Iterator[Entry]:
        """The engine's answer. Where it has none, or had to guess a sign, one from the residues."""
        engine = self._work.engine
        replies = list(self._asked(engine, engine.methods[0], [h]))
        if not replies or any(entry.reply and entry.reply.assumed for entry in replies):
            for radicals in (True, False):
                G = self._sympy(partial(rational.antiderivative, h, self._x, radicals=radicals))
                if entries := list(filter(differentiates_back, self._entries([G], "sympy"))):
                    replies = (
                        replies if replies and G is not None and G.has(sp.RootSum) else entries
                    )
                    break
        yield from replies

    def _in_sines(self, h: sp.Expr) -> Iterator[Entry]:
        """The ansatz finds ``log(cos u)`` only where it sees the cosine below the line."""
        if (other := circular.in_sines(h)) != h and (P := self._work.from_engine(other)):
            entries = directly(self._work, P, self._z) or []
            yield from self._joined(
                [self._work.in_symbols(total(entries))] if entries else [], entries
            )

    def _of_a_conic(self, h: sp.Expr) -> Iterator[Entry]:
        work, x = self._work, self._x
        if not (found := self._sympy(lambda: conics.over_the_root(h, x))):
            return
        A, B, q = found
        if (parts := self._inner(A, self._z)) is None:
            return
        rest = total(parts) if parts else work.ring.zero
        entries = list(self._changed(lambda *_: conics.changes(B, q, x, self._t), h))
        entries = entries or list(
            self._joined([self._sympy(lambda: conics.reduced(B, q, x))], parts)
        )
        yield from (replace(entry, value=entry.value + rest) for entry in entries)

    def _in_partial_fractions(self) -> Iterator[Entry]:
        """Each rational coefficient of a function, as in ``exp(u)/((u - 1) (u - 2))``, apart."""
        work, z, pieces = self._work, self._z, []
        groups = self._P.grouped(
            lambda g: any(z in h.below and not _is_rational(h) for h in g.below)
        )
        for monomial, c in groups.items():
            fractions = self._sympy(partial(sp.apart, work.for_engine(c, z), self._x))
            for term in map(work.from_engine, sp.Add.make_args(fractions or sp.nan)):
                pieces.append(term and term * work.ring.monomial(monomial))
        parts: list[Entry] = []
        for piece in pieces if len(pieces) > 1 else [None]:
            if not (piece and (entries := self._inner(piece, z))):
                return
            parts += entries
        yield from self._joined([work.in_symbols(total(parts))], parts)


def _is_long(e: sp.Expr) -> bool:
    return sp.count_ops(e) > _LONGEST_COMPLEX_REPLY


def _is_rational(g: Generator) -> bool:
    return not g.operands or isinstance(g, Inverse)
