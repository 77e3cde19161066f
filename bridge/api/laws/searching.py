"""The searches for conservation laws and first integrals."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from bridge import collector, limits
from bridge.api.arguments import (
    EngineChoice,
    Equations,
    Expression,
    Name,
    Over,
    Unknowns,
    Variable,
    Weight,
)
from bridge.api.laws.system import GivenSystem, given_system
from bridge.api.problem import run, whole
from bridge.errors import BridgeWarning, UnsupportedError, VerificationError
from bridge.jet.space import Lattice
from bridge.laws.candidates.bounds import Bounds
from bridge.laws.candidates.scaling import scaling_of
from bridge.laws.law import Laws
from bridge.laws.methods.differences import Differences
from bridge.laws.methods.integrals import FirstIntegrals
from bridge.laws.methods.method import Method
from bridge.laws.search import search, search_in_general

# Beyond any search that could end; it keeps the count of candidates computable.
_LARGEST_DEGREE = 1000


class _NotGiven(int):
    """A zero that the caller did not write. ``explicit=0`` is a bound, and no argument is not."""


NOT_GIVEN = _NotGiven(0)


def conservation_laws(
    equations: Equations,
    over: Over,
    degree: int | None = None,
    order: int | None = None,
    rank: Weight | Iterable[Weight] | None = None,
    *,
    explicit: int = NOT_GIVEN,
    candidates: Expression | Iterable[Expression] = (),
    weights: Mapping[Name, Weight] | None = None,
    nonzero: Expression | Iterable[Expression] = (),
    engine: EngineChoice = None,
    timeout: float | None = None,
    unknowns: Unknowns = None,
    reference: bool | None = None,
    complex: Unknowns = None,
    general: bool = False,
) -> Laws:
    """Find the conservation laws ``D_t ρ + total(J) = 0`` of a system of equations ``Δ_i = 0``.

    For evolution equations of first order, the bounds are on the density ``ρ``, and ``D_t ρ`` must
    be exact. For other systems they are on the multipliers ``Λ_i``, and ``Σ Λ_i Δ_i`` must be. The
    homotopy operator then gives the rest. With no bounds, several usual ones are searched.

    Parameters
    ----------
    equations : Eq, str, or a list of them
        Partial differential equations, lattice equations, or difference equations.
    over : Symbol, list of Symbols, or Lattice
        The variables other than the time.
    degree : int, optional
        The highest degree in the unknowns.
    order : int, optional
        The highest derivative. On a lattice, a density's span or a multiplier's greatest shift.
    rank : number or numbers, optional
        The rank of the densities, or their ranks, under the scaling symmetry of the equations.
    explicit : int, optional
        The highest degree in the variables and the time.
    candidates : expressions
        Further terms that a density or a multiplier may hold, polynomial or not.
    weights : dict, optional
        Values for the weights that the scaling symmetry leaves free, or for those of parameters.
    nonzero : expressions
        Parameters, or expressions in them, that are not zero.
    engine : "maxima", "sympy" or Maxima, optional
        Who does the integrals. By default Maxima if one is found, and otherwise SymPy.
    timeout : float, optional
        Seconds for the whole call; 120 by default.
    unknowns : names or Functions, optional
        The only unknowns. By default, every function of all the variables.
    reference : bool, optional
        Whether SymPy checks the whole result. By default it does, unless that is very long.
    complex : names or Functions, optional
        Unknowns with complex values. The conjugates of their equations are implied.
    general : bool
        Solve for all multipliers of at most ``order``, polynomial or not. The other bounds then
        add a search among polynomials.

    Returns
    -------
    Laws
        A basis with no trivial law. Laws for special parameters have ``conditions``.

    Raises
    ------
    ParseError, UnsupportedError, LimitError
        If the input cannot be read, is not handled, or is too large.
    VerificationError
        If the result fails a check, and so is withheld.
    MaximaTimeout
        If the time runs out.

    Examples
    --------
    >>> for law in conservation_laws("u_t = -6*u*u_x - u_3x", "x", degree=2, order=0):
    ...     print(law)
    density:  u
    flux:     3*u^2 + u_xx
    density:  u^2
    flux:     4*u^3 + 2*u*u_xx - u_x^2

    References
    ----------
    W. Hereman, B. Deconinck and L. D. Poole (2006), section 1 for the application, and sections
    2 and 4 for the flux. S. C. Anco and G. Bluman (2002) for the multipliers.
    """

    def work() -> Laws:
        system = given_system(
            equations,
            over,
            terms=candidates,
            nonzero=nonzero,
            unknowns=unknowns,
            complex=complex,
            reference=reference,
        )
        return laws_of(system, Asked(degree, order, rank, explicit, weights, general), engine)

    return run(timeout, work)


def first_integrals(
    equations: Equations,
    t: Variable | Lattice = "t",
    degree: int | None = None,
    *,
    explicit: int = NOT_GIVEN,
    candidates: Expression | Iterable[Expression] = (),
    nonzero: Expression | Iterable[Expression] = (),
    engine: EngineChoice = None,
    timeout: float | None = None,
    unknowns: Unknowns = None,
    reference: bool | None = None,
    complex: Unknowns = None,
    general: bool = False,
) -> Laws:
    """Find functionally independent first integrals of ordinary differential equations.

    Each is the ``density`` of a law, whose ``multipliers`` are its integrating factors. They are
    sought among polynomials in the unknowns, their derivatives, and the equations' own functions.

    Parameters
    ----------
    equations : Eq, str, or a list of them
        Of any order, as in ``x' = y`` or ``u_tt = -sin(u)``.
    t : Symbol, str or Lattice
        The independent variable. With a `Lattice`, the equations are a map.
    degree : int, optional
        The integrals' highest degree in the unknowns and their derivatives alike. For equations
        of higher order, integrating factors of that degree are searched too.
    explicit : int, optional
        The highest degree in ``t``.
    candidates : expressions
        Further terms that an integral may hold, polynomial or not.
    nonzero : expressions
        Parameters, or expressions in them, that are not zero.
    engine : "maxima", "sympy" or Maxima, optional
        Who does the integrals. By default Maxima if one is found, and otherwise SymPy.
    timeout : float, optional
        Seconds for the whole call; 120 by default.
    unknowns : names or Functions, optional
        The only unknowns. By default, every function of all the variables.
    reference : bool, optional
        Whether SymPy checks the whole result. By default it does, unless that is very long.
    complex : names or Functions, optional
        Unknowns with complex values. The conjugates of their equations are implied.
    general : bool
        Search further, with any functions of ``t``, and with logarithms and powers of Darboux
        polynomials.

    Returns
    -------
    Laws
        The simplest first. Integrals for special parameters have ``conditions``.

    Raises
    ------
    ParseError, UnsupportedError, LimitError
        If the input cannot be read, is not handled, or is too large.
    VerificationError
        If the result fails a check, and so is withheld.
    MaximaTimeout
        If the time runs out.

    Examples
    --------
    >>> print(first_integrals("u_tt = -sin(u)", "t", degree=2)[0])
    multiplier: 2*u_t
    integral:   u_t^2 - 2*cos(u)

    References
    ----------
    G. Bluman and S. C. Anco, Symmetry and Integration Methods for Differential Equations (2002).
    """

    def work() -> Laws:
        system = given_system(
            equations,
            t,
            terms=candidates,
            nonzero=nonzero,
            unknowns=unknowns,
            complex=complex,
            reference=reference,
            ordinary=True,
        )
        if not system.is_ordinary:
            raise UnsupportedError(
                "first_integrals takes equations in one variable; for others, use conservation_laws"
            )
        return laws_of(system, Asked(degree, explicit=explicit, general=general), engine)

    return run(timeout, work)


@dataclass(frozen=True)
class Asked:
    """The bounds as the caller gave them."""

    degree: int | None = None
    order: int | None = None
    rank: Weight | Iterable[Weight] | None = None
    explicit: int = NOT_GIVEN
    weights: Mapping[Name, Weight] | None = None
    general: bool = False

    def bounds(self, method: Method) -> Bounds | None:
        """``None`` if there are none."""
        degree = _checked("degree", self.degree, _LARGEST_DEGREE)
        order = _checked("order", self.order, limits.ORDER)
        explicit = _checked("explicit", self.explicit, _LARGEST_DEGREE) or 0
        if (degree, order, self.rank) == (None, None, None) and self.explicit is NOT_GIVEN:
            return None
        if isinstance(method, FirstIntegrals):
            if self.rank is not None:
                raise UnsupportedError("first integrals are searched by degree, and not by rank")
            order = None
        if self.rank is None:
            usual = method.usual_bounds[0]
            degree = usual.degree if degree is None else degree
            order = usual.order if order is None else order
            return Bounds(degree, order, explicit, int(method.bounds_take_functions))
        if isinstance(method, Differences):
            raise UnsupportedError("these equations are searched by degree, and not by rank")
        given = self.rank
        several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        ranks = sorted(set(_numbers(several)))
        names = [getattr(key, "name", key) for key in self.weights or {}]
        chosen = dict(zip(names, _numbers((self.weights or {}).values())))
        scaling = scaling_of(method.uniform, method.time, chosen)
        return Bounds(degree, order, explicit, ranks=ranks, scaling=scaling)


@collector.paused()
def laws_of(system: GivenSystem, asked: Asked, engine: EngineChoice) -> Laws:
    """The search, with its notices."""
    method, request = system.method, system.request(engine)
    if not isinstance(asked.general, bool):
        raise UnsupportedError(f"general is True or False, not {asked.general!r}")
    bounds = asked.bounds(method)
    size = asked.degree if system.is_ordinary else asked.order
    if asked.general:
        only_order = replace(asked, order=None).bounds(method) is None and not request.terms
        laws = search_in_general(method, size, None if only_order else bounds, request)
    else:
        laws = search(method, bounds, request)
    _check(laws, system)
    options = "degree or explicit" if system.is_ordinary else "degree, order or rank"
    options = options.replace("rank", "explicit") if isinstance(method, Differences) else options
    if (size is None or (asked.degree is None and not asked.general)) and asked.rank is None:
        message = f"searched {laws.bounds}; {options} set other bounds"
        warnings.warn(message, BridgeWarning, stacklevel=2)
    for note in laws.notes:
        warnings.warn(note, BridgeWarning, stacklevel=2)
    return laws


def _check(laws: Laws, system: GivenSystem) -> None:
    """A law from a general search that the reference disputes is left out, and the rest stand."""
    kept = []
    for law in laws:
        try:
            kept.append(system.checked(law, system.searched))
        except VerificationError as error:
            if not law._is_general:
                raise
            laws.notes, laws._proved = (*laws.notes, f"a law is left out: {error}"), ""
    laws[:] = kept


def _checked(name: str, value: int | None, limit: int) -> int | None:
    if value is None:
        return None
    if (number := whole(value, name)) < 0:
        raise UnsupportedError(f"{name} cannot be negative")
    limits.require(f"the search's {name}", number, limit)
    return number


def _numbers(values: Iterable[Weight]) -> Sequence[Fraction]:
    found = []
    for value in values:
        try:
            if "e" in str(value).lower():
                raise ValueError
            found.append(Fraction(str(value)))
        except (ValueError, ZeroDivisionError):
            raise UnsupportedError(
                f"a rank or weight is a rational number, not {value!r}"
            ) from None
    return found
