"""The quick ways to an integral: the engine's table, the ansatz, and the power rule."""

from __future__ import annotations

import time
from collections.abc import Iterable

import sympy as sp

from bridge.algebra.fractions import Inverse, as_one_fraction, cancel, inverse
from bridge.algebra.kernels import trigonometry
from bridge.algebra.kernels.applied import Applied, function_of
from bridge.algebra.kernels.powers import Power
from bridge.algebra.ring import Element, Generator
from bridge.algebra.zero.bounds import is_imaginary_unit
from bridge.engines.protocol import PATIENCE
from bridge.errors import BridgeError, LimitError, MaximaError
from bridge.integration import ansatz
from bridge.integration.workspace import Entry, Workspace
from bridge.jet.jumps import kinks

# With more distinct products, or higher powers, the ansatz is faster than the engine's table.
_TABLE_KERNELS = _TABLE_POWER = 12
# The engines do not finish on more terms.
LONGEST_FOR_ENGINE = 300


def directly(
    work: Workspace, P: Element, z: Generator, extra_kernels: Iterable[Generator] = ()
) -> list[Entry] | None:
    if entries := from_table(work, P, z):
        return entries
    G = ansatz.antiderivative(P, z, extra_kernels) or _by_the_power_rule(P, z)
    return None if G is None else [Entry(P, z, G, "ansatz")]


def _by_the_power_rule(P: Element, z: Generator) -> Element | None:
    """``b^p b'`` for a symbolic ``p``, whose integral has a denominator that ``P`` has not."""
    ring = P.ring
    for g in P.generators:
        if isinstance(g, Power) and g.base and z in g.base.below and g.exponent.constant is None:
            try:
                guess = cancel(P * g.base * inverse(ring.partial(g.base, z)))
                rate = as_one_fraction(ring.partial(guess, z) * inverse(P))
                if z not in rate.below:
                    return guess * inverse(rate)
            except (ZeroDivisionError, LimitError):
                continue
    return None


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
    entries = work.integrate([work.ring.monomial(m) for m in groups], z)
    scaled = []
    for entry, coefficient in zip(entries, groups.values()):
        if entry is None or not differentiates_back(entry):
            return None
        value = entry.value
        if any(trigonometry.is_trigonometric(g) and g not in P.below for g in value.generators):
            value = trigonometry.expanded([value])[0]
        scaled.append(Entry(entry.integrand, z, value, entry.by, entry.reply, times=coefficient))
    return scaled


def by_engine(work: Workspace, P: Element, z: Generator) -> list[Entry] | None:
    """The engine's real answer to ``P`` as it stands: with no new function, or else the shortest.

    This is for λ-integrals, whose form does not matter, since they are taken at the ends.
    """
    good: list[tuple[int, Entry]] = []
    for number, method in enumerate(work.engine.methods if len(P) <= LONGEST_FOR_ENGINE else ()):
        start = time.monotonic()
        (entry,) = work.integrate([P], z, method)
        if entry and not (has_new_kinks(entry) or _has_new_i(entry)) and differentiates_back(entry):
            new = [g for g in entry.value.below - P.below if not is_plain(g)]
            if not new:
                return [entry]
            good.append((sum(1 + sum(map(len, g.operands)) for g in new), entry))
        # Where one method runs out of time, so do the others.
        if (good and number) or time.monotonic() - start >= PATIENCE:
            break
    return [min(good, key=lambda item: item[0])[1]] if good else None


def is_plain(g: Generator) -> bool:
    """Whether a new generator is sure to leave an answer real and continuous."""
    return not g.operands or isinstance(g, Inverse) or trigonometry.is_trigonometric(g)


def has_new_kinks(entry: Entry) -> bool:
    new = entry.value.below - entry.integrand.below
    return any(function_of(g) is sp.Abs or kinks(g.element) for g in new)


def _has_new_i(entry: Entry) -> bool:
    before, after = (any(map(is_imaginary_unit, e.below)) for e in (entry.integrand, entry.value))
    return after and not before


def differentiates_back(entry: Entry) -> bool:
    ring = entry.value.ring
    try:
        return ring.is_zero(ring.partial(entry.value, entry.variable) - entry.integrand)
    except MaximaError:
        raise
    except (BridgeError, ZeroDivisionError):
        return False
