"""A bound on work. Unlike a time limit, it gives the same result on any machine."""

from __future__ import annotations

import math


class OutOfWork(Exception):
    """A `Budget` is spent."""


class Budget:
    """``steps`` counts operations on numbers."""

    def __init__(self, steps: float = math.inf) -> None:
        self.left = steps

    @property
    def is_bounded(self) -> bool:
        return self.left < math.inf

    def spend(self, steps: int) -> None:
        self.left -= steps
        if self.left < 0:
            raise OutOfWork
