"""The search of Oddi 2001: one disjunct for each constraint, over a matrix of distances.

An inequality `head - tail <= weight` is ruled out when `d(head, tail) + weight < 0`, so it is filed
under that cell; section 3.2 has the two indices the other way round. Semantic branching adds the
strict opposite of a failed disjunct, and subsumption tests with `<=`. A disjunct with two ends has
no single opposite, and is only dropped.

All that backtracking restores lives in one vector, `memory`: the distances, then a flag for each
disjunct that is still possible, then each constraint's count of those, or 0 once it is met.
"""

from typing import NamedTuple

from dtpmodel.kernels.runtime import DONE, FAILED, NONE, PAUSED, Vector, kernel

NEEDS_ROOM = 3

# Cells of `Search.cells`.
TRAIL = 0
DEPTH = 1
CHECKS = 2
NODES = 3
QUEUED = 4
RETRY = 5  # the constraint whose next disjunct is due; else NONE
CELLS = 6


class Dtp(NamedTuple):
    """Constraint c has the disjuncts `first_disjunct[c]:...`, and disjunct d the inequalities `first[d]:...`.

    The affected meta-values of a cell are `affected[first_affected[cell]:...]`, by ascending weight.
    """

    events: int
    infinity: int
    first_disjunct: Vector
    constraint_of: Vector
    first: Vector
    disjunct_of: Vector
    tail: Vector
    head: Vector
    weight: Vector
    first_affected: Vector
    affected: Vector
    incremental: bool
    prefers_negative: bool
    arc_consistent: bool


class Search(NamedTuple):
    memory: Vector
    possible: int  # where the flags of the disjuncts begin
    remaining: int  # where the counts of the constraints begin
    trail_place: Vector
    trail_value: Vector
    taken: Vector  # by depth, the disjunct, and the trail's length before it
    marks: Vector
    queue: Vector
    queued: Vector
    cells: Vector


@kernel
def search(dtp: Dtp, state: Search, budget: int) -> int:
    cells, memory = state.cells, state.memory
    while budget > 0:
        if len(state.trail_place) - cells[TRAIL] < 4 * len(memory):
            return NEEDS_ROOM
        constraint = cells[RETRY] if cells[RETRY] != NONE else _select(dtp, state)
        cells[RETRY] = NONE
        if constraint == NONE:
            return DONE
        before = cells[CHECKS]
        disjunct = _choose(dtp, state, constraint)
        if disjunct == NONE:
            _set(state, state.remaining + constraint, 0)
        else:
            cells[NODES] += 1
            state.taken[cells[DEPTH]], state.marks[cells[DEPTH]] = disjunct, cells[TRAIL]
            cells[DEPTH] += 1
            _set(state, state.remaining + constraint, 0)
            consistent = True
            for arc in range(dtp.first[disjunct], dtp.first[disjunct + 1]):
                consistent = consistent and _add(dtp, state, dtp.tail[arc], dtp.head[arc], dtp.weight[arc])
            if not (consistent and filter_domains(dtp, state, False)) and not _backtrack(dtp, state):
                return FAILED
        budget -= len(memory) + cells[CHECKS] - before
    return PAUSED


@kernel
def _backtrack(dtp: Dtp, state: Search) -> bool:
    cells = state.cells
    while cells[DEPTH] > 0:
        cells[DEPTH] -= 1
        while cells[TRAIL] > state.marks[cells[DEPTH]]:
            cells[TRAIL] -= 1
            state.memory[state.trail_place[cells[TRAIL]]] = state.trail_value[cells[TRAIL]]
        disjunct = state.taken[cells[DEPTH]]
        arc = dtp.first[disjunct]
        consistent = _remove(dtp, state, disjunct)
        if consistent and arc + 1 == dtp.first[disjunct + 1]:
            consistent = _add(dtp, state, dtp.head[arc], dtp.tail[arc], -dtp.weight[arc] - 1)
        if consistent and filter_domains(dtp, state, False):
            cells[RETRY] = dtp.constraint_of[disjunct]
            return True
    return False


@kernel
def _select(dtp: Dtp, state: Search) -> int:
    """Minimum remaining values; among those, if wanted, the most negative weights."""
    best, fewest, most_negative = NONE, 0, 0
    for constraint in range(len(dtp.first_disjunct) - 1):
        size = state.memory[state.remaining + constraint]
        if size > 0 and (best == NONE or size < fewest or (size == fewest and dtp.prefers_negative)):
            negative = 0
            for arc in range(
                dtp.first[dtp.first_disjunct[constraint]], dtp.first[dtp.first_disjunct[constraint + 1]]
            ):
                negative += dtp.weight[arc] < 0 and state.memory[state.possible + dtp.disjunct_of[arc]] != 0
            if best == NONE or size < fewest or negative > most_negative:
                best, fewest, most_negative = constraint, size, negative
    return best


