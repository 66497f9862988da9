"""Difference constraints checked during the SAT search, which learns each negative cycle as a clause.

Invariant: `_time` meets every active arc. A new arc is repaired by Dijkstra's algorithm on the
amounts by which times must fall (Cotton and Maler 2006); taking arcs away needs no work.
"""

from heapq import heappop, heappush
from typing import Any, TypeAlias

from pysat.engines import Propagator

from dtpmodel.plugin import Clauses, Range

from ._cnf import Formula

Arc: TypeAlias = tuple[int, int, int, int]  # `head - tail <= weight` if a literal is true


class Lazy(Propagator):  # type: ignore[misc]
    solver_name = "cadical195"

    def __init__(self, clauses: Clauses, formula: Formula) -> None:
        super().__init__()
        self._true = formula.true
        self._time = [0] * clauses.events
        self._arcs: dict[int, list[Arc]] = {formula.true: []}  # by literal
        self._unobserved = [formula.true]
        self._active: list[list[Arc]] = [[] for _ in range(clauses.events)]  # by tail, the newest last
        self._trail: list[int] = []  # true literals; the first `_applied` have their arcs active
        self._applied = 0
        self._levels: list[int] = []
        self._fixed: list[int] = []  # literals that survive backtracking, but are still above level 0
        self._lemma: list[int] = []
        self._found: list[int] = []
        self._connected = self._stopped = False

    def imply(self, literal: int, bounds: Range) -> None:
        x, y, low, high = bounds
        if literal not in self._arcs:
            self._arcs[literal] = []
            self._unobserved.append(literal)
        if high is not None:
            self._arcs[literal].append((y, x, high, literal))
        if low is not None:
            self._arcs[literal].append((x, y, -low, literal))

    def attach(self, solver: Any) -> None:
        if not self._connected:
            solver.connect_propagator(self)
            self._connected = True
        for literal in self._unobserved:
            solver.observe(literal)
        solver.set_phases([-literal for literal in self._unobserved])  # assume no more than is needed
        self._unobserved = []

    def stop(self, solver: Any) -> None:
        self._stopped = True

    def times(self, model: set[int]) -> list[int]:
        return [time - self._found[0] for time in self._found]

    def on_assignment(self, lit: int, fixed: bool = False) -> None:
        if lit > 0:
            self._trail.append(lit)
            if fixed and self._levels:
                self._fixed.append(lit)

    def on_new_level(self) -> None:
        self._levels.append(len(self._trail))

    def on_backtrack(self, to: int) -> None:
        if to >= len(self._levels):
            return
        kept = self._levels[to]
        while self._applied > kept:
            self._applied -= 1
            self._deactivate(self._arcs[self._trail[self._applied]])
        del self._trail[kept:], self._levels[to:]
        self._trail += self._fixed
        if not to:
            self._fixed = []

    def check_model(self, model: list[int]) -> bool:
        known = set(self._trail)
        self._trail += [literal for literal in model if literal in self._arcs and literal not in known]
        self._lemma = self._apply()
        if not self._lemma:
            self._found = self._time.copy()
        return not self._lemma

    def add_clause(self) -> list[int]:
        lemma, self._lemma = self._lemma, []
        return lemma or self._apply()

    def _apply(self) -> list[int]:
        """Activate the arcs of the newly true literals, or return a clause that forbids them."""
        while self._applied < len(self._trail) and not self._stopped:
            arcs = self._arcs[self._trail[self._applied]]
            for number, arc in enumerate(arcs):
                tail, head, weight, _ = arc
                if self._time[head] - self._time[tail] > weight and (lemma := self._repair(arc)):
                    self._deactivate(arcs[:number])
                    return lemma
                self._active[tail].append(arc)
            self._applied += 1
        # CaDiCaL cannot be interrupted, but it does stop at a contradiction.
        return [-self._true] if self._stopped else []

    def _deactivate(self, arcs: list[Arc]) -> None:
        for arc in arcs:
            self._active[arc[0]].pop()

    def _repair(self, violated: Arc) -> list[int]:
        if self._stopped:  # one literal may stand for all the simple constraints of a large model
            return [-self._true]
        source, start, weight, _ = violated
        time, active = self._time, self._active
        change = {start: time[source] + weight - time[start]}
        reason = {start: violated}
        queue = [(change[start], start)]
        while queue:
            fall, node = heappop(queue)
            if fall != change[node]:
                continue
            moved = time[node] + fall
            for arc in active[node]:
                head = arc[1]
                needed = moved + arc[2] - time[head]
                if needed < 0 and needed < change.get(head, 0):
                    change[head], reason[head] = needed, arc
                    if head == source:
                        return self._cycle(reason, source)
                    heappush(queue, (needed, head))
        for node, fall in change.items():
            time[node] += fall
        return []

    def _cycle(self, reason: dict[int, Arc], source: int) -> list[int]:
        arc = reason[source]
        literals = {-arc[3]}
        while arc[0] != source:
            arc = reason[arc[0]]
            literals.add(-arc[3])
        return list(literals)
