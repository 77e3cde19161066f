"""A whole law, checked as an identity, from its density or from its multipliers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import sympy as sp

from bridge.algebra.fractions import Inverse
from bridge.algebra.kernels.powers import Power
from bridge.algebra.ring import Atom, Element
from bridge.algebra.zero.vanishing import vanishes
from bridge.calculus.operators import euler_expressions
from bridge.convert.conjugation import with_absolute_values
from bridge.errors import NotExactError, VerificationError
from bridge.integration.workspace import Workspace
from bridge.inversion.derivation import conditions_of, unwrapped
from bridge.inversion.exactness import written
from bridge.inversion.invert import invert
from bridge.inversion.split import splitting
from bridge.inversion.tidy import tidy
from bridge.jet.jumps import have_kinks, is_continuous
from bridge.jet.space import Coordinate, Jet
from bridge.laws.law import Law
from bridge.laws.linear.branches import Branch
from bridge.laws.linear.exact import euler_with_time
from bridge.laws.systems.evolution import Evolution, time_order
from bridge.notation.printers import brief
from bridge.variational.densities import density_with

# Pairs whose second members vanish by the constraints of a family, and whose products add up to
# all of an expression that those can remove.
Modulo = Callable[[Element], Sequence[tuple[Element, Element]]]
# A longer polynomial is written term by term, and is checked as it was before it was written.
_LONGEST_READ_BACK = 1000


@dataclass(frozen=True)
class Currents:
    """Makes the laws of ``equations = 0``, in the case ``branch`` of their parameters."""

    work: Workspace
    equations: Sequence[Element]
    time: Atom | None
    branch: Branch
    modulo: Modulo | None = None
    # What each long polynomial that `shown` has written stands for, by its id.
    _long: dict[int, tuple[Element, sp.Expr]] = field(default_factory=dict)

    def of_density(
        self, evolution: Evolution, density: Element, known: Sequence[Element] = ()
    ) -> Law:
        """The flux inverts ``−D_t ρ`` on solutions, unless it is ``known``. By parts, that gives
        the rest."""
        ring, shown, time = self.work.ring, self.shown(density), evolution.time.expr
        density = ring.read(shown)
        try:
            flux = tuple(map(self.shown, known)) or self.inverse(-evolution(density))
        except NotExactError as error:
            raise not_conserved({u: -e for u, e in error.euler.items()}, ring.jet) from None
        multipliers, added = [ring.zero for _ in self.equations], [ring.zero for _ in flux]

        def residual(c: Coordinate) -> Element:
            return evolution.rate_off_solutions(c).element - evolution(ring.coordinate(c))

        for state, solved in evolution.highest.items():
            parts = self.work.calculus.by_parts(density, state)
            multipliers = [m + parts.euler * share for m, share in zip(multipliers, solved.shares)]
            if ring.jet.is_grid:
                continue
            for axis, form in enumerate(parts.forms):
                added[axis] -= ring.sum(P * residual(c) for c, P in form.items())
            if ring.jet.discrete:  # By parts, the Euler expression stands at the lowest shift.
                lowest = min((c.order for c in ring.coordinates(density)), default=0)
                term = parts.euler * residual(Coordinate(state, ring.jet.origin))
                added[0] += ring.sum(ring.shift(term, k) for k in range(lowest, 0))
        if ring.jet.is_grid:
            f = ring.sum(m * e for m, e in zip(multipliers, self.equations)) + evolution(density)
            added = list(map(ring.read, self.inverse(f - ring.differentiate(density, time))))
        components = [self.shown(ring.read(J) + F) if F else J for J, F in zip(flux, added)]
        if not evolution.is_first_order:
            return self.law(multipliers, [*components, shown])
        return self.law(multipliers, [*components, shown], [*flux, shown])

    def of_multipliers(self, multipliers: Sequence[Element]) -> Law:
        """The current inverts ``Σ Λ_i Δ_i``."""
        ring, time = self.work.ring, self.time
        f = ring.sum(m * e for m, e in zip(multipliers, self.equations, strict=True))
        if time is None or time.expr in ring.jet.variables:
            try:
                return self.law(multipliers, list(map(self._plain, self.inverse(f))))
            except NotExactError as error:
                raise no_multipliers(error.euler, ring.jet) from None
        euler = euler_with_time(f, time)
        if not all(map(self.is_zero, euler.values())):
            raise no_multipliers({ring.jet.base(u): written(e) for u, e in euler.items()}, ring.jet)
        density = self.shown(self._lattice_density(f, time))
        rest = f - ring.differentiate(ring.read(density), time.expr)
        return self.law(multipliers, list(map(self._plain, [*self.inverse(rest), density])))

    def law(
        self,
        multipliers: Sequence[Element],
        current: Sequence[sp.Expr],
        on_solutions: Sequence[sp.Expr] | None = None,
    ) -> Law:
        """``current`` has the time last. ``on_solutions`` is a shorter one, to be shown instead."""
        ring, time = self.work.ring, self.time and self.time.expr
        shown = [self.shown(m) for m in multipliers]
        variables = list(dict.fromkeys([*ring.jet.variables, *([time] if self.time else [])]))
        components, count = list(map(self._read, current)), len(ring.jet.variables)
        differentiated = [F for x, F in zip(variables, components) if x not in ring.jet.lattice]
        if have_kinks(differentiated) and not all(map(is_continuous, differentiated)):
            raise NotExactError("not conserved: it is so only between the kinks, and jumps there")
        residual = self.work.calculus.total(components[:count])
        residual += ring.sum(ring.differentiate(F, time) for F in components[count:])
        residual -= ring.sum(self._read(m) * e for m, e in zip(shown, self.equations))
        spare = self.modulo(residual) if self.modulo else ()
        residual -= ring.sum(a * e for a, e in spare)
        proof = vanishes(residual) or (self.branch.vanishes(residual) and "exact")
        if not proof:
            raise VerificationError("the current of a law failed the check, and is withheld")

        def final(expressions: Sequence[sp.Expr]) -> tuple[sp.Expr, ...]:
            return tuple(
                map(with_absolute_values, expressions) if ring.jet.complex else expressions
            )

        parts = final(on_solutions or current)
        density, flux = (parts[-1], parts[:-1]) if self.time else (sp.S.Zero, parts)
        return Law(
            density,
            unwrapped(flux),
            tuple(dict.fromkeys([*self.branch.conditions, *conditions_of(self.work)])),
            proof,
            ring.jet,
            multipliers=final(shown),
            current=dict(zip(variables, final(current))),
            _time=time,
            _spare=tuple((ring.write(a), ring.write(e)) for a, e in spare),
            _shows_multipliers=on_solutions is None,
        )

    def shown(self, f: Element) -> sp.Expr:
        e = tidy(self.work, f, expanded=True)
        if len(f) > _LONGEST_READ_BACK and not any(g.operands for g in f.generators):
            self._long[id(e)] = f, e
        return e

    def _read(self, e: sp.Expr) -> Element:
        return self._long[id(e)][0] if id(e) in self._long else self.work.ring.read(e)

    def _plain(self, e: sp.Expr) -> sp.Expr:
        """Term by term, unless that would share out a denominator or take a power apart."""
        f = self.work.ring.read(e)
        sums = any(isinstance(g, Inverse) and not g.reciprocal for g in f.generators)
        powers = any(isinstance(g, Power) for g in f.below)
        return e if sums or powers else self.work.ring.write(f)

    def is_zero(self, f: Element) -> bool:
        if self.modulo:
            f -= f.ring.sum(a * e for a, e in self.modulo(f))
        return self.work.ring.is_zero(f) or self.branch.vanishes(f)

    def inverse(self, f: Element) -> tuple[sp.Expr, ...]:
        """In the jet's variables. `invert` checks what it returns."""
        if self.modulo:
            # What keeps it from being exact for all functions is zero for those of the family.
            R = density_with(self.work, euler_expressions(self.work.calculus, f))
            f -= R
            explicit = f.without(g for g in f.generators if self.work.ring.leaves(g.element))
            f -= f.ring.sum(a * e for a, e in self.modulo(explicit))
        elif self.branch.modulus is not None:
            R = splitting.remainder(self.work, f)
            if not self.branch.vanishes(R):
                raise VerificationError("a law for special parameters failed the check")
            f -= R
        return invert(self.work, f, expanded=True).components

    def _lattice_density(self, f: Element, time: Atom) -> Element:
        """``ρ``, where ``f = D_t ρ + ΔJ``.

        With ``L_k`` the lattice's Euler operator for the ``k``-th time derivative of an unknown,
        ``L_k f = D_t L_k ρ + L_(k−1) ρ``. That gives each ``L_k ρ``, from the highest down.
        """
        ring, wanted = self.work.ring, {}
        left = euler_expressions(self.work.calculus, f)
        while derivatives := [u for u in left if u.further]:
            unknown = max(derivatives, key=time_order)
            order = time_order(unknown) - 1
            lower = unknown._replace(further=((time.expr.name, order),) * bool(order))
            wanted[lower] = left.pop(unknown)
            left[lower] = left.get(lower, ring.zero) - ring.differentiate(wanted[lower], time.expr)
        return density_with(self.work, wanted, self.is_zero)


def not_conserved(obstruction: dict[sp.Expr, sp.Expr], jet: Jet) -> NotExactError:
    return _obstructed("not conserved: D_t of the density is not exact", obstruction, jet)


def no_multipliers(obstruction: dict[sp.Expr, sp.Expr], jet: Jet) -> NotExactError:
    finding = "no law: the sum of the multipliers times the equations is not exact"
    return _obstructed(finding, obstruction, jet)


def _obstructed(finding: str, obstruction: dict[sp.Expr, sp.Expr], jet: Jet) -> NotExactError:
    lines = [f"  L_{brief(u, jet)} = {brief(e, jet)}" for u, e in obstruction.items()]
    message = f"{finding}, and has these Euler expressions"
    return NotExactError("\n".join([message, *lines]), obstruction)
