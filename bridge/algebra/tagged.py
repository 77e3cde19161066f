"""Many polynomials as one, ``Σ tag^k f_k``, so that FLINT applies a linear map to all at once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy as sp
from flint import fmpq

from bridge.algebra.ring import Element, Monomial, monomial_in

_TAG = sp.Dummy("tag")
# FLINT's text shows an exponent from 2 on, and up to 127 it fits in a byte.
_FIRST_POWER = 2
MOST_TAGGED = 120


def tagged(elements: Sequence[Element]) -> Element:
    ring = elements[0].ring
    tag = ring.atom(_TAG).element.poly
    terms = (f.poly * tag**k for k, f in enumerate(elements, _FIRST_POWER) if f)
    return Element(ring, ring.add(terms))


def tagged_terms(f: Element) -> Iterator[tuple[int, str, fmpq]]:
    """For each term: whose it is, a name for its monomial, and its coefficient."""
    mark = f"g{f.ring.atom(_TAG).index}^"
    texts = f.poly.str().replace(" - ", " + ").split(" + ")
    for text, coefficient in zip(texts, f.poly.coeffs()):
        head, _, rest = text.partition(mark)
        power, _, tail = rest.partition("*")
        yield int(power) - _FIRST_POWER, head.partition("g")[2] + " " + tail, coefficient


def monomial_named(name: str) -> Monomial:
    head, tail = name.split(" ")
    return monomial_in(f"g{head}{tail}" if head else tail)
