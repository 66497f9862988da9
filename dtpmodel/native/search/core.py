"""The search loop, after MiniSat (Eén and Sörensson 2003): propagate, learn, decide, restart."""

from typing import NamedTuple

from dtpmodel.kernels.heap import pop, push
from dtpmodel.kernels.runtime import DONE, FAILED, NONE, PAUSED, Vector, kernel
from dtpmodel.native.search.learning import Learning, analyse, find_core, reason_of
from dtpmodel.native.search.state import (
    APPLIED,
    ARENA_END,
    ASSIGNED,
    CONFLICTS,
    CORE_SIZE,
    DECISIONS,
    HEADER,
    LEARNT,
    LEVEL,
    LOG_END,
    NEEDS_ROOM,
    NEXT_RESTART,
    PAID,
    PROOF_END,
    PROPAGATED,
    QUIET,
    RESTARTS,
    SCORE,
    SIZE,
    START,
    STOP,
    WATCH_LIST,
    WORK,
    State,
    add_watch,
    assign,
    watch,
)
from dtpmodel.native.search.theory import LEARNED, Theory, apply_trail, note_step, roomier, undo

# What `search` may also return. Both can be followed by another call.
LOG_IS_FULL = 3
ARENA_IS_FULL = 4


class Steering(NamedTuple):
    assumptions: Vector
    phase: Vector  # by variable, 1 to try its negative literal first
    target: Vector  # if not empty: the phases to return to at each restart
    first_use: Vector  # by variable, the given clauses that have it
    uses: Vector
    skipped: Vector  # variables passed over as idle, each with the level at which that was
    skipped_count: Vector
    restart_unit: int
    most_learnt: int


@kernel
def search(theory: Theory, state: State, learning: Learning, steering: Steering, budget: int) -> int:
    cells = state.cells
    pause_at = cells[WORK] + budget
    while cells[WORK] < pause_at and cells[PROOF_END] <= len(theory.proof) // 2:
        conflict = propagate(theory, state)
        if conflict == NEEDS_ROOM:
            return LOG_IS_FULL
        if cells[LEVEL] == 0 and cells[PROOF_END] != NONE:
            _justify_facts(theory, state, len(state.arena) - learning.longest_lemma)
        if conflict != QUIET:
            if not _learn(theory, state, learning, steering, conflict):
                cells[CORE_SIZE] = 0
                return FAILED
            if cells[LEARNT] > steering.most_learnt or cells[ARENA_END] + 4 * learning.longest_lemma > len(
                state.arena
            ):
                return ARENA_IS_FULL
        elif cells[CONFLICTS] >= cells[NEXT_RESTART]:
            _restart(theory, state, learning, steering)
        elif cells[LEVEL] < len(steering.assumptions):
            literal = steering.assumptions[cells[LEVEL]]
            if state.value[literal] < 0:
                find_core(theory, state, learning, literal)
                return FAILED
            _decide(state, literal)
        else:
            variable = _most_active(state, learning, steering)
            if variable == NONE:
                return DONE
            literal = 2 * variable + steering.phase[variable]
            _decide(state, literal if len(steering.target) else roomier(theory, literal))
    return PAUSED


@kernel
def propagate(theory: Theory, state: State) -> int:
    """Clauses first, since they are cheap. Returns a clause in conflict, if there is one."""
    cells, conflict = state.cells, QUIET
    while conflict == QUIET and min(cells[PROPAGATED], cells[APPLIED]) < cells[ASSIGNED]:
        if cells[PROPAGATED] < cells[ASSIGNED]:
            cells[PROPAGATED] += 1
            conflict = _visit_watchers(state, state.trail[cells[PROPAGATED] - 1] ^ 1)
        else:
            conflict = apply_trail(theory, state)
    return conflict


@kernel
def _visit_watchers(state: State, false_literal: int) -> int:
    arena, value, watches, own = state.arena, state.value, state.watches, WATCH_LIST * false_literal
    kept, stop, conflict = state.watch_lists[own + START], state.watch_lists[own + STOP], QUIET
    state.cells[WORK] += 4 + stop - kept
    for visited in range(kept, stop, 2):
        other, clause = watches[visited], watches[visited + 1]
        if value[other] <= 0 and conflict == QUIET:
            if clause >= 0:
                first = clause + HEADER
                other = arena[first] ^ arena[first + 1] ^ false_literal
                if value[other] <= 0:
                    place, end = first + 2, first + arena[clause + SIZE]
                    while place < end and value[arena[place]] < 0:
                        place += 1
                    if place < end:  # watch that literal instead
                        arena[first], arena[first + 1], arena[place] = other, arena[place], false_literal
                        add_watch(state, arena[first + 1], clause, other)
                        continue
            if value[other] < 0:
                conflict = max(clause, ~clause)
            elif value[other] == 0:
                assign(state, other, max(clause, ~clause))
        watches[kept], watches[kept + 1] = other, clause
        kept += 2
    state.watch_lists[own + STOP] = kept
    return conflict


@kernel
def _learn(theory: Theory, state: State, learning: Learning, steering: Steering, conflict: int) -> bool:
    """Learn from the conflict and jump back; false if it needed no decision."""
    cells, arena, highest = state.cells, state.arena, 0
    cells[CONFLICTS] += 1
    for place in range(conflict + HEADER, conflict + HEADER + arena[conflict + SIZE]):
        highest = max(highest, state.level[arena[place] >> 1])
    if highest == 0:
        return False
    backtrack(theory, state, learning, steering, highest)
    backtrack(theory, state, learning, steering, analyse(theory, state, learning, conflict))
    clause = cells[ARENA_END]
    note_step(theory, state, LEARNED, clause)
    if arena[clause + SIZE] > 1:
        watch(state, clause)
        cells[ARENA_END] += HEADER + arena[clause + SIZE]
        cells[LEARNT] += 1
    assign(state, arena[clause + HEADER], clause if arena[clause + SIZE] > 1 else NONE)
    return True


