"""What the simple clauses say of each event, and of each difference, on their own."""

from typing import TypeGuard

from dtpmodel.plugin import Clauses


def hulls(clauses: Clauses) -> dict[tuple[int, int], tuple[int, int]]:
    """The least and greatest `x - y` that clauses on that difference alone allow, by `(x, y)`.

    Every event has an entry against the origin. If the clauses conflict, the least is the greater.
    """
    horizon = clauses.horizon
    found = {(event, 0): (-horizon, horizon) for event in range(clauses.events)}
    found[0, 0] = 0, 0
    for literals, ranges in clauses.plain:
        if literals or not ranges:
            continue
        x, y, low, high = ranges[0]
        if len(ranges) > 1:
            if any(other[0] != x or other[1] != y for other in ranges):
                continue
            lows, highs = [other[2] for other in ranges], [other[3] for other in ranges]
            low = None if None in lows else min(filter(_is_bound, lows))
            high = None if None in highs else max(filter(_is_bound, highs))
        least, most = found.get((x, y)) or (-2 * horizon, 2 * horizon)
        found[x, y] = least if low is None else max(least, low), most if high is None else min(most, high)
    return found


def _is_bound(end: int | None) -> TypeGuard[int]:
    return end is not None
