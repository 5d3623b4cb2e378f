"""From a recorded reduction to a solution with exact coefficients, or with their series in eps."""

from collections.abc import Sequence

from syzibp.engine.job import Solution, Value
from syzibp.engine.program import Recording
from syzibp.engine.rational import RationalFunction
from syzibp.engine.reconstruction.confirmation import Reducer, independent_check
from syzibp.engine.reconstruction.functions import Reconstruction, black_box, reconstruct
from syzibp.engine.reconstruction.laurent import expand_program, series_check
from syzibp.engine.reconstruction.sampling import Workspace


def exact_solution(
    recording: Recording, reducer: Reducer, workspace: Workspace, dimension_name: str | None = None
) -> Solution[RationalFunction]:
    box = black_box(recording.program, recording.symbols, workspace)
    with workspace.off_the_record():
        check = independent_check(recording, reducer, box)
    result = reconstruct(box, check, dimension_name)
    return _solution(recording.solution, result.functions(), result, workspace)


def series_solution(
    recording: Recording, reducer: Reducer, workspace: Workspace, dimension_name: str, dimension: int, order: int
) -> Solution[dict[int, RationalFunction]]:
    """The coefficients through eps^order, where the symbol `dimension_name` is dimension - 2 eps."""
    box = black_box(recording.program, recording.symbols, workspace)
    with workspace.off_the_record():
        check = independent_check(recording, reducer, box)
        workspace.begin("expanding in eps")
        expanded = expand_program(recording.program, recording.symbols.index(dimension_name), dimension, order)
        check = series_check(box, check, dimension_name, dimension, expanded)
    box = black_box(expanded.program, [name for name in recording.symbols if name != dimension_name], workspace)
    result = reconstruct(box, check)
    functions = iter(result.functions())
    series = [
        {power: f for power, f in zip(range(lowest, order + 1), functions, strict=False) if f is not None} or None
        for lowest in expanded.lowest.tolist()
    ]
    return _solution(recording.solution, series, result, workspace)


def _solution(
    recorded: Solution[int], outputs: Sequence[Value | None], result: Reconstruction, workspace: Workspace
) -> Solution[Value]:
    rows = [{k: c for k, output in row.items() if (c := outputs[output]) is not None} for row in recorded.rows]
    used = sorted(set().union(*rows))
    if len(used) < len(recorded.masters):
        places = {k: place for place, k in enumerate(used)}
        rows = [{places[k]: c for k, c in row.items()} for row in rows]
    statistics = {
        **recorded.statistics,
        "points": sum(workspace.points.values()),
        "primes": len(workspace.points),
        "points_per_prime": max(workspace.points.values(), default=0),
        "points_from_checkpoint": workspace.recalled,
        "largest_numerator": max((table.largest_numerator() for table in result.tables), default=0),
    }
    return Solution([recorded.masters[k] for k in used], rows, recorded.unconfirmed, recorded.notes, statistics)
