"""The reductions of the bubble with two equal masses, from the textbook."""

from support.families import expression
from syzibp.parsers.detect import read_table

# With T = I(1,0) and B = I(1,1), for the propagators k^2-m2 and (k+p)^2-m2 and p^2 = s.
DOTTED_TADPOLE = expression("(d-2)/(2*m2)")  # I(2,0) / T
DOTTED_ON_BUBBLE = expression("-(d-3)/(s-4*m2)")  # I(2,1) = this B + DOTTED_ON_TADPOLE T
DOTTED_ON_TADPOLE = expression("(d-2)/(2*m2*(s-4*m2))")


def bubble_rules(tadpole=(1, 0), **values):
    """{target: {master: coefficient}}, as tuples of indices."""
    rules = {(2, 1): {(1, 1): DOTTED_ON_BUBBLE, tadpole: DOTTED_ON_TADPOLE}, (0, 2): {tadpole: DOTTED_TADPOLE}}
    return {target: {m: c.substitute(values) for m, c in row.items()} for target, row in rules.items()} | {(-1, 0): {}}


def rules_in(path, project=None):
    """The same form for the table in a file, without the rows of masters."""
    rules = read_table(path, project).rules
    return {t.indices: {m.indices: c for m, c in row.items()} for t, row in rules.items() if row != {t: 1}}
