"""Path consistency and its cheaper relatives, on combined networks (Schwalb and Dechter 1997).

Nodes are points, and after them intervals. Two points have a set of intervals, on `j - i`; any
other pair has a mask of qualitative relations (section 6.1). Departures from the paper:

- A revision counts when it changes a constraint. PC's line 4 tests something else, and LPC, LPC-2
  and DLPC react only to a lost interval, which leaves even simple networks undecided.
- The queue of PC-2, ULT-2 and LPC-2 holds changed pairs, not triangles. The fixed point is the same.
- LPC uses each new constraint at once, not from the next round on. Again the fixed point is the same.
"""

from typing import NamedTuple

from dtpmodel.kernels.runtime import DONE, FAILED, PAUSED, Vector, kernel
from dtpmodel.published.interval_sets import Pool, add_lows, append, compose, copy, intersect

# How a constraint is revised.
STRICT = 0
BY_HULLS = 1
LOOSE = 2

# In what order.
QUEUE = 0
SWEEPS = 1
DIRECTIONAL = 2
ALL_PAIRS = 3  # ULT: Floyd and Warshall on the hulls, then intersection
PAIR_BY_PAIR = 4  # LPC: all of a pair's triangles, then one loose intersection
GIVEN_PAIRS = 5  # PLPC

METHODS = {
    "pc": (STRICT, QUEUE), "pc-2": (STRICT, QUEUE), "pc-1": (STRICT, SWEEPS), "dpc": (STRICT, DIRECTIONAL),
    "ult": (BY_HULLS, ALL_PAIRS), "ult-2": (BY_HULLS, QUEUE), "dult": (BY_HULLS, DIRECTIONAL),
    "lpc": (LOOSE, PAIR_BY_PAIR), "lpc-2": (LOOSE, QUEUE), "dlpc": (LOOSE, DIRECTIONAL),
    "plpc": (LOOSE, GIVEN_PAIRS),
}  # fmt: skip

# Cells of `Network.cells`.
CURSOR = 0
CHANGED = 1
EMPTY = 2
WORK = 3
REVISIONS = 4
ROUNDS = 5
CELLS = 6

RELATIONS = 13
SCRATCH_SETS = 4


class Network(NamedTuple):
    """Pair (i, j) is cell `i * size + j`. For points, its set is at `(i * points + j) * (2 * room + 1)`."""

    size: int
    points: int
    room: int
    pool: Pool
    scratch: int  # where the larger sets for work in progress begin
    mask: Vector  # for two points, the signs that their set allows
    constrained: Vector
    given: Vector  # whether the input constrains the pair
    waiting: Vector
    hull: Vector  # by pair of points, the low end
    composition: Vector  # by three kinds and two basic relations
    converse: Vector  # by two kinds and a basic relation
    cells: Vector


@kernel
def run(network: Network, revision: int, order: int, budget: int) -> int:
    """Each step does the work of one node, and a round has a step for every node."""
    cells = network.cells
    pause_at = cells[WORK] + budget
    while not cells[EMPTY] and not network.pool.overflow[0]:
        if cells[CURSOR] == network.size:
            cells[ROUNDS] += 1
            if order == ALL_PAIRS:
                _intersect_with_hulls(network)
            if order == DIRECTIONAL or not cells[CHANGED]:
                return DONE
            cells[CURSOR], cells[CHANGED] = 0, False
        elif cells[WORK] >= pause_at:
            return PAUSED
        else:
            _step(network, revision, order, cells[CURSOR])
            cells[CURSOR] += 1
            cells[WORK] += network.size**2
    return FAILED


@kernel
def _step(network: Network, revision: int, order: int, node: int) -> None:
    size = network.size
    if order == ALL_PAIRS:
        _shorten_hulls(network, node)
    middle = size - 1 - node if order == DIRECTIONAL else node
    for i in range(middle if order == DIRECTIONAL else size):
        if order in (PAIR_BY_PAIR, GIVEN_PAIRS):
            if node < i and (order == PAIR_BY_PAIR or network.given[node * size + i]):
                _revise_by_all(network, node, i, order == GIVEN_PAIRS)
        elif order == QUEUE:
            if node < i and network.waiting[node * size + i]:
                network.waiting[node * size + i] = False
                for far in range(2 * size):
                    _revise(network, revision, node if far & 1 else i, i if far & 1 else node, far >> 1)
        else:
            for j in range(i + 1, middle if order == DIRECTIONAL else size):
                if order != ALL_PAIRS or max(j, middle) >= network.points:
                    _revise(network, revision, i, middle, j)


@kernel
def place_of(network: Network, i: int, j: int) -> int:
    return (i * network.points + j) * (2 * network.room + 1)


@kernel
def _scratch(network: Network, number: int) -> int:
    return network.scratch + number * (2 * network.pool.room + 1)


@kernel
def _has_path(network: Network, i: int, k: int, j: int) -> bool:
    both = network.constrained[i * network.size + k] and network.constrained[k * network.size + j]
    return both != 0 and i != j and not network.cells[EMPTY]


@kernel
def _revise(network: Network, revision: int, i: int, k: int, j: int) -> None:
    if not _has_path(network, i, k, j):
        return
    network.cells[REVISIONS] += 1
    if max(i, j) >= network.points:
        store_mask(network, i, j, network.mask[i * network.size + j] & _compose_masks(network, i, k, j))
    else:
        _compose_sets(network, revision == BY_HULLS, i, k, j)
        intersect(
            network.pool,
            place_of(network, i, j),
            _scratch(network, 0),
            _scratch(network, 1),
            revision == LOOSE,
        )
        store_set(network, i, j, _scratch(network, 1))