@kernel
def _justify_facts(theory: Theory, state: State, spare: int) -> None:
    """Analysis never asks why something holds at level 0, but a proof must say."""
    for place in range(state.cells[ASSIGNED]):
        variable = state.trail[place] >> 1
        reason_of(theory, state, variable, spare)
        state.reason[variable] = NONE


@kernel
def _decide(state: State, literal: int) -> None:
    cells = state.cells
    state.trail_mark[cells[LEVEL]], state.log_mark[cells[LEVEL]] = cells[ASSIGNED], cells[LOG_END]
    cells[LEVEL] += 1
    cells[DECISIONS] += 1
    if state.value[literal] == 0:
        assign(state, literal, NONE)


@kernel
def _most_active(state: State, learning: Learning, steering: Steering) -> int:
    """Passes over a variable whose given clauses all hold: deciding it could only cause conflicts."""
    while learning.order.size[0] > 0:
        variable = pop(learning.order)
        if state.value[2 * variable] != 0:
            continue
        for use in range(steering.first_use[variable], steering.first_use[variable + 1]):
            if not _holds(state, steering.uses[use]):
                return variable
        count = steering.skipped_count[0]
        steering.skipped[count], steering.skipped[count + 1] = variable, state.cells[LEVEL]
        steering.skipped_count[0] += 2
    return NONE


@kernel
def _holds(state: State, clause: int) -> bool:
    place, stop = clause + HEADER, clause + HEADER + state.arena[clause + SIZE]
    while place < stop and state.value[state.arena[place]] <= 0:
        place += 1
    return place < stop


@kernel
def backtrack(theory: Theory, state: State, learning: Learning, steering: Steering, level: int) -> None:
    cells, count = state.cells, steering.skipped_count
    if cells[LEVEL] <= level:
        return
    kept = state.trail_mark[level]
    for place in range(kept, cells[ASSIGNED]):
        literal = state.trail[place]
        state.value[literal] = state.value[literal ^ 1] = 0
        steering.phase[literal >> 1] = literal & 1
        cells[PAID] -= theory.atoms.cost[literal] if place < cells[APPLIED] else 0
        _offer(learning, literal >> 1)
    while count[0] > 0 and steering.skipped[count[0] - 1] > level:
        count[0] -= 2
        _offer(learning, steering.skipped[count[0]])
    undo(theory, state, state.log_mark[level])
    cells[ASSIGNED] = cells[PROPAGATED] = cells[APPLIED] = kept
    cells[LEVEL] = level


@kernel
def _offer(learning: Learning, variable: int) -> None:
    if learning.order.place[variable] == NONE:
        push(learning.order, variable, -learning.activity[variable])


@kernel
def _restart(theory: Theory, state: State, learning: Learning, steering: Steering) -> None:
    cells = state.cells
    backtrack(theory, state, learning, steering, _reusable_levels(state, learning, len(steering.assumptions)))
    for variable in range(len(steering.target)):
        steering.phase[variable] = steering.target[variable]
    cells[RESTARTS] += 1
    cells[NEXT_RESTART] = cells[CONFLICTS] + steering.restart_unit * _luby(cells[RESTARTS])


@kernel
def _reusable_levels(state: State, learning: Learning, level: int) -> int:
    """Decisions more active than any open variable would only be made again (van der Tak et al. 2011)."""
    order = learning.order
    while order.size[0] > 0 and state.value[2 * order.items[0]] != 0:
        pop(order)
    best_open = -order.keys[0] if order.size[0] > 0 else 0
    while (
        level < state.cells[LEVEL]
        and learning.activity[state.trail[state.trail_mark[level]] >> 1] > best_open
    ):
        level += 1
    return level


@kernel
def _luby(index: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, ..., from index 1."""
    while True:
        power = 1
        while 2 * power - 1 < index:
            power *= 2
        if 2 * power - 1 == index:
            return power
        index -= power - 1


@kernel
def list_scores(state: State, scores: Vector) -> int:
    """How much each learnt clause deserves to stay: recent use, and much more for being short."""
    clause = count = 0
    while clause < state.cells[ARENA_END]:
        if state.arena[clause + SCORE] > 0:
            scores[count] = _merit(state, clause)
            count += 1
        clause += HEADER + state.arena[clause + SIZE]
    return count


@kernel
def _merit(state: State, clause: int) -> int:
    age = (state.cells[CONFLICTS] + 1 - state.arena[clause + SCORE]) % 2**30
    return -(age + 1) * state.arena[clause + SIZE] ** 2


@kernel
def copy_clauses(state: State, arena: Vector, end: int, least_merit: int) -> None:
    """At level 0, move the learnt clauses above `least_merit` to `end` of a new arena that starts
    with the given ones, and set `cells[ARENA_END]`."""
    clause, old = 0, state.arena
    state.cells[LEARNT] = 0
    while clause < state.cells[ARENA_END]:
        length = HEADER + old[clause + SIZE]
        if old[clause + SCORE] > 0 and _merit(state, clause) > least_merit:
            for place in range(length):
                arena[end + place] = old[clause + place]
            end += length
            state.cells[LEARNT] += 1
        clause += length
    state.cells[ARENA_END] = end


@kernel
def watch_all(state: State) -> None:
    clause = 0
    while clause < state.cells[ARENA_END]:
        watch(state, clause)
        clause += HEADER + state.arena[clause + SIZE]
