"""Ordinary integrals in one leaf of the ring. Each is differentiated back before it is used."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeGuard

import sympy as sp

from bridge.algebra.fractions import Inverse, cancel, inverse
from bridge.algebra.kernels import trigonometry, unevaluated
from bridge.algebra.kernels.applied import Applied
from bridge.algebra.kernels.powers import Power
from bridge.algebra.linear import components
from bridge.algebra.maps import substituted
from bridge.algebra.ring import Element, Generator
from bridge.algebra.zero import bounds
from bridge.algebra.zero.pruning import BASE_POINTS
from bridge.errors import BridgeError, LimitError, MaximaError, UnsupportedError
from bridge.integration import ansatz
from bridge.integration.workspace import Entry, Workspace
from bridge.jet.jumps import kinks
from bridge.jet.polynomial import ring_of

# With more distinct products, or higher powers, the ansatz is faster than the engine's table.
_TABLE_KERNELS = _TABLE_POWER = 12
# The engines do not finish on longer integrands.
_LONGEST_FOR_ENGINE = 300


def closed_form(
    work: Workspace,
    P: Element,
    z: Generator,
    extra_kernels: Iterable[Generator] = (),
    *,
    ask_engine: bool = True,
) -> list[Entry] | None:
    """Integrals that add up to that of ``P``, or ``None``.

    The engine gets what a table would list, and the ansatz what is built of several kernels. With
    ``ask_engine``, the engine's slower methods then get whatever is left.
    """
    found, left = partial_closed_form(work, P, z, extra_kernels, ask_engine=ask_engine)
    return None if left else found


def partial_closed_form(
    work: Workspace,
    P: Element,
    z: Generator,
    extra_kernels: Iterable[Generator],
    *,
    ask_engine: bool,
) -> tuple[list[Entry], Element]:
    """Integrals of parts of ``P``, and the part that is left."""

    def by_ansatz(f: Element) -> list[Entry] | None:
        G = ansatz.antiderivative(f, z, extra_kernels)
        return None if G is None else [Entry(f, z, G, "ansatz")]

    def cheaply(f: Element) -> list[Entry] | None:
        return from_table(work, f, z) or by_ansatz(f) or _under_the_integral(work, f, z)

    found, left = by_blocks(P, z, cheaply)
    if ask_engine and left:
        more, left = by_blocks(left, z, lambda f: by_engine(work, f, z))
        found += more
    return found, left


def _under_the_integral(work: Workspace, P: Element, z: Generator) -> list[Entry] | None:
    """``∫∫ h(s, z) ds dz`` in the other order, if each term is an integral over one fixed range."""
    ring, kernels = work.ring, [g for g in P.generators if isinstance(g, unevaluated.Integral)]
    ranges = {(g.variable, g.lower, g.upper) for g in kernels}
    if len(ranges) != 1 or any(sum(k for _, k in m) != 1 for m in P.grouped(kernels.__contains__)):
        return None
    ((s, lower, upper),) = ranges
    if lower is None or z in lower.below | upper.below or s in P.below:
        return None
    body = ring.sum(P.coefficients(g)[1] * g.body for g in kernels)
    if not (entries := closed_form(work, body, z, body.below, ask_engine=False)):
        return None
    return [Entry(P, z, unevaluated.integral(total(entries), lower, upper, s), "ansatz")]


def by_blocks(
    P: Element, z: Generator, solve: Callable[[Element], list[Entry] | None]
) -> tuple[list[Entry], Element]:
    """The integrals that ``solve`` finds for blocks of terms, and the terms that are left.

    Unrelated blocks are tried first, and then all the rest at once, which may be integrable whole.
    """
    found: list[Entry] = []
    failed: set[Element] = set()
    for partition in (_unrelated, _whole, _by_functions):
        for block in partition(P, z):
            if block and block not in failed:
                entries = [] if block.ring.is_zero(block) else solve(block)
                if entries is None:
                    failed.add(block)
                else:
                    found, P = found + entries, P - block
    return found, P


def unrelated_terms(f: Element) -> list[Element]:
    """``f`` in blocks of terms that share no kernel."""
    return _blocks(f, lambda g: bool(g.operands))


def _whole(P: Element, z: Generator) -> list[Element]:
    return [P]


def _unrelated(P: Element, z: Generator) -> list[Element]:
    return _blocks(P, lambda g: z in g.below and g is not z)


def _by_functions(P: Element, z: Generator) -> list[Element]:
    return _blocks(P, lambda g: z in g.below and g is not z and not isinstance(g, Inverse))


def _blocks(P: Element, links: Callable[[Generator], bool]) -> list[Element]:
    """``P`` in blocks: terms that share a kernel for which ``links`` holds stay together."""
    ring, terms = ring_of(P), P.terms()

    def families(g: Generator) -> list[object]:
        # A sine goes with its cosine, and g(u) with g'(u).
        inside = (h for h in g.below if links(h))
        return [h if isinstance(h, Inverse | Power) else h.operands for h in inside]

    keys = {g.index: families(g) for g in P.generators}
    groups = components((m, [key for i, _ in m for key in keys[i]]) for m in terms)
    return [P] if len(groups) == 1 else [ring.from_terms({m: terms[m] for m in g}) for g in groups]


def is_tabulated(kernels: Iterable[Generator], z: Generator) -> bool:
    """Whether every monomial in these kernels of ``z`` has a plain antiderivative of its own."""
    kernels = {g for g in kernels if z in g.below and g is not z}
    if all(g.reciprocal is z for g in kernels):
        return True
    arguments = set()
    for g in kernels:
        wave = isinstance(g, Applied) and g.function in (sp.sin, sp.cos)
        if not (wave or (isinstance(g, Power) and g.base is None)):
            return False
        arguments.add(g.operands[0])
    (argument, *others) = arguments
    inner = {g for g in argument.generators if z in g.below}
    return not others and inner == {z} and argument.degree(z) == 1 and len(argument) == 1


def from_table(work: Workspace, P: Element, z: Generator) -> list[Entry] | None:
    """Each kernel integrated by itself, in one round trip. Its coefficient stays in Python."""
    if not is_tabulated(P.generators, z):
        return None
    groups = P.grouped(lambda g: z in g.below)
    if len(groups) > _TABLE_KERNELS or any(k > _TABLE_POWER for m in groups for _, k in m):
        return None
    entries = work.integrate([work.ring.monomial(m) for m in groups], z, "plain")
    scaled = []
    for entry, coefficient in zip(entries, groups.values()):
        if entry is None or not _differentiates_back(entry):
            return None
        value = entry.value
        if any(trigonometry.is_trigonometric(g) and g not in P.below for g in value.generators):
            value = trigonometry.expanded([value])[0]
        scaled.append(Entry(entry.integrand, z, value, entry.by, entry.reply, times=coefficient))
    return scaled


def by_engine(work: Workspace, P: Element, z: Generator) -> list[Entry] | None:
    """The best reply from the engine's methods: one with no new kernel, else the shortest."""
    if len(P) > _LONGEST_FOR_ENGINE:
        return None
    good = []
    for number, method in enumerate(work.engine.methods):
        (entry,) = work.integrate([P], z, method)
        if entry and _is_real(entry) and _differentiates_back(entry):
            if not (new := _new_kernels(entry)):
                return [entry]
            good.append((new, entry))
        if good and number:
            break
    return [min(good, key=lambda item: item[0])[1]] if good else None


