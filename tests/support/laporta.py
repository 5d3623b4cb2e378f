"""Plain IBP identities and a plain Laporta elimination at one point modulo a prime.

It starts from an `Example`'s text and shares no code with the engine. Integrals are tuples of indices, and an
equation is a dictionary from them to residues, whose sum vanishes.
"""

import heapq
import random
from collections import Counter
from itertools import combinations_with_replacement, groupby, permutations, product

from flint import nmod_mat, nmod_mpoly_ctx

from support.families import evaluate

PRIME = 2**61 - 1


def random_point(example, seed=0, modulus=PRIME):
    generator = random.Random(seed)
    return {name: generator.randrange(2, modulus) for name in example.symbols}


def complexity(indices):
    lines = [n > 0 for n in indices]
    dots, rank = sum(n - 1 for n in indices if n > 0), -sum(n for n in indices if n < 0)
    return sum(lines), lines[::-1], dots + rank, dots, [abs(n) for n in indices]


def substituted(equation, table, modulus=PRIME):
    """What is left of a sum once each integral is replaced by its row of the table."""
    total = Counter()
    for integral, coefficient in equation.items():
        for master, entry in table[integral].items():
            total[master] += coefficient * entry
    return {master: x % modulus for master, x in total.items() if x % modulus}


def within(terms, lines):
    return {powers: c for powers, c in terms.items() if all(x or not e for x, e in zip(lines, powers, strict=True))}


