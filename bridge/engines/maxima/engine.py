"""Maxima as an engine."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import cast

import sympy as sp

from bridge.engines.maxima.process import Node
from bridge.engines.maxima.session import Session
from bridge.engines.maxima.translation.decode import decode
from bridge.engines.maxima.translation.encode import Encoder
from bridge.engines.protocol import PATIENCE, SIMPLIFYING_PATIENCE, Reply, attempt
from bridge.errors import UnsupportedError
from bridge.literals import EngineName

# Each method, and whether it takes every symbol to be positive. That gives the tidiest forms,
# and is safe because the check, which assumes nothing, has the last word.
_INTEGRATORS = {
    "plain": ("integrate({f},{z})", False),
    "positive": ("integrate({f},{z})", True),
    "risch": ("risch({f},{z})", False),
    "other signs": ("block([bridge_negative:true],integrate({f},{z}))", False),
    "exponential": ("integrate(exponentialize({f}),{z})", False),
    "complex": ("block([radexpand:false,domain:complex],integrate({f},{z}))", False),
    "simplified": ("integrate(trigsimp(radcan({f})),{z})", True),
}
_SIMPLIFIERS = ("trigsimp({f})", "trigreduce({f})", "trigsimp(trigexpand({f}))")
_SUMMERS = ("block([simpsum:true],sum({f},{k},1,{n}-1))", "nusum({f},{k},1,{n}-1)")
_ODE_SOLVER = "block([method,yp,intfactor],subst([%k1={A},%k2={B}],rhs(ode2({left}=0,{y},{z}))))"
_ANSWERS = {"positive": sp.Gt, "negative": sp.Lt, "nonzero": sp.Ne, "no": sp.Ne}


class MaximaEngine:
    name: EngineName = "maxima"
    methods: Sequence[str] = tuple(_INTEGRATORS)
    is_slow = False

    def __init__(self, session: Session) -> None:
        self._session = session

    def integrate(
        self,
        integrands: Sequence[sp.Expr],
        variable: sp.Symbol,
        method: str,
        seconds: float = PATIENCE,
    ) -> list[Reply]:
        template, positive = _INTEGRATORS[method]
        encoder = Encoder.anonymous()
        z = encoder.encode(variable)
        try:
            codes = [template.format(f=encoder.encode(f), z=z) for f in integrands]
        except UnsupportedError:
            return [Reply(None) for _ in integrands]
        return self._run(codes, encoder, positive=positive, patience=seconds)

    def moments(self, exponents: Sequence[int], variable: sp.Symbol) -> list[Reply]:
        # The ends are taken in Maxima, so that SymPy has only numbers to build.
        encoder = Encoder.anonymous()
        z = encoder.encode(variable)
        tree = self._request(f"bridge_try(bridge_moments({z},{','.join(map(str, exponents))}))$")
        values = list(map(decode, tree[1][1:])) if tree and tree[1:] else [None] * len(exponents)
        shown = (f"integrate({z}^{k},{z})" for k in exponents)
        return [Reply(v, partial(encoder.restore_names, code)) for v, code in zip(values, shown)]

    def sum(self, term: sp.Expr, variable: sp.Symbol) -> list[Reply]:
        encoder, k = Encoder.anonymous(), sp.Dummy("k")
        try:
            f = encoder.encode(term.xreplace({variable: k}))
        except UnsupportedError:
            return []
        names = {"f": f, "k": encoder.encode(k), "n": encoder.encode(variable)}
        return self._run([template.format(**names) for template in _SUMMERS], encoder)

    def solve_ode(self, coefficients: Sequence[sp.Expr], variable: sp.Symbol) -> list[sp.Expr]:
        encoder, constants = Encoder.anonymous(), (sp.Dummy(), sp.Dummy())
        z, y, A, B = map(encoder.encode, (variable, sp.Dummy(), *constants))
        try:
            terms = [
                f"({encoder.encode(a)})*'diff({y},{z},{k})" for k, a in enumerate(coefficients)
            ]
        except UnsupportedError:
            return []
        code = _ODE_SOLVER.format(left="+".join(terms), y=y, z=z, A=A, B=B)
        (reply,) = self._run([code], encoder, positive=True)
        return [] if reply.value is None else [reply.value.diff(c) for c in constants]

    def simplify(self, expression: sp.Expr) -> list[sp.Expr]:
        encoder = Encoder.anonymous()
        try:
            f = encoder.encode(expression)
        except UnsupportedError:
            return []
        codes = [f"block([radexpand:false],{form.format(f=f)})" for form in _SIMPLIFIERS]
        replies = self._run(codes, encoder, patience=SIMPLIFYING_PATIENCE)
        return [reply.value for reply in replies if reply.value is not None]

    def _run(
        self,
        codes: list[str],
        encoder: Encoder,
        *,
        positive: bool = False,
        patience: float | None = None,
    ) -> list[Reply]:
        """One round trip. An item that fails, or cannot be translated, has no value."""
        batch = ",".join(f"bridge_try({code})" for code in codes)
        tree = self._request(
            encoder.under_assumptions(f"[{batch}]", positive=positive) + "$", patience
        )
        items = tree[1:] if tree else [["mlist"]] * len(codes)
        return [self._reply(item, code, encoder) for item, code in zip(items, codes, strict=True)]

    def _request(self, code: str, patience: float | None = None) -> Node | None:
        def ask(seconds: float) -> Node:
            timeout = min(seconds, self._session.timeout)
            return self._session._request(code, timeout=timeout)

        return attempt(ask, patience)

    def _reply(self, item: Node, code: str, encoder: Encoder) -> Reply:
        if not item[1:]:
            return Reply(None)
        try:
            value = decode(item[1], encoder.originals)
            answers = cast(list[list[sp.Basic]], decode(item[2], encoder.originals))
        except UnsupportedError:
            return Reply(None)
        if not isinstance(value, sp.Expr) or value.has(sp.Integral, sp.Sum):
            return Reply(None)
        assumed = [
            _ANSWERS[answer.name](*[*subject, sp.S.Zero][:2])
            for answer, *subject in answers
            # "Is p an integer?" has no relation to stand for it, and its generic answer holds
            # wherever the denominators of the result are not zero.
            if all(isinstance(s, sp.Expr) and str(s) not in _PROPERTIES for s in subject)
        ]
        return Reply(value, lambda: encoder.restore_names(code), tuple(assumed))


_PROPERTIES = {"integer", "even", "odd", "number"}
