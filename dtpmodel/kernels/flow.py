"""Maximum flow by blocking flows (Dinic 1970), on a graph that may gain arcs between calls.

There is no source or sink. A node with positive `excess` has flow to give, and one with negative
excess has room to take it. So any flow within the capacities is a valid place to start from.
"""

from typing import NamedTuple

from dtpmodel.kernels.runtime import DONE, NONE, PAUSED, Runtime, Vector, kernel
from dtpmodel.problem.numbers import Array


class Flow(NamedTuple):
    """Arcs a and a ^ 1 are each other's reverse. A node's arcs run from `first` through `following`."""

    first: Vector
    following: Vector
    head: Vector
    residual: Vector
    arc_count: Vector  # one cell
    excess: Vector
    level: Vector  # after `maximize`, NONE for nodes that no excess can reach
    current: Vector
    queue: Vector


def new_flow(runtime: Runtime, excess: Array, room: int) -> Flow:
    """A graph with no arcs yet, and `room` for some."""
    indices, size = runtime.new_indices, len(excess)
    arcs = indices(2 * room), indices(2 * room), runtime.new_numbers(2 * room), indices(1)
    return Flow(
        indices(size, NONE), *arcs, runtime.numbers(excess), indices(size), indices(size), indices(size)
    )


@kernel
def add_arc(flow: Flow, tail: int, head: int, capacity: int, sent: int) -> None:
    arc = flow.arc_count[0]
    flow.arc_count[0] += 2
    flow.head[arc], flow.residual[arc], flow.following[arc] = head, capacity - sent, flow.first[tail]
    flow.head[arc + 1], flow.residual[arc + 1], flow.following[arc + 1] = tail, sent, flow.first[head]
    flow.first[tail], flow.first[head] = arc, arc + 1
    flow.excess[tail] -= sent
    flow.excess[head] += sent


@kernel
def add_arcs(flow: Flow, tails: Vector, heads: Vector, capacities: Vector, sent: Vector) -> None:
    for arc in range(len(tails)):
        add_arc(flow, tails[arc], heads[arc], capacities[arc], sent[arc])


@kernel
def maximize(flow: Flow, budget: int) -> int:
    while _find_levels(flow):
        for node in range(len(flow.excess)):
            if flow.excess[node] < 0 and flow.level[node] != NONE:
                _fill(flow, node)
        budget -= flow.arc_count[0] + len(flow.excess)
        if budget <= 0:
            return PAUSED
    return DONE


@kernel
def _find_levels(flow: Flow) -> bool:
    """Distances from the nodes with excess; true if a node with room is among those reached."""
    level, size, has_room = flow.level, 0, False
    for node in range(len(level)):
        level[node] = NONE
        if flow.excess[node] > 0:
            level[node], flow.queue[size] = 0, node
            size += 1
    place = 0
    while place < size:
        node = flow.queue[place]
        place += 1
        has_room |= flow.excess[node] < 0
        arc = flow.current[node] = flow.first[node]
        while arc != NONE:
            if flow.residual[arc] > 0 and level[flow.head[arc]] == NONE:
                level[flow.head[arc]], flow.queue[size] = level[node] + 1, flow.head[arc]
                size += 1
            arc = flow.following[arc]
    return has_room


@kernel
def _fill(flow: Flow, sink: int) -> None:
    """Draw flow to `sink` down the levels. Searching from this end, nearly every step leads somewhere."""
    path, depth, node = flow.queue, 0, sink
    while flow.excess[sink] < 0:
        if flow.excess[node] > 0:
            amount = min(flow.excess[node], -flow.excess[sink])
            for step in range(depth):
                amount = min(amount, flow.residual[path[step] ^ 1])
            for step in range(depth):
                flow.residual[path[step] ^ 1] -= amount
                flow.residual[path[step]] += amount
            flow.excess[node] -= amount
            flow.excess[sink] += amount
            depth, node = 0, sink
            continue
        arc, below = flow.current[node], flow.level[node] - 1
        while arc != NONE and (
            below < 0 or flow.level[flow.head[arc]] != below or flow.residual[arc ^ 1] == 0
        ):
            arc = flow.following[arc]
        flow.current[node] = arc
        if arc != NONE:
            path[depth], node = arc, flow.head[arc]
            depth += 1
        elif depth == 0:
            return
        else:
            depth -= 1
            node = flow.head[path[depth] ^ 1]
            flow.current[node] = flow.following[path[depth]]
