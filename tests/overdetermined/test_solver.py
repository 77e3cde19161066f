"""The solver for linear systems, by itself. SymPy puts each solution back into the equations."""

import pytest
import sympy as sp

from bridge.api.problem import Problem
from bridge.budget import Budget, OutOfWork
from bridge.overdetermined.characteristics import characteristics
from bridge.overdetermined.coefficients import Coefficients
from bridge.overdetermined.forms import Function, Term
from bridge.overdetermined.solver import solve
from tests.support import N, a, n, p, x, y

z = sp.Symbol("z")
f, g, K = map(sp.Function, "fgK")
F, G = f(x, y), g(x, y)


class Solved:
    def __init__(self, equations, unknowns, over=(x, y, z), engine="maxima", steps=10**7):
        self.equations, self.unknowns = equations, unknowns
        problem = Problem([], over, ["u"])
        self.ring = ring = problem.ring
        self.work = problem.workspace(engine)
        self.coefficients = Coefficients(ring, ring.varies, Budget(steps))
        self._functions = {u.func: Function(ring, map(ring.atom, u.args)) for u in unknowns}
        wanted = [function.form for function in self._functions.values()]
        self.pieces = solve(list(map(self._form, equations)), wanted, self.work, self.coefficients)

    def _form(self, e):
        form = {}
        for d in sp.ordered(e.atoms(sp.Derivative)):
            form[d] = e.expand().coeff(d)
        e = e.xreplace(dict.fromkeys(form, sp.S.Zero)).expand()
        form |= {u: e.coeff(u) for u in sp.ordered(e.atoms(*self._functions))}
        return {self._term(d): self.ring.read(c) for d, c in form.items()}

    def _term(self, d):
        u, counts = (d.expr, dict(d.variable_count)) if d.is_Derivative else (d, {})
        function = self._functions[u.func]
        orders = tuple(int(counts.get(w.expr, 0)) for w in function.arguments)
        return Term(function, orders, int(u.args[0] - n) if u.has(n) else 0)

    def expression(self, form):
        def applied(term):
            arguments = [w.expr for w in term.arguments]
            if not arguments:
                return 1
            h = sp.Function(f"h{term.function.serial}")(*arguments)
            return h.diff(*zip(arguments, term.orders)).subs(n, n + term.shift)

        return sp.Add(*(self.ring.write(c) * applied(term) for term, c in form.items()))

    @property
    def shapes(self):
        """Of each piece that is solved: the count of arguments of its free function."""
        for piece in self.pieces:
            assert not piece.constraints
            values = map(self.expression, piece.values)
            images = {u.func: sp.Lambda(u.args, e) for u, e in zip(self.unknowns, values)}
            for e in self.equations:
                assert sp.simplify(e.subs(images).doit()) == 0
        return sorted(len(piece.functions[0].arguments) for piece in self.pieces)

    @property
    def special(self):
        zeros = self.coefficients.assumptions.zeros
        return {sp.solve(self.ring.write(c))[0] for (c,) in zeros}


