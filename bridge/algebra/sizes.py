"""The sizes of FLINT polynomials. FLINT ends the process if memory runs out, so we ask first."""

from __future__ import annotations

import math

from flint import fmpq_mpoly

from bridge import limits

# The bits that a term takes at the least.
WORD = 64
# Smaller products and polynomials fit in memory even with the largest numbers that are allowed.
_FEW_PAIRS = 256
_FEW_TERMS = 2_000
# Reading every coefficient would cost as much as the arithmetic.
_SAMPLED_TERMS = 32


def bits_of(poly: fmpq_mpoly) -> int:
    """About how much memory the coefficients take. FLINT keeps them over one denominator."""
    sample = [poly.coefficient(i) for i in range(0, len(poly), len(poly) // _SAMPLED_TERMS + 1)]
    denominator = math.lcm(*(int(c.q) for c in sample)).bit_length()
    mean = sum(c.p.bit_length() for c in sample) // max(len(sample), 1)
    return len(poly) * (WORD + mean + denominator)


def require_room(poly: fmpq_mpoly) -> None:
    if len(poly) > _FEW_TERMS:
        limits.require("the count of terms", len(poly), limits.TERMS)
        limits.require("the size in bits of a polynomial", bits_of(poly), limits.PRODUCT_BITS)


def product_of(left: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly:
    """The product, refused if it could exhaust memory."""
    pairs = len(left) * len(right)
    if pairs > _FEW_PAIRS and pairs > max(len(left), len(right)):
        limits.require("the count of terms in a product", pairs, limits.PRODUCT_PAIRS)
        per_term = bits_of(left) // len(left) + bits_of(right) // len(right) - WORD
        if pairs * per_term > limits.PRODUCT_BITS:
            dense = math.prod(int(a + b) + 1 for a, b in zip(left.degrees(), right.degrees()))
            size = min(pairs, dense) * per_term
            limits.require("the size in bits of a product", size, limits.PRODUCT_BITS)
    return left * right


def division(poly: fmpq_mpoly, divisor: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    """Quotient and remainder, or zero and ``poly`` if the quotient could exhaust memory.

    ``exp(10^12*u)`` is a power of ``exp(u)``, and has that many terms over ``1 + exp(u)``.
    """
    if len(divisor) > 1 and poly.total_degree() > limits.EXPONENT:
        steps = max(k // lead for k, lead in zip(poly.degrees(), divisor.monomial(0)) if lead)
        if steps > limits.EXPONENT:
            return poly * 0, poly
    return divmod(poly, divisor)


def divides(divisor: fmpq_mpoly, poly: fmpq_mpoly) -> bool:
    """False too where `division` gives up."""
    return not division(poly, divisor)[1]
