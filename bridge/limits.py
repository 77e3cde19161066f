"""The stated limits. docs/limits.md lists them for users."""

from __future__ import annotations

from bridge.errors import LimitError

SECONDS = 120.0
CHARACTERS = 10_000_000
NESTING = 100
ORDER = 200
SHIFT = 200
EXPONENT = 100_000
NUMBER_BITS = 1_000_000
FUNCTION_ARGUMENT = 10_000
GENERATORS = 2_000
TERMS = 2_000_000
PRODUCT_PAIRS = 10_000_000
PRODUCT_BITS = 1_000_000_000
EXPANSION_TERMS = 250_000
EXPANSION_BITS = 100_000_000
CANDIDATES = 20_000
LAW_CANDIDATES = 60_000


def require(what: str, size: int, limit: int) -> None:
    """Raise `LimitError` when ``size`` is past ``limit``."""
    if size > limit:
        shown = f"{size:,}" if size < 10**15 else f"over 10^{(size.bit_length() - 1) * 3 // 10}"
        raise LimitError(f"{what} is {shown}, and the limit is {limit:,}")
