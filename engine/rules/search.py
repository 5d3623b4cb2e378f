"""Find a sector's rules on demand, trying the cheapest means first."""

import os
from collections.abc import Iterator, Sequence
from functools import cached_property
from math import comb
from typing import NamedTuple

from syzibp.engine.excess import Excess, support_of
from syzibp.engine.kernel import _core
from syzibp.engine.rules.leading import leading_rule
from syzibp.engine.rules.reach import ANY, Reach
from syzibp.engine.rules.recipes import recipe_from
from syzibp.engine.rules.row_reduced import row_reduced_rule
from syzibp.engine.syzygies import SyzygyOperators

FIRST_DEGREE = int(os.environ.get("D0", 1))
MAX_DEGREE = 5
FIRST_BUDGET, LAST_BUDGET = 3_000, 3_000_000  # equations in one search
TRACE = os.environ.get("TRACE")
import time
MAXD=int(os.environ.get('MAXD',3)); MAXDD=int(os.environ.get('MAXDD',2))
LADDER=eval(os.environ.get('L','(0,0,0),(1,0,1),(2,2,2)'))
from collections import Counter
PN=int(os.environ.get('PN',3)); PR=int(os.environ.get('PR',300))

class NoRuleError(Exception):
    """The search ran out of means without showing that the integral is irreducible."""


class Found(NamedTuple):
    """A rule, the step of the paper that gave it, and which book it is in."""

    step: int
    dotted: bool
    rule: _core.Rule | _core.Recipe


class SectorRules:
    """The rules of one sector found so far. Integrals with and without dots have separate books."""

    def __init__(self, generators: _core.Generators, lines: int, cut: int, priority: Sequence[int]) -> None:
        self.lines, self.size, self.priority = lines, len(priority), tuple(priority)
        self.kernel = _core.Sector(generators, lines, priority)
        self.books = (_core.RuleBook(), _core.RuleBook())
        self.irreducible: set[Excess] = set()
        self.found: list[Found] = []
        self._cut = cut
        self._everything = (1 << self.size) - 1
        self._syzygies: dict[int, SyzygyOperators] = {}
        self._steps_tried: Counter[int] = Counter()
        self.replayed = False

    @cached_property
    def plain(self) -> list[_core.Operator]:
        return self.kernel.plain_operators()

    def cover(self, integral: Excess) -> bool:
        """Add rules that may reduce the integral, or return False if plain identities around it leave it alone."""
        if integral in self.irreducible:
            return False
        syzygies = self._syzygies_for(integral)
        if syzygies.degree < FIRST_DEGREE:
            self._raise_degree(syzygies, FIRST_DEGREE, integral)
            return True
        tried: set[object] = set()
        budget = FIRST_BUDGET
        while budget <= LAST_BUDGET:
            for key, operators, movable, reach in self._attempts(syzygies, integral):
                if key in tried:
                    continue
                if syzygies.degree < 2 and len(tried) == int(os.environ.get("K",2)) and sum(integral) > 1:
                    self._raise_degree(syzygies, 2, integral)
                    return True
                t0=time.thread_time()
                equations = self.kernel.neighbourhood(operators, integral, movable, reach, budget)
                if equations is None:
                    continue
                tried.add(key)
                recipe = recipe_from(equations)
                if TRACE: print(f"{self.lines:b} step3", integral, key, len(equations), recipe and len(recipe), f"{(time.thread_time()-t0)*1e3:.2f}")
                if recipe:
                    if operators is self.plain and syzygies.degree < (MAXDD if support_of(integral) & self.lines else MAXD):
                        self._raise_degree(syzygies, syzygies.degree + 1, integral)
                        return True
                    if key == "all":
                        recipe.restrict_to((integral, integral))
                    self._add(3, recipe, integral)
                    return True
                if key == "all":
                    self.irreducible.add(integral)
                    return False
            unknowns = len(self.plain) * comb(self.size + syzygies.degree + 1, self.size)
            if syzygies.degree < MAX_DEGREE and unknowns <= 2 * budget:
                self._raise_degree(syzygies, syzygies.degree + 1, integral)
                return True
            budget *= 4
        raise NoRuleError

    def improve(self, integral: Excess, uses: int) -> None:
        """Recipes have served many integrals like this one: look for a single operator instead."""
        face, syzygies = support_of(integral), self._syzygies_for(integral)
        limit = uses * (PR if self.replayed else PN) // (face.bit_count() + 1)
        while (steps := self._steps_tried[face] + 1) <= 2 and limit >= 20:
            t0=time.thread_time()
            reach = Reach(steps, steps + syzygies.degree, rank=steps)
            numerators = self._everything & ~self.lines
            equations = self.kernel.neighbourhood(syzygies.operators, integral, numerators, reach, min(limit, 12000))
            if equations is None:
                return
            rule = row_reduced_rule(equations, integral)
            if TRACE: print(f"{self.lines:b} step2", integral, steps, equations and len(equations), rule and len(rule.operator), f"{(time.thread_time()-t0)*1e3:.2f}")
            if rule:
                self._add(2, rule, integral)
                return
            self._steps_tried[face] = steps
            limit //= 8

    def _attempts(
        self, syzygies: SyzygyOperators, integral: Excess
    ) -> Iterator[tuple[object, list[_core.Operator], int, Reach]]:
        numerators = self._everything & ~self.lines
        operators = syzygies.operators
        for up, down, rank in LADDER:
            yield ("syzygy", up, down, rank), operators, numerators, Reach(up, down + syzygies.degree, rank=rank)
        total = sum(integral)
        yield "all", self.plain, self._everything, Reach(total + 1, total, 1, ANY, ANY)
        for up, rank in ((3, 3), (4, 4), (5, 5)):
            yield ("syzygy", up, rank), operators, numerators, Reach(up, up + syzygies.degree, rank=rank)
        for up in range(1, 6):
            for dots in range(min(up, 3)):
                yield ("plain", up, dots), self.plain, self._everything, Reach(up, up + 1, ANY, dots, up + 1)

    def _add(self, step: int, rule: _core.Rule | _core.Recipe, integral: Excess) -> None:
        dotted = bool(support_of(integral) & self.lines)
        self.books[dotted].add(rule, len(rule.operator) if isinstance(rule, _core.Rule) else len(rule))
        self.found.append(Found(step, dotted, rule))

    def _syzygies_for(self, integral: Excess) -> SyzygyOperators:
        dots = support_of(integral) & self.lines
        dotted = 0 if not dots else self.lines if dots & self._cut else self.lines & ~self._cut
        if dotted not in self._syzygies:
            self._syzygies[dotted] = SyzygyOperators(self.kernel, self.size, self.lines, dotted)
        return self._syzygies[dotted]

    def _raise_degree(self, syzygies: SyzygyOperators, degree: int, integral: Excess) -> None:
        t0=time.thread_time()
        for operator in syzygies.raise_degree(degree):
            self._add(1, leading_rule(operator), integral)
        if TRACE: print(f"{self.lines:b} syz", integral, degree, [len(o) for o in syzygies.operators], f"{(time.thread_time()-t0)*1e3:.2f}")
