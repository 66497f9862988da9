"""Least schedules by raising lower bounds.

Invariant: no solution puts a node below its entry in `bound`, and every node with a rule that is
not met waits in the heap.

The heap has two orders, both taken from `potential`, a schedule that meets all the arcs. Earliest
potential first settles the start of a plan before it touches the rest. That is nearly always the
faster, but can take exponential time. Greatest rise above the potential first is Dijkstra's order
on reduced costs: between two jumps it scans a node at most once, and no jump is taken twice (Comin
and Rizzi 2018, section 3). The two take turns of doubling length, which keeps the polynomial bound.
"""

from typing import NamedTuple

from dtpmodel.kernels.grouping import first_at_least
from dtpmodel.kernels.heap import Heap, clear, pop, push, reorder
from dtpmodel.kernels.runtime import DONE, FAILED, NONE, PAUSED, Vector, kernel
from dtpmodel.native.arcs import Arcs
from dtpmodel.native.jumps import Jumps
from dtpmodel.native.network import Facts, Options
from dtpmodel.native.trace import STOPPED, Trace, record

# Cells of `Bounds.cells`.
WORK = 0
SCANS = 1
CONFLICT = 2  # a node whose bound has passed its mirror's; else NONE
BY_RISE = 3  # which order the heap is in
TURN = 4  # the length of this turn, in scans
TURN_LEFT = 5
TRAIL = 6
CELLS = 7


class Trail(NamedTuple):
    """The bounds from before a trial, each saved once."""

    node: Vector
    bound: Vector
    saved: Vector  # by node


class Bounds(NamedTuple):
    events: int
    active: int  # only nodes below this pass their bounds on
    arcs: Arcs
    jumps: Jumps
    options: Options
    bound: Vector
    potential: Vector
    heap: Heap
    trail: Trail
    trace: Trace
    root: Vector  # if not empty: by node, a tag that is handed on from the source of its bound
    cells: Vector


@kernel
def opposite(state: Bounds, node: int) -> int:
    return node + state.events if node < state.events else node - state.events


@kernel
def raise_bound(state: Bounds, node: int, value: int, clause: int, source: int) -> None:
    """Raise `node` to `value`, which must be higher, because of `clause` and node `source`."""
    cells, trail = state.cells, state.trail
    if cells[CONFLICT] != NONE:
        return
    if len(trail.saved) > 0 and not trail.saved[node]:
        trail.saved[node] = True
        trail.node[cells[TRAIL]], trail.bound[cells[TRAIL]] = node, state.bound[node]
        cells[TRAIL] += 1
    if not state.trace.cells[STOPPED]:
        record(state.trace, node, clause, source)
    if len(state.root) > 0 and source != NONE:
        state.root[node] = state.root[source]
    state.bound[node] = value
    if value + state.bound[opposite(state, node)] > 0:
        cells[CONFLICT] = node
    elif node < state.active:
        push(state.heap, node, _priority(state, node))


@kernel
def _priority(state: Bounds, node: int) -> int:
    return state.potential[node] - (state.bound[node] if state.cells[BY_RISE] else 0)


@kernel
def assert_facts(state: Bounds, facts: Facts) -> None:
    for fact in range(len(facts.node)):
        if facts.value[fact] > state.bound[facts.node[fact]]:
            raise_bound(state, facts.node[fact], facts.value[fact], facts.clause[fact], NONE)


@kernel
def assert_option(state: Bounds, option: int, clause: int, source: int) -> None:
    node, value = state.options.node[option], state.options.low[option]
    for _ in range(2):
        if value > state.bound[node]:
            raise_bound(state, node, value, clause, source)
        node, value = opposite(state, node), -state.options.high[option]


@kernel
def propagate(state: Bounds, budget: int) -> int:
    cells = state.cells
    pause_at = cells[WORK] + budget
    while cells[CONFLICT] == NONE:
        if state.heap.size[0] == 0:
            return DONE
        if cells[WORK] >= pause_at:
            return PAUSED
        if cells[TURN_LEFT] <= 0:
            _switch_order(state)
        cells[TURN_LEFT] -= 1
        cells[SCANS] += 1
        _scan(state, pop(state.heap))
    return FAILED


@kernel
def _scan(state: Bounds, node: int) -> None:
    arcs, jumps, options, bound = state.arcs, state.jumps, state.options, state.bound
    time = bound[node]
    state.cells[WORK] += 4 + jumps.first[node + 1] - jumps.first[node]
    for link in range(jumps.first[node], jumps.first[node + 1]):
        entry = first_at_least(jumps.beyond, jumps.start[link], jumps.stop[link], bound[node]) - 1
        if entry >= jumps.start[link] and jumps.landing[entry] > bound[jumps.target[link]]:
            raise_bound(state, jumps.target[link], jumps.landing[entry], jumps.clause[entry], node)
    if bound[node] != time:
        return  # it is back in the heap, with a better bound to pass on

    state.cells[WORK] += (
        arcs.first[node + 1] - arcs.first[node] + options.first[node + 1] - options.first[node]
    )
    for arc in range(arcs.first[node], arcs.first[node + 1]):
        if time - arcs.weight[arc] > bound[arcs.tail[arc]]:
            raise_bound(state, arcs.tail[arc], time - arcs.weight[arc], arcs.clause[arc], node)
    for watch in range(options.first[node], options.first[node + 1]):
        if time > options.limit[watch]:
            other = options.option[watch] ^ 1
            assert_option(state, other, options.clause[other], node)


@kernel
def _switch_order(state: Bounds) -> None:
    cells, heap = state.cells, state.heap
    cells[BY_RISE] = 1 - cells[BY_RISE]
    if not cells[BY_RISE]:
        cells[TURN] *= 2
    cells[TURN_LEFT] = cells[TURN]
    for place in range(heap.size[0]):
        heap.keys[place] = _priority(state, heap.items[place])
    reorder(heap)


@kernel
def end_trial(state: Bounds, keep: bool) -> None:
    """Keep all that was raised since the last trial ended, or undo it."""
    trail = state.trail
    for place in range(state.cells[TRAIL]):
        trail.saved[trail.node[place]] = False
        if not keep:
            state.bound[trail.node[place]] = trail.bound[place]
    state.cells[TRAIL] = 0
    state.cells[CONFLICT] = NONE
    clear(state.heap)
