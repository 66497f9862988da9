"""Mending a schedule after clauses were added, by moving events one way only.

A broken clause is mended by the least move that meets one of its rows, and the clauses of a moved
event are then looked at again. Moving later and moving earlier take turns on a growing allowance,
so the cost follows whichever is the smaller repair.

Success is proof: every clause of every moved event holds. Failure proves nothing.
"""

from typing import NamedTuple

from dtpmodel.kernels.runtime import NONE, Vector, kernel

FARTHEST = 2**60  # for times and bounds, when compiled

# Cells of `Repair.cells`.
MOVED = 0
FRONT = 1
WAITING = 2
CELLS = 3

# Bits of `Repair.mark`.
_SAVED = 1
_QUEUED = 2


class Repair(NamedTuple):
    """Clause c has the rows `first_row[c]` up to `first_row[c + 1]`, each four numbers in `rows`:
    `x`, `y`, `low` and `high`. An event's clauses run from `first_use` through pairs in `uses`: a
    clause, and the next pair."""

    rows: Vector
    first_row: Vector
    alive: Vector
    uses: Vector
    pending: Vector  # clauses that may be broken
    time: Vector  # this and the rest go by event; the origin may move like any other
    first_use: Vector
    mark: Vector
    before: Vector
    moved: Vector
    queue: Vector
    cells: Vector


@kernel
def repair(state: Repair, most_work: int, farthest: int) -> bool:
    """On success the events that moved are the first `cells[MOVED]` of `moved`."""
    allowance, direction = 64, 1
    while allowance <= most_work:
        mended = _try(state, direction, allowance, farthest)
        for place in range(state.cells[MOVED]):
            event = state.moved[place]
            state.mark[event] = 0
            if not mended:
                state.time[event] = state.before[event]
        if mended:
            return True
        direction = -direction
        allowance *= 3 if direction > 0 else 1
    return False


@kernel
def _try(state: Repair, direction: int, allowance: int, farthest: int) -> bool:
    cells = state.cells
    cells[MOVED] = cells[FRONT] = cells[WAITING] = 0
    for place in range(len(state.pending)):
        if not _mend(state, state.pending[place], direction, farthest):
            return False
    while cells[WAITING] > 0:
        event = state.queue[cells[FRONT]]
        cells[FRONT] = cells[FRONT] + 1 if cells[FRONT] + 1 < len(state.queue) else 0
        cells[WAITING] -= 1
        state.mark[event] &= ~_QUEUED
        use = state.first_use[event]
        while use != NONE:
            clause = state.uses[use]
            allowance -= state.first_row[clause + 1] - state.first_row[clause]
            if allowance < 0 or not _mend(state, clause, direction, farthest):
                return False
            use = state.uses[use + 1]
    return True


@kernel
def _mend(state: Repair, clause: int, direction: int, farthest: int) -> bool:
    if not state.alive[clause]:
        return True
    rows, time = state.rows, state.time
    best, least = NONE, 0
    for row in range(4 * state.first_row[clause], 4 * state.first_row[clause + 1], 4):
        x, y = rows[row], rows[row + 1]
        gap = time[x] - time[y]
        if gap < rows[row + 2]:
            event, distance = x if direction > 0 else y, rows[row + 2] - gap
        elif gap > rows[row + 3]:
            event, distance = y if direction > 0 else x, gap - rows[row + 3]
        else:
            return True
        # The origin is tied to everything, so it moves only if nothing else will do.
        if best == NONE or (best == 0 and event != 0) or (distance < least and (event != 0 or best == 0)):
            best, least = event, distance
    if best == NONE or abs(time[best] + direction * least) > farthest:
        return False
    _move(state, best, direction * least)
    return True


@kernel
def _move(state: Repair, event: int, change: int) -> None:
    cells = state.cells
    if not state.mark[event] & _SAVED:
        state.before[event], state.moved[cells[MOVED]] = state.time[event], event
        cells[MOVED] += 1
    if not state.mark[event] & _QUEUED:
        back = cells[FRONT] + cells[WAITING]
        state.queue[back if back < len(state.queue) else back - len(state.queue)] = event
        cells[WAITING] += 1
    state.mark[event] = _SAVED | _QUEUED
    state.time[event] += change