@pytest.mark.parametrize(
    ("equations", "unknowns", "shapes"),
    [
        # The plane's Killing vectors.
        ([F.diff(x), G.diff(y), F.diff(y) + G.diff(x)], [F, G], [0, 0, 0]),
        # An integrability condition leaves nothing.
        ([F.diff(x) - y * F, F.diff(y)], [F], []),
        ([F.diff(x) - y * F, F.diff(y) - x * F], [F], [0]),
        ([F.diff(x, 2)], [F], [1, 1]),
        ([F.diff(x, y)], [F], [1, 1]),
        # Euler, Poisson and Darboux's equation.
        ([(x - y) * F.diff(x, y) - F.diff(x) + F.diff(y)], [F], [1, 1]),
        # Functions of different variables.
        ([f(x).diff(x) - g(y)], [f(x), g(y)], [0, 0]),
        ([f(x) * sp.sin(y) + g(x) * sp.cos(y)], [f(x), g(x)], []),
        ([f(x) * sp.sin(y) ** 2 + g(x) * (sp.cos(2 * y) - 1)], [f(x), g(x)], [1]),
        ([f(x) * sp.log(y**2 + y) - g(x) * (sp.log(y) + sp.log(y + 1))], [f(x), g(x)], None),
        ([f(x).diff(x) - g(x), g(x).diff(x) + f(x)], [f(x), g(x)], [0, 0]),
        ([x**3 * f(x).diff(x, 3) + x * f(x).diff(x) - f(x)], [f(x)], [0, 0, 0]),
        ([f(x).diff(x, 3) + 4 * f(x).diff(x)], [f(x)], [0, 0, 0]),
        ([(x**2 + 1) * f(x).diff(x, 2) - 2 * x * f(x).diff(x) + 2 * f(x)], [f(x)], [0, 0]),
    ],
)
def test_the_general_solution(equations, unknowns, shapes):
    solved = Solved(equations, unknowns)
    if shapes is None:  # SymPy cannot check it, but the logarithms must not be taken apart.
        assert len(solved.pieces) == 1
    else:
        assert solved.shapes == shapes


def test_janets_example_has_twelve_solutions():
    H = f(x, y, z)
    assert Solved([H.diff(z, 2) - y * H.diff(x, 2), H.diff(y, 2)], [H]).shapes == [0] * 12


@pytest.mark.parametrize("engine", ["maxima", "sympy"])
def test_the_engine_solves_an_equation_of_second_order(engine):
    equation = f(x).diff(x, 2) + 2 * f(x).diff(x) + 5 * f(x)
    assert Solved([equation], [f(x)], engine=engine).shapes == [0, 0]


def test_what_is_not_solved_stays_as_a_constraint():
    solved = Solved([F.diff(y) - F.diff(x, 2), G.diff(x), G.diff(y)], [F, G])
    heat, constant = sorted(solved.pieces, key=lambda piece: piece.is_single)
    assert constant.is_single and not heat.is_single
    assert len(heat.constraints) == 1 and len(heat.constraints[0]) == 2


def test_a_constant_source_is_parted_from_the_family():
    solved = Solved([F.diff(y) - F.diff(x, 2) - x * G, G.diff(x), G.diff(y)], [F, G])
    assert sorted(piece.is_single for piece in solved.pieces) == [False, True]


def test_a_recurrence():
    equation = f(n + 3) - f(n + 2) - f(n + 1) + f(n)
    assert Solved([equation], [f(n)], over=N).shapes == [0, 0, 0]


def test_the_values_at_which_a_pivot_vanishes_or_two_powers_meet_are_reported():
    solved = Solved([(a - 2) * f(x), g(x) * y**p + g(x).diff(x) * y**3], [f(x), g(x)])
    assert solved.pieces == [] and solved.special == {2, 3}


def test_an_arbitrary_function_is_assumed_to_be_generic():
    solved = Solved([f(x) * K(y) + g(x)], [f(x), g(x)])
    assumed = map(solved.ring.write, solved.coefficients.assumptions.functions)
    assert solved.pieces == [] and K(y).diff(y) in set(assumed)


@pytest.mark.parametrize("slope", [1, y, x * y, x**2 / y])
def test_characteristics(slope):
    equation = F.diff(x) + slope * F.diff(y) - F
    solved = Solved([equation], [F])
    found = characteristics(*solved.pieces, solved.work, solved.coefficients)
    (invariant,) = map(solved.ring.write, found.invariants.values())
    member = solved.ring.write(found.factor) * sp.sin(invariant)
    assert invariant.has(x, y) and sp.simplify(equation.subs(F, member).doit()) == 0


def test_the_work_is_bounded():
    with pytest.raises(OutOfWork):
        Solved([F.diff(x, 2) - y * F.diff(y), F.diff(y, 3) - x * F], [F], steps=300)