@kernel
def _choose(dtp: Dtp, state: Search, constraint: int) -> int:
    """The first possible disjunct; NONE if one of them holds already."""
    chosen = NONE
    for disjunct in range(dtp.first_disjunct[constraint], dtp.first_disjunct[constraint + 1]):
        subsumed = True
        for arc in range(dtp.first[disjunct], dtp.first[disjunct + 1]):
            subsumed &= state.memory[dtp.tail[arc] * dtp.events + dtp.head[arc]] <= dtp.weight[arc]
        if subsumed:
            return NONE
        if chosen == NONE and state.memory[state.possible + disjunct]:
            chosen = disjunct
    return chosen


@kernel
def _set(state: Search, place: int, value: int) -> None:
    state.trail_place[state.cells[TRAIL]], state.trail_value[state.cells[TRAIL]] = place, state.memory[place]
    state.cells[TRAIL] += 1
    state.memory[place] = value


@kernel
def _add(dtp: Dtp, state: Search, tail: int, head: int, weight: int) -> bool:
    """Temporal propagation, and with it incremental forward checking. False on a dead end."""
    memory, size = state.memory, dtp.events
    if memory[head * size + tail] + weight < 0:
        return False
    for source in range(size):
        reach = memory[source * size + tail]
        if reach == dtp.infinity or reach + weight >= memory[source * size + head]:
            continue
        for target in range(size):
            onward, cell = memory[head * size + target], source * size + target
            if onward < dtp.infinity and reach + weight + onward < memory[cell]:
                _set(state, cell, reach + weight + onward)
                if dtp.incremental and not _check_affected(dtp, state, cell):
                    return False
    return True


@kernel
def _check_affected(dtp: Dtp, state: Search, cell: int) -> bool:
    for place in range(dtp.first_affected[cell], dtp.first_affected[cell + 1]):
        arc = dtp.affected[place]
        if _is_open(dtp, state, dtp.disjunct_of[arc]):
            state.cells[CHECKS] += 1
            if state.memory[cell] + dtp.weight[arc] >= 0:
                return True
            if not _remove(dtp, state, dtp.disjunct_of[arc]):
                return False
    return True


@kernel
def _is_open(dtp: Dtp, state: Search, disjunct: int) -> bool:
    return (
        state.memory[state.possible + disjunct] != 0
        and state.memory[state.remaining + dtp.constraint_of[disjunct]] > 0
    )


@kernel
def _remove(dtp: Dtp, state: Search, disjunct: int) -> bool:
    constraint = dtp.constraint_of[disjunct]
    _set(state, state.possible + disjunct, False)
    _set(state, state.remaining + constraint, state.memory[state.remaining + constraint] - 1)
    if dtp.arc_consistent and not state.queued[constraint]:
        state.queued[constraint], state.queue[state.cells[QUEUED]] = True, constraint
        state.cells[QUEUED] += 1
    return state.memory[state.remaining + constraint] > 0


@kernel
def filter_domains(dtp: Dtp, state: Search, everything: bool) -> bool:
    """Forward checking, unless it was done incrementally; and then arc consistency (Figure 2)."""
    for arc in range(len(dtp.weight) if everything or not dtp.incremental else 0):
        if _is_open(dtp, state, dtp.disjunct_of[arc]):
            state.cells[CHECKS] += 1
            fails = state.memory[dtp.head[arc] * dtp.events + dtp.tail[arc]] + dtp.weight[arc] < 0
            if fails and not _remove(dtp, state, dtp.disjunct_of[arc]):
                return False
    while state.cells[QUEUED] > 0:
        state.cells[QUEUED] -= 1
        changed = state.queue[state.cells[QUEUED]]
        state.queued[changed] = False
        for other in range(len(state.queued) if state.memory[state.remaining + changed] > 0 else 0):
            is_open = other != changed and state.memory[state.remaining + other] > 0
            if is_open and not (_revise(dtp, state, other, changed) and _revise(dtp, state, changed, other)):
                return False
    return True


@kernel
def _revise(dtp: Dtp, state: Search, constraint: int, supporter: int) -> bool:
    for disjunct in range(dtp.first_disjunct[constraint], dtp.first_disjunct[constraint + 1]):
        supported = not state.memory[state.possible + disjunct]
        for other in range(dtp.first_disjunct[supporter], dtp.first_disjunct[supporter + 1]):
            if not supported and state.memory[state.possible + other]:
                supported = _go_together(dtp, state, disjunct, other)
        if not supported and not _remove(dtp, state, disjunct):
            return False
    return True


@kernel
def _go_together(dtp: Dtp, state: Search, one: int, other: int) -> bool:
    state.cells[CHECKS] += 1
    for mine in range(dtp.first[one], dtp.first[one + 1]):
        for theirs in range(dtp.first[other], dtp.first[other + 1]):
            there = state.memory[dtp.head[mine] * dtp.events + dtp.tail[theirs]]
            back = state.memory[dtp.head[theirs] * dtp.events + dtp.tail[mine]]
            if max(there, back) < dtp.infinity and dtp.weight[mine] + there + dtp.weight[theirs] + back < 0:
                return False
    return True
