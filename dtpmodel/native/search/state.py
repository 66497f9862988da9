"""The assignment and the clauses, as the search and the theories share them.

Variable v has the literals 2v and 2v + 1, and `literal ^ 1` negates. A literal of an atom stands
for an arc, `head - tail <= weight`; its negation is the arc back with weight `-weight - 1`.

A clause is a place in `arena`: a header, and then its literals. It is watched through its first two
literals. A watch holds the clause and a blocker: another of its literals, which if true spares a look
at the clause. A clause of two literals is never looked at, and its watches hold `~clause` to say so.
"""

from typing import NamedTuple

from dtpmodel.kernels.runtime import NONE, Vector, kernel

# A clause's header.
SIZE = 0
SCORE = 1  # 0 for a given clause; for a learnt one, when it was last of use
HEADER = 2

# Where a literal's watches lie in `State.watches`, from `WATCH_LIST * literal` of `State.watch_lists`.
START = 0
STOP = 1
LIMIT = 2
WATCH_LIST = 4

BY_THEORY = -2  # in place of a reason; the theory gives the clause when it is asked

# What propagation returns, unless it is a clause in conflict.
QUIET = NONE
NEEDS_ROOM = -2

# Cells of `State.cells`.
ASSIGNED = 0
PROPAGATED = 1
APPLIED = 2  # trail literals that the theory has seen
LEVEL = 3
ARENA_END = 4
LOG_END = 5  # of the theory's undo log
PROOF_END = 6  # NONE if no proof is kept
PAID = 7
MOST_PAID = 8
WORK = 9
CONFLICTS = 10
DECISIONS = 11
LEARNT = 12
BUMP = 13
RESTARTS = 14
NEXT_RESTART = 15
CORE_SIZE = 16
WATCHES_END = 17
CELLS = 18


class State(NamedTuple):
    value: Vector  # by literal: 1 if true, -1 if false, else 0
    level: Vector  # by variable
    reason: Vector
    trail: Vector
    trail_mark: Vector  # by level, where its part of the trail and of the undo log begin
    log_mark: Vector
    arena: Vector
    watches: Vector
    watch_lists: Vector
    cells: Vector


class Atoms(NamedTuple):
    """By literal. `tail` is NONE for a plain Boolean, and `cost` is what making it true pays."""

    tail: Vector
    head: Vector
    weight: Vector
    is_needed: Vector  # whether some given clause has it; if not, its arc may be ignored
    cost: Vector


@kernel
def assign(state: State, literal: int, reason: int) -> None:
    state.value[literal], state.value[literal ^ 1] = 1, -1
    state.level[literal >> 1], state.reason[literal >> 1] = state.cells[LEVEL], reason
    state.trail[state.cells[ASSIGNED]] = literal
    state.cells[ASSIGNED] += 1


@kernel
def watch(state: State, clause: int) -> None:
    first, second = state.arena[clause + HEADER], state.arena[clause + HEADER + 1]
    watched = ~clause if state.arena[clause + SIZE] == 2 else clause
    add_watch(state, first, watched, second)
    add_watch(state, second, watched, first)


@kernel
def add_watch(state: State, literal: int, clause: int, blocker: int) -> None:
    """A full list moves to the end, at twice the size. So all the lists that a literal ever has take
    less than four watches for each clause that it is in."""
    lists, watches, own = state.watch_lists, state.watches, WATCH_LIST * literal
    stop = lists[own + STOP]
    if stop == lists[own + LIMIT]:
        start, moved = lists[own + START], state.cells[WATCHES_END]
        for offset in range(stop - start):
            watches[moved + offset] = watches[start + offset]
        state.cells[WATCHES_END] += max(2 * (stop - start), 2)
        lists[own + START], lists[own + LIMIT], stop = moved, state.cells[WATCHES_END], moved + stop - start
    watches[stop], watches[stop + 1], lists[own + STOP] = blocker, clause, stop + 2


@kernel
def begin_clause(state: State, clause: int, first: int) -> None:
    state.arena[clause + SIZE], state.arena[clause + SCORE], state.arena[clause + HEADER] = 1, 0, first


@kernel
def extend_clause(state: State, clause: int, literal: int) -> None:
    state.arena[clause + HEADER + state.arena[clause + SIZE]] = literal
    state.arena[clause + SIZE] += 1
