"""A family from full denominators and replacement rules, as FIRE, NeatIBP, AMFlow and FeynCalc define it."""

from collections.abc import Sequence

from syzibp.engine.definition import Relation, define_family
from syzibp.engine.errors import InputError
from syzibp.engine.family import Family
from syzibp.engine.rational import RationalFunction


def family_with_rules(
    name: str,
    loops: Sequence[str],
    externals: Sequence[str],
    propagators: Sequence[RationalFunction],
    rules: Sequence[Relation],
    dimension: str = "d",
) -> Family:
    """Rules give scalar products, or replace a momentum or another symbol wherever it occurs."""
    replaced: dict[str, RationalFunction] = {}
    products = []
    for left, right in rules:
        symbol = lone_symbol(left)
        if symbol is not None:
            replaced.setdefault(symbol, right)
        elif left.free_symbols.isdisjoint((*loops, *externals)):
            raise InputError(f"the rule {left} -> {right} replaces neither a scalar product nor a symbol")
        else:
            products.append((left, right))
    if dimension in replaced or not replaced.keys().isdisjoint(loops):
        raise InputError("a replacement rule cannot replace a loop momentum or the dimension")
    try:
        for symbol in replaced:
            value = replaced[symbol]
            if symbol in value.free_symbols:
                raise InputError(f"the replacement rules for {symbol} go in a circle")
            replaced = {other: image.substitute({symbol: value}) for other, image in replaced.items()}
        propagators = [propagator.substitute(replaced) for propagator in propagators]
        products = [(left.substitute(replaced), right.substitute(replaced)) for left, right in products]
    except ZeroDivisionError:
        raise InputError("the replacement rules divide by zero") from None
    return define_family(name, loops, [p for p in externals if p not in replaced], propagators, products, dimension)


def lone_symbol(value: RationalFunction) -> str | None:
    """The name, if the value is just a symbol."""
    names = list(value.free_symbols)
    return names[0] if len(names) == 1 and value == RationalFunction.symbol(names[0]) else None
