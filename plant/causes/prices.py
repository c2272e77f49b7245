"""Shadow prices of a small linear programme, by the simplex method.

The solvers' libraries take longer to import than `batchloom check` may take in all. Nothing here
has to be trusted: the caller checks the prices before it calls them a proof.
"""

from __future__ import annotations

from dataclasses import dataclass

Row = dict[int, float]

_PIVOT = 1e-9
_NOISE = 1e-13


@dataclass
class Effort:
    """The steps of arithmetic that are left. Counting them keeps the answer repeatable."""

    left: int


def shadow_prices(rows: list[Row], limits: list[float], effort: Effort) -> list[float] | None:
    """A price for each row in: maximise x[0], with rows · x ≤ limits, x ≥ 0 and limits ≥ 0.

    None if x[0] reaches 1, or the effort runs out.
    """
    # Row i has the slack variable -1 - i.
    table = [{**row, -1 - place: 1.0} for place, row in enumerate(rows)]
    limits, costs, reached = list(limits), {0: -1.0}, 0.0
    while effort.left > 0 and reached < 1:
        column = min(costs, key=costs.__getitem__)
        if costs[column] > -_PIVOT:
            return [max(0.0, costs.get(-1 - place, 0.0)) for place in range(len(rows))]
        touched = [place for place, row in enumerate(table) if column in row]
        blocking = [place for place in touched if table[place][column] > _PIVOT]
        if not blocking:
            return None
        chosen = min(blocking, key=lambda i: (limits[i] / table[i][column], -table[i][column]))
        scale = table[chosen][column]
        pivot = table[chosen] = {key: value / scale for key, value in table[chosen].items()}
        limits[chosen] /= scale
        for place in touched:
            if place != chosen:
                limits[place] = max(0.0, limits[place] - table[place][column] * limits[chosen])
                _eliminate(table[place], pivot, column)
        reached -= costs[column] * limits[chosen]
        _eliminate(costs, pivot, column)
        effort.left -= len(table) + len(costs) + len(touched) * len(pivot)
    return None


def _eliminate(row: Row, pivot: Row, column: int) -> None:
    factor = row[column]
    for key, value in pivot.items():
        before = row.get(key, 0.0)
        after = before - factor * value
        if abs(after) > _NOISE * abs(before):
            row[key] = after
        else:
            row.pop(key, None)
