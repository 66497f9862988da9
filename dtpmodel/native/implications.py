"""The infinite arcs of the cut, found only when the cut would cross them.

One literal implies another if raising its bound raises the other's, through any hard constraints.
There are quadratically many such pairs, and few of them matter.
"""

from typing import NamedTuple

from dtpmodel.kernels.flow import Flow, add_arc
from dtpmodel.kernels.grouping import first_at_least
from dtpmodel.kernels.runtime import NONE, Vector, kernel
from dtpmodel.native.bounds import TRAIL, Bounds, end_trial, propagate, raise_bound

_UNLIMITED = 2**40
_EFFORT_TO_CONFIRM = 2000


class Literals(NamedTuple):
    """Those of node v are `start[v]` up to `stop[v]`, with ascending thresholds."""

    node: Vector
    threshold: Vector
    start: Vector
    stop: Vector
    least: Vector  # by node, its bound when no literal is true


@kernel
def close(state: Bounds, flow: Flow, literals: Literals, infinite: int) -> bool:
    """After `maximize`, make true all that the reached literals imply, with an arc to show why.

    Returns whether the cut is final: no more can flow, and the bounds are its least schedule.
    """
    for node in range(len(literals.least)):
        state.bound[node] = literals.least[node]
    size, asserted, final = 0, 0, True
    for literal in range(len(flow.level) - 1, -1, -1):
        if flow.level[literal] != NONE:
            flow.queue[size] = literal
            size += 1
    while asserted < size:
        for place in range(asserted, size):
            literal = flow.queue[place]
            node = literals.node[literal]
            if literals.threshold[literal] > state.bound[node]:
                raise_bound(state, node, literals.threshold[literal], NONE, NONE)
                state.root[node] = literal
        asserted = size
        propagate(state, _UNLIMITED)
        for place in range(state.cells[TRAIL]):
            node = state.trail.node[place]
            implied = (
                first_at_least(
                    literals.threshold, literals.start[node], literals.stop[node], state.bound[node] + 1
                )
                - 1
            )
            if implied >= literals.start[node] and flow.level[implied] == NONE:
                if flow.arc_count[0] == len(flow.head):
                    end_trial(state, True)
                    return False
                add_arc(flow, state.root[node], implied, infinite, 0)
                flow.level[implied], flow.queue[size] = 0, implied
                size += 1
        end_trial(state, True)
        place = asserted
        while place < size:
            final &= flow.excess[flow.queue[place]] >= 0
            size = _reach_from(flow, flow.queue[place], size)
            place += 1
    return final


@kernel
def _reach_from(flow: Flow, literal: int, size: int) -> int:
    arc = flow.first[literal]
    while arc != NONE:
        if flow.residual[arc] > 0 and flow.level[flow.head[arc]] == NONE:
            flow.level[flow.head[arc]], flow.queue[size] = 0, flow.head[arc]
            size += 1
        arc = flow.following[arc]
    return size


@kernel
def confirm(state: Bounds, literals: Literals, tails: Vector, heads: Vector, holds: Vector) -> None:
    """Which remembered implications a little propagation can show to hold still."""
    for arc in range(len(tails)):
        raise_bound(state, literals.node[tails[arc]], literals.threshold[tails[arc]], NONE, NONE)
        propagate(state, _EFFORT_TO_CONFIRM)
        holds[arc] = state.bound[literals.node[heads[arc]]] >= literals.threshold[heads[arc]]
        end_trial(state, False)
