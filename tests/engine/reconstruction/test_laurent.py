from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from support.programs import Builder
from support.recordings import MASTER, recording_of, reducer_of, symbols
from syzibp.engine.job import Solution
from syzibp.engine.program import Recording
from syzibp.engine.rational import RationalFunction
from syzibp.engine.reconstruction.sampling import Workspace
from syzibp.engine.reconstruction.solutions import series_solution

d, eps, s, t = symbols("d eps s t")


def assert_is_series(series, function, dimension, order):
    """What remains of the function must vanish like eps^(order + 1)."""
    rest = RationalFunction.of(function).substitute({"d": dimension - 2 * eps})
    rest -= sum(coefficient * eps**power for power, coefficient in series.items())
    assert (rest / eps**order).substitute({"eps": 0}) == 0
    assert all(power <= order and c and c.free_symbols <= {"s", "t"} for power, c in series.items())


def expanded(functions, names, dimension, order):
    recording = recording_of(functions, names)
    solution = series_solution(recording, reducer_of(functions), Workspace(), "d", dimension, order)
    return [row.get(0, {}) for row in solution.rows]


def test_a_series_agrees_with_sympy():
    (series,) = expanded([(d - 3) * (3 * d - 10) / ((d - 4) ** 2 * (d - 1) * (d * s - t))], "s d t", 4, 1)
    e, x, y = sympy.symbols("e x y")
    expected = sympy.series((1 - 2 * e) * (2 - 6 * e) / (4 * e**2 * (3 - 2 * e) * ((4 - 2 * e) * x - y)), e, 0, 2)
    assert sorted(series) == [-2, -1, 0, 1]
    for power, coefficient in series.items():
        value = expected.removeO().coeff(e, power).subs({x: 3, y: 7})
        assert coefficient.substitute({"s": 3, "t": 7}) == Fraction(value.p, value.q)


@pytest.mark.parametrize("dimension", [4, 2, 0, -2])
@pytest.mark.parametrize("order", [-3, 0, 4, 20])
def test_orders_and_dimensions(dimension, order):
    functions = [0, 7, d, 1 / d, (d - 4) ** 3, 1 / (d - 4) ** 2, (d + 2) / ((d - 2) * (3 * d - 8)), (d - 4) ** -15 + d]
    for series, function in zip(expanded(functions, "d", dimension, order), functions, strict=True):
        assert_is_series(series, function, dimension, order)


@settings(derandomize=True, max_examples=80, deadline=None)
@given(
    st.lists(st.tuples(st.sampled_from("+-*/~"), st.integers(0, 99), st.integers(0, 99)), max_size=9),
    st.integers(-1, 3),
)
def test_poles_that_cancel_along_the_way(steps, order):
    builder = Builder(2)
    functions = [d, s, d - 4, 1 / (d - 4), 1 / (d - 3), RationalFunction.of(1)]
    nodes = [builder.function(function, ["d", "s"]) for function in functions]
    for operation, i, k in steps:
        (f, a), (g, b) = ((functions[n % len(nodes)], nodes[n % len(nodes)]) for n in (i, k))
        if operation == "~":  # f again, after a cancellation
            function, node = f, builder.subtract(builder.add(a, b), b)
        elif operation == "/" and g:
            function, node = f / g, builder.divide(a, b)
        elif operation == "*":
            function, node = f * g, builder.multiply(a, b)
        else:
            function, node = (f + g, builder.add(a, b)) if operation == "+" else (f - g, builder.subtract(a, b))
        functions.append(function)
        nodes.append(node)
    recording = Recording(("d", "s"), builder.program(nodes), Solution([MASTER], [{0: i} for i in range(len(nodes))]))
    solution = series_solution(recording, reducer_of(functions), Workspace(), "d", 4, order)
    for row, function in zip(solution.rows, functions, strict=True):
        assert_is_series(row.get(0, {}), function, 4, order)
