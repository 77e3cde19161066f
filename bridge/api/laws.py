"""Conservation laws."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from bridge import limits
from bridge.api.arguments import EngineChoice, Equations, Expression, Name, Over, Unknowns, Weight
from bridge.api.problem import run, whole
from bridge.api.system import given_system
from bridge.engines.choose import choose_engine
from bridge.errors import BridgeWarning, UnsupportedError
from bridge.inversion.derivation import Components
from bridge.jet.space import Jet
from bridge.laws.candidates import Bounds, monomials
from bridge.laws.evolution import Evolution
from bridge.laws.law import Laws
from bridge.laws.scaling import scaling_of
from bridge.laws.search import search

# Beyond any search that could end; it keeps the count of candidates computable.
_LARGEST_DEGREE = 1000


def conservation_laws(
    equations: Equations,
    over: Over,
    degree: int | None = None,
    order: int | None = None,
    rank: Weight | Iterable[Weight] | None = None,
    *,
    explicit: int = 0,
    candidates: Expression | Iterable[Expression] = (),
    weights: Mapping[Name, Weight] | None = None,
    engine: EngineChoice = None,
    timeout: float | None = None,
    unknowns: Unknowns = None,
    reference: bool | None = None,
) -> Laws:
    """Find the conservation laws ``D_t ρ + total(J) = 0`` of evolution equations.

    The densities ``ρ`` are the combinations of candidate terms with ``L(D_t ρ) = 0``. The homotopy
    operator then gives each flux ``J``.

    Parameters
    ----------
    equations : Eq, str, or a list of them
        Equations that can be solved for first derivatives in the time.
    over : Symbol, list of Symbols, or Lattice
        The variables other than the time.
    degree : int, optional
        The densities' highest degree in the unknowns.
    order : int, optional
        Their highest derivative, or on a lattice their span of shifts.
    rank : number or numbers, optional
        Their rank, or ranks, under the scaling symmetry of the equations.
    explicit : int
        Their highest degree in the variables and the time.
    candidates : expressions
        Further terms that a density may hold, polynomial or not.
    weights : dict, optional
        Values for the weights that the scaling symmetry leaves free.
    engine : "maxima", "sympy" or Maxima, optional
        Who does the integrals. By default Maxima if one is found, and otherwise SymPy.
    timeout : float, optional
        Seconds for the whole call; 120 by default.
    unknowns : names or Functions, optional
        The only unknowns. By default, every function of all the variables.
    reference : bool, optional
        Whether SymPy checks the whole result. By default it does up to about 80 terms.

    Returns
    -------
    Laws
        A basis, the simplest first. Laws for special parameters have ``conditions``.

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
    2 and 4 for the flux.
    """

    def work() -> Laws:
        system = given_system(equations, candidates, over, unknowns, reference=reference)
        evolution = system.evolution
        bounds = _bounds(evolution, degree, order, rank, explicit, weights)
        laws, notes = search(
            evolution, monomials(evolution, bounds), system.terms, choose_engine(engine)
        )
        return Laws(system.all_checked(laws), _describe(bounds, evolution.ring.jet), notes)

    laws = run(timeout, work)
    chosen = [f"searched {laws.bounds}; degree, order or rank set other bounds"]
    for note in [*(chosen if rank is None and None in (degree, order) else []), *laws.notes]:
        warnings.warn(note, BridgeWarning, stacklevel=2)
    return laws


def flux(
    density: Expression,
    equations: Equations,
    over: Over,
    *,
    engine: EngineChoice = None,
    timeout: float | None = None,
    unknowns: Unknowns = None,
    reference: bool | None = None,
) -> Components:
    """The flux ``J`` of a given density ``ρ``, with ``D_t ρ + total(J) = 0`` on solutions.

    Parameters
    ----------
    density : Expr or str
        ``ρ``.
    equations : Eq, str, or a list of them
        Equations that can be solved for first derivatives in the time.
    over : Symbol, list of Symbols, or Lattice
        The variables other than the time.
    engine : "maxima", "sympy" or Maxima, optional
        Who does the integrals. By default Maxima if one is found, and otherwise SymPy.
    timeout : float, optional
        Seconds for the whole call; 120 by default.
    unknowns : names or Functions, optional
        The only unknowns. By default, every function of all the variables.
    reference : bool, optional
        Whether SymPy checks the whole result. By default it does up to about 80 terms.

    Returns
    -------
    Expr or tuple of Expr
        ``J``. A tuple in several variables.

    Raises
    ------
    NotExactError
        If the density is not conserved. Its ``euler`` has the obstruction.
    ParseError, UnsupportedError, LimitError
        If the input cannot be read, is not handled, or is too large.
    VerificationError
        If the result fails a check, and so is withheld.
    MaximaTimeout
        If the time runs out.

    Examples
    --------
    >>> from bridge import Lattice
    >>> flux("log(u(n))", "u_t = u(n)*(u(n+1) - u(n-1))", Lattice("n"))
    -u(n, t) - u(n - 1, t)

    References
    ----------
    W. Hereman, B. Deconinck and L. D. Poole (2006), section 1 for the application, and sections
    2 and 4 for the flux.
    """

    def work() -> Components:
        system = given_system(equations, [density], over, unknowns, reference=reference)
        law = system.law_of_first_term(engine)
        system.problem.warn_of_domain(law.conditions)
        return law.flux

    return run(timeout, work)


def _bounds(
    evolution: Evolution,
    degree: int | None,
    order: int | None,
    rank: Weight | Iterable[Weight] | None,
    explicit: int,
    weights: Mapping[Name, Weight] | None,
) -> Bounds:
    checks = (
        ("degree", degree, _LARGEST_DEGREE),
        ("order", order, limits.ORDER),
        ("explicit", explicit, _LARGEST_DEGREE),
    )
    for name, value, limit in checks:
        if value is not None:
            if whole(value, name) < 0:
                raise UnsupportedError(f"{name} cannot be negative")
            limits.require(f"the search's {name}", int(value), limit)
    degree, order = (None if value is None else int(value) for value in (degree, order))
    if rank is None:
        jet = evolution.ring.jet
        usual = (3, 2) if jet.discrete else (4, 2) if len(jet.variables) == 1 else (3, 1)
        return Bounds(
            usual[0] if degree is None else degree,
            usual[1] if order is None else order,
            int(explicit),
        )
    ranks = _numbers(rank if isinstance(rank, Iterable) and not isinstance(rank, str) else [rank])
    names = [getattr(key, "name", key) for key in weights or {}]
    chosen = dict(zip(names, _numbers((weights or {}).values())))
    return Bounds(degree, order, int(explicit), sorted(set(ranks)), scaling_of(evolution, chosen))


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


def _describe(bounds: Bounds, jet: Jet) -> str:
    parts = []
    if bounds.scaling:
        weights = ", ".join(f"{name}: {w}" for name, w in bounds.scaling.weights.items())
        parts.append(f"rank {', '.join(map(str, bounds.ranks))} (weights {weights})")
    if bounds.degree is not None:
        parts.append(f"degree <= {bounds.degree}")
    if bounds.order is not None:
        parts.append(f"order <= {bounds.order}" + " (shift span)" * jet.discrete)
    if bounds.explicit:
        parts.append(f"degree <= {bounds.explicit} in the variables")
    return ", ".join(parts)
