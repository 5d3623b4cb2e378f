"""Identities that raise no propagator's power (paper, section 2.3).

The polynomials P_g must satisfy sum_g P_g G_g(rho_i) = f_i rho_i on every line i. An ansatz of bounded degree makes
that a sparse linear system, so no Groebner basis program is needed.
"""

from syzibp.engine.excess import monomials, monomials_up_to
from syzibp.engine.kernel import _core


class SyzygyOperators:
    """The operators of a sector in which only the lines of the mask `dotted` may carry dots.

    The fewer those are, the more terms are known to vanish: on a cut, all with a cut propagator in them.
    """

    def __init__(self, sector: _core.Sector, size: int, lines: int, dotted: int) -> None:
        self._sector, self._size, self._dotted = sector, size, dotted
        self._numerators = (1 << size) - 1 & ~lines
        self._by_degree: list[list[_core.Operator]] = []
        self._span = _core.OperatorSpan(sector)

    @property
    def degree(self) -> int:
        return len(self._by_degree) - 1

    @property
    def operators(self) -> list[_core.Operator]:
        return [operator for operators in self._by_degree for operator in operators]

    def raise_degree(self, degree: int) -> list[_core.Operator]:
        """Solve with polynomials up to this degree, and return the operators that are new.

        A solution is new if its part on the maximal cut is no combination of multiples of earlier ones.
        """
        ansatz = monomials_up_to(self._size, (1 << self._size) - 1, degree)
        solutions = _core.Syzygies(self._sector, ansatz, self._dotted)
        sparsest_first = sorted(enumerate(solutions.shapes()), key=lambda solution: solution[1])
        origin, found = ansatz[0], []
        for current in range(self.degree + 1, degree + 1):
            for earlier, operators in enumerate(self._by_degree):
                self._span.insert_multiples(operators, monomials(self._size, self._numerators, current - earlier))
            new = [
                solutions.whole_operator(number)
                for number, (own_degree, _) in sparsest_first
                if own_degree == current and self._span.insert(solutions.maximal_cut_part(number), origin)
            ]
            self._by_degree.append(new)
            found += new
        return found
