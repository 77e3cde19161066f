"""The check: the forward operator, applied to the very expression that will be returned."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import sympy as sp

from bridge.algebra.fractions import (
    Inverse,
    constant_factor,
    factors,
    inverses,
    lowest_terms,
    together,
)
from bridge.algebra.kernels.applied import Applied, function_of
from bridge.algebra.kernels.powers import Power
from bridge.algebra.kernels.roots import RootSum
from bridge.algebra.kernels.trigonometry import is_circular
from bridge.algebra.kernels.unevaluated import Integral
from bridge.algebra.ring import Atom, Element, Generator
from bridge.algebra.sizes import divides
from bridge.algebra.zero.vanishing import vanishes
from bridge.convert.absolute import positive_arguments
from bridge.convert.binders import convergence
from bridge.integration.workspace import Workspace
from bridge.jet.polynomial import ring_of
from bridge.literals import Proof

_SQUARE_AT_THE_POLES = {sp.atan: -1, sp.acot: -1, sp.atanh: 1, sp.acoth: 1}


def check(work: Workspace, components: Sequence[sp.Expr], f: Element) -> Proof | None:
    """How the total of ``components`` is known to be ``f``, or ``None`` if it is not.

    On a lattice, ``log(u(n+1)/u(n))`` is ``Δ log u(n)`` only where it is real. If the answer
    needs that, it is added to the conditions.
    """
    ring = work.ring
    answer = [ring.read(F) for F in components]
    residual = work.calculus.total(answer) - f
    proof = vanishes(residual)
    if not proof and ring.jet.discrete:
        logs = [g for g in f.generators if isinstance(g, Applied) and g.function is sp.log]
        if logs and (proof := vanishes(residual, [g.operands[0] for g in logs])):
            work.conditions += [sp.Gt(g.expr.args[0], 0, evaluate=False) for g in logs]
    if proof:
        work.conditions += denominators(answer, f) + _convergence(answer, f) + _assumed(work)
        work.conditions += _jumps([F for F, s in zip(answer, ring.jet.shifts) if not s], f)
        work.conditions += _singular_sites(answer, f)
        work.conditions += positive_arguments(g for F in answer for g in F.below)
    return proof


def denominators(answer: Sequence[Element], f: Element) -> list[sp.Rel]:
    """The parameter values at which the answer fails though ``f`` is defined."""
    ring, conditions = ring_of(f), []
    own = {q.denominator for q in f.below if isinstance(q, Inverse)}
    new = frozenset().union(*(F.below for F in answer)) - f.below
    for d in (d for d in singular_constants(new, ring.varies) if d not in own):
        if d.generators[0].operands and len(d) == 1 and not isinstance(d.generators[0], Applied):
            continue  # A power is not zero.
        constant = d.without(d.generators)
        left, right = ring.write(d - constant), ring.write(-constant)
        if left.free_symbols:
            number, rest = left.as_coeff_Mul()
            conditions.append(sp.Ne(rest, right / number))
    return conditions


def singular_constants(
    kernels: Iterable[Generator], varies: Callable[[Generator], bool]
) -> list[Element]:
    """Where one of these is zero, a kernel is infinite everywhere.

    They are not only denominators: ``atan((2*c*u + b)/sqrt(4*a*c - b^2))`` is ``atan(i)`` at
    ``c = 0``.
    """
    found: list[Element] = []
    for g in sorted(kernels, key=lambda g: g.index):
        if isinstance(g, Inverse) and not varies(g):
            found.append(g.denominator)
        elif varies(g) and any(h.expr.is_Symbol for h in g.below if not (h.operands or varies(h))):
            for d in _zero_where_infinite(g):
                common = constant_factor([lowest_terms(d)[0]], varies)
                found += [factor for factor, _ in factors(common)[1]] if common else []
    return list(dict.fromkeys(found))


def _zero_where_infinite(g: Generator) -> list[Element]:
    function = function_of(g)
    if function is sp.log:
        return [g.operands[0]]
    if function in _SQUARE_AT_THE_POLES:
        return [g.operands[0] ** 2 - _SQUARE_AT_THE_POLES[function]]
    if isinstance(g, RootSum):
        q, position = together(g.polynomial)[0].poly, g.ring.position(g.variable)
        below = [h.denominator for h in inverses(g.body) if g.variable in h.below]
        return [g.ring.reduced(q.resultant(d.poly, position)) for d in below]
    return []


def _singular_sites(answer: Sequence[Element], f: Element) -> list[sp.Rel]:
    """Beside derivatives, an integral such as ``u^n/n`` fails on a whole line of the lattice."""
    ring, found = ring_of(f), []
    sites = set(map(ring.atom, ring.jet.lattice if ring.jet.continuous else ()))
    for q in sorted({g for F in answer for g in F.generators} - f.below, key=lambda g: g.index):
        if isinstance(q, Inverse) and ring.varies(q):
            varying = set(filter(ring.varies, q.denominator.generators))
            found += [sp.Ne(ring.write(q.denominator), 0)] if varying <= sites else []
    return found


def _jumps(answer: Sequence[Element], f: Element) -> list[sp.Rel]:
    """What vanishes where the answer may jump though ``f`` is smooth.

    Those are the poles inside an arctangent, and double zeros under a root.
    """
    ring, places = ring_of(f), []
    own = {q.denominator for q in f.generators if isinstance(q, Inverse)}
    radicands = [g.reduces_to for e in (f, *answer) for g in e.generators if _is_a_root(g.element)]
    for g in sorted({g for F in answer for g in F.generators} - f.below, key=lambda g: g.index):
        if function_of(g) is sp.atan and ring.varies(g):
            a = g.operands[0]
            places += [q.denominator for q in lowest_terms(a)[1]]
            tangents = (h for h in a.generators if function_of(h) is sp.tan)
            places += [ring.apply(sp.cos, h.operands[0]) for h in tangents if not _is_bounded(a, h)]
        elif isinstance(g, Inverse):
            d = g.denominator
            double = d if any(map(is_circular, d.generators)) else d**2
            places += [d] * any(divides(double.poly, b.poly) for b in radicands)
    return [
        sp.Ne(ring.write_concisely(d), 0, evaluate=False)
        for d in dict.fromkeys(places)
        if ring.varies_in(d) and d not in own and not ring.is_nonzero(d) and not _is_a_root(d)
    ]


def _is_bounded(a: Element, g: Generator) -> bool:
    numerator, denominator = lowest_terms(a)
    return numerator.degree(g) < sum(q.denominator.degree(g) * k for q, k in denominator.items())


def _is_a_root(d: Element) -> bool:
    """Where a root vanishes, ``f`` stops being real or smooth."""
    return len(d) == 1 and all(g.order and isinstance(g, Power) for g in d.generators)


def _convergence(answer: Sequence[Element], f: Element) -> list[sp.Rel]:
    """What must not vanish between the limits of a new definite integral."""
    new = frozenset().union(*(F.below for F in answer)) - f.below
    own = [g.lower for g in f.below if isinstance(g, Integral)]  # The caller chose these.
    return convergence(g for g in new if isinstance(g, Integral) and g.lower not in own)


def _assumed(work: Workspace) -> list[sp.Rel]:
    """What the engine assumed of parameters. The check has covered the coordinates."""
    ring = work.ring
    parameters = {g.expr for g in ring.generators if isinstance(g, Atom) and not ring.varies(g)}
    parameters -= {ring.scale.expr, ring.bound.expr} if work.log else set()
    assumed = (a for entry in work.log if entry.reply for a in entry.reply.assumed)
    return [a for a in assumed if a.free_symbols <= parameters]