class Laporta:
    """A family at a point, which maps symbols to integers or fractions and is random unless given."""

    def __init__(self, example, point=None, modulus=PRIME):
        self.example, self.modulus = example, modulus
        point = point or random_point(example, modulus=modulus)
        self.point = {name: x.numerator * pow(x.denominator, -1, modulus) % modulus for name, x in point.items()}
        self.size, self.loops = len(example.propagators), len(example.loops)
        self.names = (*example.loops, *example.externals)
        self.ring = nmod_mpoly_ctx.get(self.names, modulus=modulus)
        self.propagators = [self._read(text) for text in example.propagators]
        self.gram = {
            self._read(k).monoms()[0]: int(self._read(v).leading_coefficient()) for k, v in example.products.items()
        }
        momenta = self.ring.gens()
        self.unknowns = [(k * q).monoms()[0] for i, k in enumerate(momenta[: self.loops]) for q in momenta[i:]]
        self.identities = self._identities()
        self._u, self._f = self._symanzik_terms()
        self._zero = {}

    def _read(self, text):
        def symbol(name):
            return self.ring.gen(self.names.index(name)) if name in self.names else self.ring.constant(self.point[name])

        return evaluate(text, symbol, lambda n: self.ring.constant(n % self.modulus))

    def _coordinates(self, polynomial):
        """The coefficients of the scalar products with a loop momentum, then everything else as a number."""
        terms = {powers: int(c) for powers, c in polynomial.terms()}
        known = [c * (self.gram[m] if any(m) else 1) for m, c in terms.items() if m not in self.unknowns]
        return [*(terms.get(m, 0) for m in self.unknowns), sum(known) % self.modulus]

    def _identities(self):
        """For each q . d/dk: the divergence, and its action on each propagator in terms of the propagators and 1."""
        rows = [self._coordinates(p) for p in (*self.propagators, self.ring.constant(1))]
        inverse = nmod_mat(rows, self.modulus).inv()
        found = []
        for k, q in product(range(self.loops), range(len(self.names))):
            rows = [self._coordinates(self.ring.gen(q) * p.derivative(k)) for p in self.propagators]
            action = (nmod_mat(rows, self.modulus) * inverse).tolist()
            terms = [(i, j, int(c)) for i, row in enumerate(action) for j, c in enumerate(row) if c]
            found.append((self.point["d"] if k == q else 0, terms))
        return found

    def _symanzik_terms(self):
        """Those of U and of F, up to constant factors. F comes from bordering the quadratic form's determinant."""
        ring = nmod_mpoly_ctx.get(("a", self.size), modulus=self.modulus)
        momenta, loops = self.ring.gens(), range(self.loops)

        def weighted(values):
            return sum((a * int(x) for a, x in zip(ring.gens(), values, strict=True)), ring.constant(0))

        def form(a, b):
            return weighted(p.derivative(a).derivative(b).leading_coefficient() for p in self.propagators)

        def determinant(rows):
            total = ring.constant(0)
            for order in permutations(range(len(rows))):
                term = ring.constant(1)
                for row, column in zip(rows, order, strict=True):
                    term *= row[column]
                odd = sum(a > b for i, a in enumerate(order) for b in order[i:]) % 2
                total += -term if odd else term
            return total

        square = [[form(a, b) for b in loops] for a in loops]
        u = determinant(square)
        f = 2 * u * weighted(self._coordinates(p)[-1] for p in self.propagators)
        for p, q in product(range(self.loops, len(momenta)), repeat=2):
            bordered = [*([*square[a], form(a, p)] for a in loops), [*(form(q, b) for b in loops), ring.constant(0)]]
            f += determinant(bordered) * self.gram[(momenta[p] * momenta[q]).monoms()[0]]
        return [{tuple(map(int, powers)): int(c) for powers, c in part.terms()} for part in (u, f)]

    def vanishes(self, indices):
        """Whether the integral misses a cut line or is scaleless by Lee's criterion."""
        lines = tuple(n > 0 for n in indices)
        if lines not in self._zero:
            u, f = (list(within(part, lines)) for part in (self._u, self._f))
            self._zero[lines] = (
                not (u and all(lines[line - 1] for line in self.example.cuts))
                or nmod_mat(u + f, self.modulus).rank() == nmod_mat([[*m, 1] for m in u + f], self.modulus).rank()
            )
        return self._zero[lines]

    def corners(self):
        """The corner integrals of the non-zero sectors at and below the top one, simplest first."""
        corners = product(*(range(n + 1) for n in self.example.top))
        return sorted((corner for corner in corners if not self.vanishes(corner)), key=complexity)

    def seeds(self, rank, dots):
        """Every integral of those sectors with at most this rank and this many dots."""
        found = []
        for corner in self.corners():
            lines, others = ([i for i, n in enumerate(corner) if n == kind] for kind in (1, 0))
            raised = [x for count in range(dots + 1) for x in combinations_with_replacement(lines, count)]
            lowered = [x for count in range(rank + 1) for x in combinations_with_replacement(others, count)]
            for up, down in product(raised, lowered):
                found.append(tuple(n + up.count(i) - down.count(i) for i, n in enumerate(corner)))
        return sorted(found, key=complexity)

    def identities_at(self, seed):
        """The plain IBP identities at a seed. Vanishing integrals are kept."""
        equations = []
        for divergence, terms in self.identities:
            equation = Counter({tuple(seed): divergence})
            for i, j, coefficient in terms:
                if seed[i]:
                    shifted = [*seed, 0]
                    shifted[i] += 1
                    shifted[j] -= 1
                    equation[tuple(shifted[:-1])] -= seed[i] * coefficient
            equations.append({k: x % self.modulus for k, x in equation.items() if x % self.modulus})
        return equations

    def symmetries(self, dots):
        """Equations between integrals without numerators, from trying every order of each sector's lines on U + F.

        The propagators count as they are written, so a sign or a factor hides a symmetry.
        """
        first, equations = {}, []
        for corner in self.corners():
            terms = within({**self._u, **self._f}, corner)
            lines = [i for i, n in enumerate(corner) if n]
            # Only lines that look alike can change places.
            looks = {i: (i + 1 in self.example.cuts, sorted((m[i], c) for m, c in terms.items())) for i in lines}
            groups = [list(group) for _, group in groupby(sorted(lines, key=looks.get), key=looks.get)]
            for parts in product(*map(permutations, groups)):
                order = [i for part in parts for i in part]
                ordered = frozenset((tuple(m[i] for i in order), c) for m, c in terms.items())
                other = first.setdefault((ordered, *(looks[i][0] for i in order)), order)
                for count in range(dots + 1) if other != order else ():
                    for raised in combinations_with_replacement(range(len(lines)), count):
                        a, b = (
                            tuple(1 + raised.count(x.index(i)) if i in x else 0 for i in range(self.size))
                            for x in (order, other)
                        )
                        equations += [{a: 1, b: self.modulus - 1}] if a != b else []
        return equations

    def reduce(self, targets, rank, dots, extra=()):
        """Each target in terms of what the identities at `seeds(rank, dots)` and the `extra` equations leave."""
        targets = [tuple(target) for target in targets]
        equations = [*(e for seed in self.seeds(rank, dots) for e in self.identities_at(seed)), *extra]
        integrals = {k for k in {*targets, *(k for e in equations for k in e)} if not self.vanishes(k)}
        order = sorted(integrals, key=complexity, reverse=True)
        column = {integral: c for c, integral in enumerate(order)}
        solved = {}
        for equation in equations:
            row = self._eliminated({column[k]: x for k, x in equation.items() if k in column}, solved)
            if row:
                scale = -pow(row.pop(pivot := min(row)), -1, self.modulus)
                solved[pivot] = {c: x * scale % self.modulus for c, x in row.items()}
        rows = {t: self._eliminated({column[t]: 1}, solved) if t in column else {} for t in targets}
        return {target: {order[c]: x for c, x in row.items()} for target, row in rows.items()}

    def _eliminated(self, row, solved):
        queue, left = sorted(row), {}
        while queue:
            pivot = heapq.heappop(queue)
            factor = row.pop(pivot) % self.modulus
            if factor and pivot not in solved:
                left[pivot] = factor
            elif factor:
                for c, x in solved[pivot].items():
                    if c in row:
                        row[c] += factor * x
                    else:
                        row[c] = factor * x
                        heapq.heappush(queue, c)
        return left

    def masters(self, rank=2, dots=1, extra=()):
        """What the integrals of one rank less than the seeds, without dots, reduce to. Too few seeds give too many."""
        table = self.reduce(self.seeds(rank - 1, 0), rank, dots, extra)
        return sorted({master for row in table.values() for master in row}, key=complexity)
