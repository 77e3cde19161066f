"""The ring of one problem: the polynomial representation, with its way in and its way out."""

from __future__ import annotations

import sympy as sp

from bridge.algebra.ring import Element
from bridge.convert.concise import concise
from bridge.convert.reader import Reader
from bridge.convert.writer import Writer
from bridge.jet.polynomial import PolynomialJet
from bridge.jet.space import Jet


class ProblemRing(PolynomialJet):
    def __init__(self, jet: Jet) -> None:
        super().__init__(jet)
        self.reader, self._writer = Reader(self), Writer(self)

    def read(self, e: sp.Expr) -> Element:
        return self.reader.read(e)

    def write(self, f: Element) -> sp.Expr:
        return self._writer.write(f)

    def write_concisely(self, f: Element) -> sp.Expr:
        return concise(f).expr
