"""Random families: massive, linear, cut, with either sign and with special kinematics."""

from dataclasses import replace
from itertools import combinations, combinations_with_replacement

from flint import fmpq, fmpq_mat, fmpz_mat, fmpz_mpoly_ctx

from support.families import Example, evaluate

# The upper triangle of the Gram matrix, for each number of external momenta. Some have no inverse.
KINEMATICS = {
    0: [""],
    1: ["s", "s", "s", "m2", "1", "4*m2", "0"],
    2: ["0 s/2 0", "0 s/2 0", "m2 (s-2*m2)/2 m2", "0 (s-t)/2 t", "s u t", "s t s", "1 0 s", "1 y 1", "0 0 s", "s s s"],
    3: [
        "0 s/2 -(s+t)/2 0 t/2 0",
        "0 s/2 (u-s-t)/2 0 t/2 0",
        "0 s/2 -s 0 s/2 0",
        "0 s/2 0 0 -s/2 0",
        "m2 s/2-m2 m2-(s+t)/2 m2 t/2-m2 m2",
        "1 y 0 1 0 s",
    ],
}


def random_example(random, loops, externals, most_lines=6):
    """A complete family whose first lines form the top sector. `random` is a `random.Random`."""
    inner, outer = [f"k{i + 1}" for i in range(loops)], [f"p{i + 1}" for i in range(externals)]
    pairs = [(k, q) for i, k in enumerate(inner) for q in [*inner[i:], *outer]]
    flows = [*inner, *(f"{k}-{q}" for k, q in combinations(inner, 2))]
    shifts = ["", "", *(f"+{'+'.join(outer[: i + 1])}" for i in range(externals))]
    shifts += [f"{sign}{p}" for p in outer for sign in "+-"]
    masses = random.choice([[""], ["-m2"], ["", "-m2"], ["", "", "-m2"], ["", "-m2", "-M2"]])
    linear_share = random.choice([0, 0, 1, 2]) if outer else 0
    ring = fmpz_mpoly_ctx.get((*inner, *outer, "m2", "M2", "w"))
    symbols = dict(zip(ring.names(), ring.gens(), strict=True))
    propagators, rows = [], []

    def offer(text):
        terms = evaluate(text, symbols.get, ring.constant).to_dict()
        row = [terms.get((symbols[k] * symbols[q]).monoms()[0], 0) for k, q in pairs]
        if fmpz_mat([*rows, row]).rank() > len(rows):
            rows.append(row)
            propagators.append(text)

    for flow in [*inner, *(random.choice(flows) for _ in range(3 * len(pairs)))]:
        if len(rows) >= loops and random.randrange(5) < linear_share:
            offer(f"{random.choice(['2', '-2'])}*({flow})*{random.choice(outer)}{random.choice(['', '+w'])}")
        else:
            offer(f"({flow}{random.choice(shifts)})^2{random.choice(masses)}")
    lines = min(len(rows), most_lines, len(pairs) - random.choice([0, 0, 1]) * (len(pairs) > loops + 1))
    for k, q in pairs:
        offer(f"{k}*{q}")
    cuts = sorted({random.randint(1, lines) for _ in range(random.choice([0, 0, 0, 1, 2, 3]))})
    gram = random.choice(KINEMATICS[externals]).split()
    products = {f"{p}*{q}": x for (p, q), x in zip(combinations_with_replacement(outer, 2), gram, strict=True)}
    top = tuple(int(i < lines) for i in range(len(pairs)))
    return Example("F", tuple(inner), tuple(outer), tuple(propagators), products, top, tuple(cuts))


def rescaled(example, random):
    """The family with each propagator times a factor that keeps its i0, and those factors."""
    sign, mixed = random.choice([1, -1]), random.choice([False, True])
    factors = [sign * random.choice([1, 1, 1, 2, 3]) for _ in example.propagators]
    for i, text in enumerate(example.propagators):
        if mixed and i > 0 and "^2" in text:
            factors[i] *= random.choice([1, -1])
    texts = tuple(f"{factor}*({text})" for factor, text in zip(factors, example.propagators, strict=True))
    return replace(example, propagators=texts), factors


def has_singular_gram(example):
    """Then some k . p vanishes under every integral, which neither IBP nor a change of momenta need show."""
    point = {name: 1009 + 97**i for i, name in enumerate(example.symbols)}
    value = {pair: evaluate(text, point.get, fmpq) for pair, text in example.products.items()}
    rows = [[value.get(f"{p}*{q}", value.get(f"{q}*{p}")) for q in example.externals] for p in example.externals]
    return fmpq_mat(rows).rank() < len(rows)
