"""The rest of a law, from the part that the caller has."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from bridge.api.arguments import EngineChoice, Equations, Expression, Over, Unknowns
from bridge.api.laws.system import given_system
from bridge.api.problem import run
from bridge.inversion.derivation import Components


def flux(
    density: Expression,
    equations: Equations,
    over: Over,
    *,
    engine: EngineChoice = None,
    timeout: float | None = None,
    unknowns: Unknowns = None,
    reference: bool | None = None,
    complex: Unknowns = None,
) -> Components:
    """The flux ``J`` of a given density ``ρ``, with ``D_t ρ + total(J) = 0`` on solutions.

    Parameters
    ----------
    density : Expr or str
        ``ρ``.
    equations : Eq, str, or a list of them
        Any system that `conservation_laws` takes.
    over : Symbol, list of Symbols, or Lattice
        The variables other than the time.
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
        system = given_system(
            equations,
            over,
            terms=[density],
            unknowns=unknowns,
            complex=complex,
            reference=reference,
        )
        law = system.of_density(engine)
        system.posed.problem.warn_of_domain(law.conditions)
        return law.flux

    return run(timeout, work)


def current(
    multipliers: Expression | Sequence[Expression],
    equations: Equations,
    over: Over,
    *,
    engine: EngineChoice = None,
    timeout: float | None = None,
    unknowns: Unknowns = None,
    reference: bool | None = None,
    complex: Unknowns = None,
) -> dict[sp.Symbol, sp.Expr]:
    """The current ``C`` of given multipliers, with ``Σ Λ_i Δ_i = Σ D_x C[x]`` for any functions.

    Parameters
    ----------
    multipliers : Expr or str, or a list of them
        ``Λ_i``, one for each equation. Those of implied conjugate equations may be left out.
    equations : Eq, str, or a list of them
        ``Δ_i`` is the left side of each, less its right side.
    over : Symbol, list of Symbols, or Lattice
        The variables other than the time.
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

    Returns
    -------
    dict
        A component for each variable and the time. On a lattice, ``Δ`` stands for ``D_x``.

    Raises
    ------
    NotExactError
        If these are no multipliers. Its ``euler`` has the obstruction.
    ParseError, UnsupportedError, LimitError
        If the input cannot be read, is not handled, or is too large.
    VerificationError
        If the result fails a check, and so is withheld.
    MaximaTimeout
        If the time runs out.

    Examples
    --------
    >>> current("u_x", "u_xt = sin(u)", "x")
    {x: cos(u(x, t)), t: Derivative(u(x, t), x)**2/2}

    References
    ----------
    P. J. Olver, Applications of Lie Groups to Differential Equations, chapters 4 and 5.
    """

    def work() -> dict[sp.Symbol, sp.Expr]:
        system = given_system(
            equations,
            over,
            terms=multipliers,
            unknowns=unknowns,
            complex=complex,
            reference=reference,
        )
        law = system.of_multipliers(engine)
        system.posed.problem.warn_of_domain(law.conditions)
        return law.current

    return run(timeout, work)
