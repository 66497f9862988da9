"""Soft taboo regions and preferences, to proven optimality, as one minimum cut.

Schedules of the hard part are closed under minimum and maximum, so the least schedule above the
true literals makes no other literal true. The flow is the proof of the bound.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dtpmodel.errors import LimitError
from dtpmodel.kernels.flow import Flow, add_arcs, maximize, new_flow
from dtpmodel.kernels.runtime import NONE
from dtpmodel.native.bounds import Bounds
from dtpmodel.native.engine import Engine
from dtpmodel.native.implications import Literals, close, confirm
from dtpmodel.native.tasks import Task
from dtpmodel.native.thresholds import Cut, Terms, build_cut
from dtpmodel.problem.answers import Answer, Status
from dtpmodel.problem.certificates import Certificate
from dtpmodel.problem.numbers import Array


class _Sent(NamedTuple):
    """The arcs that carried flow, by events and thresholds. Those that are not hits are implications."""

    arcs: Terms
    is_hit: Array


@dataclass
class LastFlow:
    """What one solve leaves for the next. `task` is the hard part that its implications follow from."""

    sent: _Sent | None = None
    task: Task | None = None


class SoftEngine(Engine):
    """`task` is the hard part of the problem, and `terms` are its costs."""

    def __init__(self, task: Task, terms: Terms, last: LastFlow) -> None:
        super().__init__(task)
        self.terms = terms
        self.last = last
        self.infinite = int(abs(terms.cost).sum()) + 1

    def optimize(self) -> Answer | Certificate:
        if (failure := self._find_potential()) is not None:
            return failure
        state = self._bound_both_ways()
        if not isinstance(state, Bounds):
            return state
        runtime, nodes = self.runtime, 2 * self.events
        self.state = state._replace(trail=self._new_trail(nodes), root=runtime.new_indices(nodes))
        self.extremes = runtime.array(state.bound).copy()
        floored = self._settle_near_the_origin(self.state)
        self.bound = 0
        try:
            times = self._best_times(floored)
        except LimitError as error:
            times = floored.take(self.network.number_of)
            return Answer(status=Status.CONSISTENT, times=times, bound=self.bound, reason=str(error))
        return Answer(status=Status.CONSISTENT, times=times.take(self.network.number_of), bound=self.bound)

    def _best_times(self, floored: Array) -> Array:
        least = self.extremes[: self.events]
        times, cut, true, self.bound = self._cut(least, self.last)
        if (times >= floored).all():
            return times
        # Events fell before the origin. Look for as good a schedule in which they do not.
        times_above, _, _, cost = self._cut(floored, replace(self.last))
        if cost == self.bound:
            return times_above
        self._reset(least)
        nodes = self.network.number_of[cut.event] + self.events * ~true
        self._assert(self.state, nodes, np.where(true, cut.threshold, 1 - cut.threshold))
        self._propagate(self.state)
        return self._settle_near_the_origin(self.state)

    def _reset(self, least: Array) -> None:
        self.state.bound[:] = self.runtime.numbers(np.append(least, self.extremes[self.events :]))

    def _cut(self, least: Array, last: LastFlow) -> tuple[Array, Cut, Array, int]:
        """The least schedule above `least` of least cost; the cut, its true literals, and that cost."""
        runtime, number_of, event_of = self.runtime, self.network.number_of, self.network.event_of
        cut = build_cut(
            self.terms, least[number_of], -self.extremes[self.events :][number_of], self.task.grid.infinity
        )
        literals = Literals(
            runtime.indices(number_of[cut.event]),
            runtime.numbers(cut.threshold),
            runtime.indices(np.searchsorted(cut.event, event_of, "left")),
            runtime.indices(np.searchsorted(cut.event, event_of, "right")),
            runtime.numbers(least),
        )
        self._reset(least)
        flow, offset = self._first_flow(cut, literals, last)
        while True:
            runtime.finish(maximize, flow)
            self.counters["rounds"] += 1
            if runtime.ready(close)(self.state, flow, literals, self.infinite):
                break
            if flow.arc_count[0] == len(flow.head):
                flow = self._with_more_room(flow)
        self.counters["arcs"] = int(flow.arc_count[0]) // 2
        last.sent, last.task = _remember(cut, flow, runtime.array(flow.residual)), self.task
        cost = offset - int(np.maximum(runtime.array(flow.excess), 0).sum())
        return (
            runtime.array(self.state.bound)[: self.events].copy(),
            cut,
            np.asarray(flow.level) != NONE,
            cost,
        )

    def _first_flow(self, cut: Cut, literals: Literals, last: LastFlow) -> tuple[Flow, int]:
        runtime, size = self.runtime, len(cut.event)
        chain = np.flatnonzero(cut.event[1:] == cut.event[:-1])  # a literal implies the one below it
        tail, head = np.append(cut.tail, chain + 1), np.append(cut.head, chain)
        capacity = np.append(cut.capacity, np.full(len(chain), self.infinite, cut.capacity.dtype))
        sent = np.zeros_like(capacity)
        if last.sent is not None and size:
            tail, head, capacity, sent = self._recall(cut, literals, last, (tail, head, capacity, sent))
        flow = new_flow(runtime, -cut.cost_if_true, len(tail) + 2 * size + 1)
        runtime.ready(add_arcs)(
            flow,
            runtime.indices(tail),
            runtime.indices(head),
            runtime.numbers(capacity),
            runtime.numbers(sent),
        )
        return flow, cut.constant

    def _recall(
        self, cut: Cut, literals: Literals, last: LastFlow, arcs: tuple[Array, Array, Array, Array]
    ) -> tuple[Array, Array, Array, Array]:
        """`arcs`, with the last flow on those that are still there, and the implications that still hold."""
        assert last.sent is not None
        assert last.task is not None
        runtime, size, (old, is_hit), (tail, head, capacity, sent) = (
            self.runtime,
            len(cut.event),
            last.sent,
            arcs,
        )
        # If a region has moved, the flow through its literals moves with them.
        old_tail, old_head = cut.nearest(old.x, old.x_threshold), cut.nearest(old.y, old.y_threshold)
        found = (old_tail >= 0) & (old_head >= 0) & (old_tail != old_head)
        amounts = np.minimum(old.cost.astype(object), self.infinite).astype(sent.dtype)

        hits = found & is_hit
        _, new, same = np.intersect1d(
            cut.tail * size + cut.head, old_tail[hits] * size + old_head[hits], return_indices=True
        )
        sent[new] = np.minimum(amounts[hits][same], cut.capacity[new])

        holds = (cut.threshold[old_tail] >= old.x_threshold) & (cut.threshold[old_head] <= old.y_threshold)
        holds &= _still_holds(last.task, self.task)
        doubtful = np.flatnonzero(found & ~is_hit & ~holds)
        verdicts = runtime.new_indices(len(doubtful))
        runtime.ready(confirm)(
            self.state,
            literals,
            runtime.indices(old_tail[doubtful]),
            runtime.indices(old_head[doubtful]),
            verdicts,
        )
        holds[doubtful] = verdicts
        implied = np.flatnonzero(found & ~is_hit & holds)
        self.counters["arcs reused"] += len(new) + len(implied)
        return (
            np.append(tail, old_tail[implied]),
            np.append(head, old_head[implied]),
            np.append(capacity, amounts[implied] + self.infinite),
            np.append(sent, amounts[implied]),
        )

    def _with_more_room(self, flow: Flow) -> Flow:
        runtime = self.runtime
        following, head = (runtime.indices(np.tile(column, 2)) for column in (flow.following, flow.head))
        return flow._replace(
            following=following, head=head, residual=runtime.numbers(np.tile(runtime.array(flow.residual), 2))
        )


def _remember(cut: Cut, flow: Flow, residual: Array) -> _Sent:
    forward = 2 * np.flatnonzero(residual[1 : flow.arc_count[0] : 2])
    ends = np.asarray(flow.head, int)
    tail, head = ends[forward + 1], ends[forward]
    arcs = Terms(
        cut.event[tail], cut.threshold[tail], cut.event[head], cut.threshold[head], residual[forward + 1]
    )
    return _Sent(arcs, forward < 2 * len(cut.tail))


def _still_holds(before: Task, now: Task) -> bool:
    """Whether the hard part has only gained rows, on the same grid."""
    size = len(before.problem.rows)

    def rows(task: Task) -> list[Array]:
        return [task.problem.rows.owner[:size], task.grid.low[:size], task.grid.high[:size]]

    same_rows = all(map(np.array_equal, rows(before), rows(now)))
    return same_rows and before.reference == now.reference and before.problem.labels is now.problem.labels
