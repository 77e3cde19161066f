"""The search for a basis of laws: among polynomials, in general, or both."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from bridge import deadline
from bridge.engines.protocol import attempt
from bridge.errors import LimitError
from bridge.laws.ansatz import AnsatzSearch
from bridge.laws.basis import Basis
from bridge.laws.candidates.bounds import Bounds
from bridge.laws.general.classification import Effort
from bridge.laws.general.ordinary import OrdinarySearch
from bridge.laws.general.search import GeneralSearch
from bridge.laws.law import Laws
from bridge.laws.methods.differences import Differences
from bridge.laws.methods.integrals import FirstIntegrals
from bridge.laws.methods.method import Method, Request
from bridge.overdetermined.solver import FAILURES

# A million steps take about a second. The caller asked for an order, for a general search, or for
# neither.
_FOR_AN_ORDER = Effort(40_000_000, 5_000_000, 25_000_000)
_ASKED = Effort(8_000_000, 1_000_000, 8_000_000)
_UNASKED = Effort(2_500_000, 500_000, 1_500_000, thorough=False, degenerate=False)
# One equation in one space variable gets enough for those of Camassa and Holm's kind.
_UNASKED_IF_SCALAR = replace(_UNASKED, generic=9_000_000)
_MOST_SECONDS_UNASKED, _SHARE_OF_TIME = 30.0, 0.4
# More notes than this would bury the laws.
_MOST_NOTES = 10


def search(method: Method, bounds: Bounds | None, request: Request) -> Laws:
    """A basis of the laws within ``bounds``. Without any, the usual ones are searched."""
    run = _Search(method, request)
    run.among_polynomials(bounds)
    if bounds is None:
        run.in_general_if_time_allows()
    return run.result(claims=False)


def search_in_general(
    method: Method, order: int | None, bounds: Bounds | None, request: Request
) -> Laws:
    """All laws up to ``order``, and then the polynomial ones within ``bounds``.

    With no order a usual one is taken, and with neither the usual polynomials follow. For first
    integrals, ``order`` is a degree.
    """
    run = _Search(method, request)
    if isinstance(method, FirstIntegrals):
        run.among_polynomials(bounds)
        run.in_general(order, _ASKED)
        return run.result(claims=True)
    reached = run.in_general(order, _ASKED if order is None else _FOR_AN_ORDER)
    if bounds is not None or order is None or reached != order:
        run.among_polynomials(bounds)
    return run.result(claims=order in (None, reached))


class _Search:
    def __init__(self, method: Method, request: Request) -> None:
        self._basis, self._request = Basis(method, request.engine), request
        self._searched: list[str] = []
        self._proved = ""
        self._assumed: Sequence[sp.Rel] = ()

    def among_polynomials(self, bounds: Bounds | None) -> None:
        self._basis.next_stage(is_general=False)
        run = AnsatzSearch(self._basis, self._request)
        try:
            run.explore() if bounds is None else run.extend(bounds)
        except LimitError:
            if bounds is not None or not self._searched:
                raise
        else:
            self._searched.append(run.description)

    def in_general_if_time_allows(self) -> None:
        """Its work is bounded, but its integrals must not cost the caller the laws so far."""

        method = self._basis.method
        is_scalar = len(method.equations) == 1 and len(method.variables) == 2

        def work() -> bool:
            plain = is_scalar and not (method.ring.jet.discrete or method.parameters)
            self.in_general(None, _UNASKED_IF_SCALAR if plain else _UNASKED)
            return True

        seconds = min(_MOST_SECONDS_UNASKED, _SHARE_OF_TIME * deadline.remaining())
        if seconds <= 0 or not attempt(lambda limit: deadline.within(limit, work), seconds):
            self._basis.notes.append("the search for laws that are no polynomials ran out of time")

    def in_general(self, order: int | None, effort: Effort) -> int | None:
        """The highest order, up to that one, for which the work sufficed."""
        basis, method = self._basis, self._basis.method
        mingled = effort.thorough and isinstance(method, FirstIntegrals)
        basis.next_stage(is_general=True, follows=not mingled)
        if isinstance(method, Differences):
            note = "a general search takes differential equations, and lattices in one variable"
            basis.notes += [note] * (effort.thorough and not method.is_map)
            return None
        if isinstance(method, FirstIntegrals):
            ordinary = OrdinarySearch(basis, self._request, order, effort)
            ordinary.run()
            self._searched += ordinary.searched
            self._proved = "there is no other integral that is no function of these"
            self._proved *= ordinary.is_complete
            return order
        usual = 2 if len(method.variables) <= 2 and not method.ring.jet.discrete else 1
        if not effort.thorough and method.reach == 1 and len(method.equations) > 1:
            usual = 1  # At order 2, systems such as a gas have long rational laws, which take long.
        for k in range(usual if order is None else order, -1, -1):
            run = GeneralSearch(basis, self._request, k, effort)
            words = f"multipliers of order <= {k}" + " (greatest shift)" * method.ring.jet.discrete
            try:
                run.run()
            except FAILURES as error:
                if effort.thorough:
                    cause = str(error) or "that takes too much work"
                    basis.notes.append(f"the {words} were not all found: {cause}")
                    effort = _ASKED
                continue
            if run.has_unsolved_family:
                basis.notes.append("a general search adds a family whose equations are not solved")
            if run.has_unsolved_family and k:
                continue
            self._searched.append(f"any {words}")
            self._assumed = run.assumed
            basis.notes += run.open
            self._proved = "" if run.open else f"there is no other law with {words}"
            return k
        return None

    def result(self, *, claims: bool) -> Laws:
        """``claims`` is whether a proof of completeness is one for what the caller asked."""
        if not (claims and self._proved):  # The proof was made for the list as it stands.
            self._basis.drop_superseded()
        basis, laws = self._basis, self._basis.laws
        notes = list(dict.fromkeys(basis.notes))
        if basis.crowded:
            cases = "; ".join(map(basis.where, basis.crowded))
            notes.append(
                f"where a term vanishes ({cases}) there may be more laws; bounds list them"
            )
        if (more := len(notes) - _MOST_NOTES) > 0:
            notes[_MOST_NOTES:] = [f"and {more} more such cases"]
        if self._assumed:
            assumed = ", ".join(map(basis.condition, self._assumed))
            notes.append(f"it is assumed that {assumed}; other functions may have more laws")
        proved = self._proved if claims else ""
        if not laws and not proved:
            notes.append(basis.method.advice(is_general=claims))
        bounds = "; or ".join(self._searched)
        return Laws(laws, bounds, notes, assumed=self._assumed, _proved=proved)