def _new_kernels(entry: Entry) -> int:
    """A measure of the functions that the integral holds and the integrand does not."""
    new = entry.value.below - entry.integrand.below
    new = frozenset(g for g in new if not trigonometry.is_trigonometric(g))
    return sum(1 + sum(map(len, g.operands)) for g in new if not isinstance(g, Inverse))


def _is_real(entry: Entry) -> bool:
    """Whether the reply is free of roots of -1, and of kinks, that the integrand lacks."""
    new = entry.value.below - entry.integrand.below
    imaginary = any(isinstance(g, Power) and g.base == -1 for g in entry.integrand.below)
    return not any(
        (isinstance(g, Power) and g.base == -1 and not imaginary)
        or (isinstance(g, Applied) and g.function is sp.Abs)
        or kinks(g.element)
        for g in new
    )


def _differentiates_back(entry: Entry) -> bool:
    ring = entry.value.ring
    try:
        return ring.is_zero(ring.partial(entry.value, entry.variable) - entry.integrand)
    except MaximaError:
        raise
    except (BridgeError, ZeroDivisionError):
        return False


def by_substitution(work: Workspace, P: Element, z: Generator) -> list[Entry] | None:
    """``∫ h(a) da`` for an inner argument ``a``, times a factor that is free of ``z``."""
    ring, s = work.ring, work.ring.bound
    arguments = {e for g in P.below if not isinstance(g, Inverse) for e in g.operands}
    for a in sorted(arguments, key=lambda e: (-len(e.below), e.key)):
        if z not in a.below or a == z.element:
            continue
        for body in _in_terms_of(P * inverse(ring.partial(a, z)), a, z):
            inner = [g for g in body.generators if s in g.below]
            if z in body.below or any(ring.varies(g) for g in inner):
                continue
            entries = closed_form(work, body, s)
            G = (
                substituted(total(entries), {s: a})
                if entries
                else unevaluated_integral(work, body, a)
            )
            entry = Entry(P, z, G, entries[0].by if entries else "unevaluated")
            if _differentiates_back(entry):
                return [entry]
    return None