@kernel
def _revise_by_all(network: Network, i: int, j: int, only_given: bool) -> None:
    pool, size, is_metric = network.pool, network.size, j < network.points
    common, mask = _scratch(network, 2), network.mask[i * size + j]
    if is_metric:
        copy(pool, place_of(network, i, j), common)
    for k in range(size):
        if _has_path(network, i, k, j) and (
            not only_given or network.given[i * size + k] or network.given[k * size + j]
        ):
            network.cells[REVISIONS] += 1
            if is_metric:
                _compose_sets(network, False, i, k, j)
                intersect(pool, common, _scratch(network, 0), _scratch(network, 1), False)
                copy(pool, _scratch(network, 1), common)
            else:
                mask &= _compose_masks(network, i, k, j)
    if is_metric:
        intersect(pool, place_of(network, i, j), common, _scratch(network, 1), True)
        store_set(network, i, j, _scratch(network, 1))
    else:
        store_mask(network, i, j, mask)


@kernel
def _compose_sets(network: Network, by_hulls: bool, i: int, k: int, j: int) -> None:
    """What the path through `k` allows of `j - i`, into scratch set 0."""
    pool, ends, target = network.pool, network.pool.ends, _scratch(network, 0)
    ends[target] = 0
    if k >= network.points:  # "before or after" becomes everything, so that no interval is split
        signs = _compose_masks(network, i, k, j)
        low = -pool.infinity if signs & 4 else 0 if signs & 2 else 1
        append(pool, target, low, pool.infinity if signs & 1 else 0 if signs & 2 else -1)
    elif by_hulls:
        low = add_lows(pool, ends[place_of(network, i, k) + 1], ends[place_of(network, k, j) + 1])
        append(
            pool,
            target,
            low,
            -add_lows(pool, ends[place_of(network, k, i) + 1], ends[place_of(network, j, k) + 1]),
        )
    else:
        network.cells[WORK] += ends[place_of(network, i, k)] * ends[place_of(network, k, j)]
        compose(pool, place_of(network, i, k), place_of(network, k, j), target, _scratch(network, 3))


@kernel
def _compose_masks(network: Network, i: int, k: int, j: int) -> int:
    kinds = 4 * (i >= network.points) + 2 * (k >= network.points) + (j >= network.points)
    first, second, result = network.mask[i * network.size + k], network.mask[k * network.size + j], 0
    for one in range(RELATIONS):
        for other in range(RELATIONS if first >> one & 1 else 0):
            if second >> other & 1:
                result |= network.composition[(kinds * RELATIONS + one) * RELATIONS + other]
    return result


@kernel
def store_mask(network: Network, i: int, j: int, mask: int) -> None:
    if mask != network.mask[i * network.size + j]:
        _write_mask(network, i, j, mask)
        _note_change(network, i, j, mask == 0)


@kernel
def _write_mask(network: Network, i: int, j: int, mask: int) -> None:
    kinds, converse = 2 * (i >= network.points) + (j >= network.points), 0
    for basic in range(RELATIONS):
        if mask >> basic & 1:
            converse |= 1 << network.converse[kinds * RELATIONS + basic]
    network.mask[i * network.size + j], network.mask[j * network.size + i] = mask, converse


@kernel
def store_set(network: Network, i: int, j: int, source: int) -> None:
    ends, target, mirror = network.pool.ends, place_of(network, i, j), place_of(network, j, i)
    length, place = 2 * ends[source], 0
    while place <= length and ends[source + place] == ends[target + place]:
        place += 1
    if place > length:
        return
    if ends[source] > network.room:
        network.pool.overflow[0] = True
        return
    ends[target] = ends[mirror] = ends[source]
    signs = 0
    for place in range(1, length + 1):
        ends[target + place], ends[mirror + length + 1 - place] = ends[source + place], -ends[source + place]
        if place & 1:
            low, high = ends[source + place], ends[source + place + 1]
            signs |= (high > 0) | 2 * (low <= 0 <= high) | 4 * (low < 0)
    _write_mask(network, i, j, signs)
    _note_change(network, i, j, length == 0)


@kernel
def _note_change(network: Network, i: int, j: int, is_empty: bool) -> None:
    for cell in (i * network.size + j, j * network.size + i):
        network.constrained[cell] = network.waiting[cell] = True
    network.cells[CHANGED] = True
    network.cells[EMPTY] |= is_empty


@kernel
def _shorten_hulls(network: Network, middle: int) -> None:
    points, hull = network.points, network.hull
    for cell in range(points * points if middle == 0 else 0):
        hull[cell] = network.pool.ends[place_of(network, cell // points, cell % points) + 1]
    for i in range(points if middle < points else 0):
        for j in range(points if i != middle and hull[i * points + middle] > -network.pool.infinity else 0):
            network.cells[REVISIONS] += i < j
            low = add_lows(network.pool, hull[i * points + middle], hull[middle * points + j])
            hull[i * points + j] = max(hull[i * points + j], low)
            network.cells[EMPTY] |= i == j and low > 0


@kernel
def _intersect_with_hulls(network: Network) -> None:
    points, interval = network.points, _scratch(network, 0)
    for i in range(points):
        for j in range(i + 1, points):
            network.pool.ends[interval] = 0
            append(network.pool, interval, network.hull[i * points + j], -network.hull[j * points + i])
            intersect(network.pool, place_of(network, i, j), interval, _scratch(network, 1), False)
            store_set(network, i, j, _scratch(network, 1))
