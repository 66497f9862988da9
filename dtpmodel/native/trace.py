"""Why each bound holds: a forest of steps, each forced by one clause and one earlier step.

A step that no current bound rests on is reused at once, so the trace is as large as the proofs it
holds and not as the work that was done. A trace that runs out of room stops, and says so.
"""

from typing import NamedTuple

import numpy as np

from dtpmodel.kernels.runtime import NONE, Runtime, Vector, kernel
from dtpmodel.problem.certificates import ForcedBounds

# Cells of `Trace.cells`.
USED = 0
FREE = 1  # the first reusable step; the rest follow through `premise`
STOPPED = 2


class Trace(NamedTuple):
    latest: Vector  # by node, the step behind its bound
    node: Vector
    clause: Vector
    premise: Vector
    users: Vector
    cells: Vector


def new_trace(runtime: Runtime, nodes: int, capacity: int) -> Trace:
    """A capacity of 0 gives a trace that records nothing and costs nothing."""
    cells = runtime.indices(np.array([0, NONE, capacity == 0]))
    latest = runtime.new_indices(nodes if capacity else 0, NONE)
    return Trace(latest, *(runtime.new_indices(capacity) for _ in range(4)), cells)  # type: ignore[call-arg]


@kernel
def record(trace: Trace, node: int, clause: int, source: int) -> None:
    """Note that `clause` raised `node`, from the bound of node `source` if there is one."""
    cells = trace.cells
    step = cells[FREE]
    if step != NONE:
        cells[FREE] = trace.premise[step]
    elif cells[USED] < len(trace.node):
        step = cells[USED]
        cells[USED] += 1
    else:
        cells[STOPPED] = True
        return
    premise = NONE if source == NONE else trace.latest[source]
    if premise != NONE:
        trace.users[premise] += 1
    trace.node[step], trace.clause[step], trace.premise[step], trace.users[step] = node, clause, premise, 1
    _release(trace, trace.latest[node])
    trace.latest[node] = step


@kernel
def _release(trace: Trace, step: int) -> None:
    while step != NONE:
        trace.users[step] -= 1
        if trace.users[step] > 0:
            return
        premise = trace.premise[step]
        trace.premise[step] = trace.cells[FREE]
        trace.cells[FREE] = step
        step = premise


def forced_bounds(runtime: Runtime, trace: Trace, event: int, reference: int) -> ForcedBounds:
    """The steps behind the two bounds of `event`, first things first."""
    events = len(trace.latest) // 2
    chains = []
    for node in (event, event + events):
        steps = runtime.new_indices(int(trace.cells[USED]))
        length = runtime.ready(_list_premises)(trace.premise, int(trace.latest[node]), steps)
        chains.append(np.array(steps[:length], np.intp)[::-1])
    order = np.concatenate(chains)
    nodes, clauses = np.asarray(trace.node)[order], np.asarray(trace.clause)[order]
    derived = clauses != NONE  # an assumption is no step: the checker makes it for itself
    return ForcedBounds(reference, clauses[derived], nodes[derived] % events, nodes[derived] >= events)


@kernel
def _list_premises(premise: Vector, step: int, steps: Vector) -> int:
    length = 0
    while step != NONE:
        steps[length] = step
        length += 1
        step = premise[step]
    return length