def _in_terms_of(f: Element, a: Element, z: Generator) -> Iterator[Element]:
    """``f`` with the bound variable in the place of the inner argument ``a``."""
    ring, s = ring_of(f), f.ring.bound
    slope = ring.partial(a, z)
    try:
        if z not in slope.below:
            yield cancel(substituted(f, {z: (s.element - a + slope * z.element) * inverse(slope)}))
        else:
            write = ring.write_concisely
            yield ring.read(write(cancel(f)).subs(write(a), s.expr))
    except (ZeroDivisionError, LimitError, UnsupportedError):
        return


def unevaluated_integral(work: Workspace, body: Element, upper: Element) -> Element:
    """``∫ body ds`` up to ``upper``.

    It starts at 0 if the body is finite and real on the whole line. Otherwise no one base point
    serves every ``upper``, and it is indefinite, unless its constant would depend on an unknown.
    """
    ring = ring_of(body)
    indefinite = unevaluated.integral(body, None, upper)
    kernel = next((g for g in indefinite.generators if _is_integral_to(g, upper)), None)
    for g in ring.generators:  # The problem may hold it, with a base point.
        if _is_integral_to(g, upper) and g.lower is not None and kernel and g.body == kernel.body:
            return unevaluated.integral(body, g.lower, upper)
    if not bounds.singular_places(body, ring.bound):
        return unevaluated.integral(body, ring.zero, upper)
    if not kernel or (work.indefinite and not ring.varies_in(kernel.body)):
        return indefinite
    for point in map(ring.number, BASE_POINTS):
        try:
            substituted(body, {ring.bound: point})
        except ZeroDivisionError:
            continue
        return unevaluated.integral(body, point, upper)
    return indefinite


def _is_integral_to(g: Generator, upper: Element) -> TypeGuard[unevaluated.Integral]:
    return isinstance(g, unevaluated.Integral) and g.upper == upper


def with_unevaluated(
    work: Workspace, P: Element, z: Generator, *, definite: bool = True
) -> list[Entry]:
    """The integral of ``P``, with whatever has no closed form left unevaluated."""
    ring = work.ring
    found, left = partial_closed_form(work, P, z, P.below, ask_engine=True)
    more, left = by_blocks(left, z, lambda f: by_substitution(work, f, z))
    found += more
    # One integral for each coefficient, so that it depends on no other coordinate if it can.
    for monomial, part in left.grouped(lambda g: z not in g.below and ring.varies(g)).items():
        body = substituted(part, {z: ring.bound.element})
        value = (
            unevaluated_integral(work, body, z.element)
            if definite
            else unevaluated.integral(body, None, z.element)
        )
        found.append(Entry(part, z, value, "unevaluated", times=ring.monomial(monomial)))
    return found


def total(entries: Sequence[Entry]) -> Element:
    return entries[0].value.ring.sum(e.value * e.times for e in entries)


def record(work: Workspace, entries: Sequence[Entry]) -> Element:
    """The sum of ``entries``, which become part of the derivation."""
    work.log += entries
    return total(entries) if entries else work.ring.zero
