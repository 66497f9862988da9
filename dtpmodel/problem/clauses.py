"""Any problem lowered to clauses over whole numbers: all that a general solver needs to know."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import TypeAlias

from dtpmodel.problem.costs import CostScale
from dtpmodel.problem.grid import Grid
from dtpmodel.problem.limits import Limits
from dtpmodel.problem.numbers import Number
from dtpmodel.problem.problem import Problem
from dtpmodel.problem.rows import BOOLEAN, GATE, NOT_BOOLEAN, OPTION, PIECE, REGION, SLOT, SOFT

# `(x, y, low, high)` says `low <= x - y <= high`, with None for no bound. The origin is never `x`.
Range: TypeAlias = tuple[int, int, int | None, int | None]

# `(literals, ranges)` holds when one of its literals or ranges does. Literal `b` says that Boolean
# `b` is true and `-b` that it is false; Booleans are numbered from 1.
Clause: TypeAlias = tuple[Sequence[int], Sequence[Range]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Clauses:
    """Find whole times for the events, event 0 at time 0, so that every clause holds.

    Iterating gives every clause. A solver with its own no-overlap constraint may take `plain` and
    `no_overlap` instead; a group there lists `(start, end)` events.

    The cost to minimise is `x - y` for `objective = (x, y)`, or else the sum of the weights in
    `soft = [(boolean, weight), ...]` whose Boolean is false. A solver may confine all times to
    `-horizon .. horizon`, and stop at any cost of `floor` or less.
    """

    events: int
    booleans: int
    plain: Sequence[Clause]
    no_overlap: Sequence[Sequence[tuple[int, int]]]
    soft: Sequence[tuple[int, int]]
    objective: tuple[int, int] | None
    horizon: int
    floor: int

    def __iter__(self) -> Iterator[Clause]:
        yield from self.plain
        for group in self.no_overlap:
            for (start, end), (other_start, other_end) in combinations(group, 2):
                yield (), ((other_start, end, 0, None), (start, other_end, 0, None))


def lower(problem: Problem, grid: Grid, scale: CostScale, limits: Limits) -> Clauses:
    lowering = _Lowering(problem, grid)
    for clause, (start, stop) in enumerate(pairwise(problem.starts.tolist())):
        if clause % 4096 == 0:
            limits.check()
        lowering.add(start, stop, limits)
    objective = problem.objective
    return Clauses(
        events=problem.event_count,
        booleans=lowering.booleans,
        plain=lowering.plain,
        no_overlap=lowering.groups,
        soft=[(boolean, scale.weight(cost)) for boolean, cost in lowering.soft if cost],
        objective=None if objective is None else (objective.x, objective.y),
        horizon=grid.reach if objective is None else grid.reach - scale.floor,
        floor=scale.floor,
    )


class _Lowering:
    """Booleans are the user's, then the gates, then one for each thing that can be paid for.

    A gate implies its clauses and not the other way round (Plaisted and Greenbaum 1986), so no
    range is ever negated.
    """

    def __init__(self, problem: Problem, grid: Grid) -> None:
        self.problem = problem
        self.booleans = problem.boolean_count + problem.gate_count
        self.plain: list[Clause] = []
        self.groups: list[list[tuple[int, int]]] = []
        self.soft: list[tuple[int, Number]] = []
        self._kept: dict[int, int] = {}  # by owner, the Boolean that says its soft constraint holds

        rows = problem.rows
        low, high = grid.low.astype(object), grid.high.astype(object)
        low[grid.low == -grid.infinity] = None
        high[grid.high == grid.infinity] = None
        self._ranges = list(zip(rows.x.tolist(), rows.y.tolist(), low.tolist(), high.tolist(), strict=True))
        self._kinds, self._guards = rows.kind.tolist(), rows.guard.tolist()
        self._is_soft = rows.flagged(SOFT).tolist()

    def add(self, start: int, stop: int, limits: Limits) -> None:
        kind = self._kinds[start]
        if kind == REGION:
            limits.check()  # one region is a clause for each member
            self._add_region(start)
        elif kind == PIECE:
            self._add_preference(start, stop)
        elif kind == SLOT:
            self.groups.append([(begin, end) for end, begin, _, _ in self._ranges[start:stop]])
        elif kind < OPTION and not self._guards[start] and not self._is_soft[start]:
            self.plain.append(((), self._ranges[start:stop]))
        else:
            self._add_disjunction(start, stop)

    def _payable(self, cost: Number) -> int:
        self.booleans += 1
        self.soft.append((self.booleans, cost))
        return self.booleans

    def _add_disjunction(self, start: int, stop: int) -> None:
        gates = self.problem.boolean_count
        literals, ranges = [], []
        if self._guards[start]:
            literals.append(-gates - self._guards[start])
        elif self._is_soft[start]:
            owner = self.problem.rows.owner.item(start)
            if owner not in self._kept:
                self._kept[owner] = self._payable(self.problem.penalties[owner])
            literals.append(-self._kept[owner])
        for kind, row in zip(self._kinds[start:stop], self._ranges[start:stop], strict=True):
            if kind <= OPTION:
                ranges.append(row)
            elif kind == GATE:
                literals.append(gates + row[0])
            elif kind in (BOOLEAN, NOT_BOOLEAN):
                literals.append(row[0] + 1 if kind == BOOLEAN else -row[0] - 1)
        self.plain.append((literals, ranges))

    def _add_region(self, row: int) -> None:
        scope, _, reopens, closes = self._ranges[row]
        scopes = self.problem.scopes
        members = scopes.members(scope)
        penalty = self.problem.penalties.get(self.problem.rows.owner.item(row))
        starts, ends = scopes.start[members].tolist(), scopes.end[members].tolist()
        for start, end, weight in zip(starts, ends, scopes.weight[members], strict=True):
            ways: list[Range] = [] if closes is None else [(end, 0, None, closes)]
            if reopens is not None:
                ways.append((start, 0, reopens, None))
            self.plain.append((() if penalty is None else (-self._payable(penalty * weight),), ways))

    def _add_preference(self, start: int, stop: int) -> None:
        """Each level of value is paid for unless the event is in a piece worth that much or more."""
        levels: dict[Number, list[Range]] = defaultdict(list)
        rewards = self.problem.rewards[self.problem.rows.owner.item(start)]
        for reward, piece in zip(rewards, self._ranges[start:stop], strict=True):
            levels[reward].append(piece)
        above: list[int] = []
        for reward, next_reward in pairwise([*sorted(levels, reverse=True), 0]):
            reached = self._payable(reward - next_reward)
            if not any(low is None and high is None for _, _, low, high in levels[reward]):
                self.plain.append(([-reached, *above], levels[reward]))
            above = [reached]
