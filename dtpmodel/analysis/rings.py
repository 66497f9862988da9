"""Conflicts that are one ring of simple constraints. Sums settle these, with no solver.

Such a conflict can hold every constraint of a large model, and a solve for each would be too slow.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from dtpmodel.checking.bounds import MaybeFloor, clash, row_floors
from dtpmodel.problem.numbers import Number, plain
from dtpmodel.problem.problem import Problem
from dtpmodel.problem.rows import PERMANENT, RANGE


class _Rule(NamedTuple):
    owner: int | None  # None if it cannot be dropped
    gains: tuple[MaybeFloor, MaybeFloor]  # the least that its link gains, one way round and the other


class _Sum:
    """A sum of lower bounds, from which one can be taken out again."""

    def __init__(self) -> None:
        self.value: Number = 0
        self.strict = self.missing = 0

    def add(self, floor: MaybeFloor, times: int) -> None:
        if floor is None:
            self.missing += times
        else:
            self.value += times * floor[0]
            self.strict += times * floor[1]

    def is_positive(self) -> bool:
        return not self.missing and (self.value, self.strict) > (0, 0)


@dataclass(frozen=True)
class Ring:
    """The links round the ring, each with the rules on its two events."""

    links: list[list[_Rule]]

    @classmethod
    def of(cls, problem: Problem) -> Self | None:
        rows = problem.rows
        given = ~rows.flagged(PERMANENT)
        if (rows.kind != RANGE).any() or len(np.unique(rows.owner[given])) != given.sum():
            return None
        touched = np.isin(rows.x, [rows.x[given], rows.y[given]]) & np.isin(
            rows.y, [rows.x[given], rows.y[given]]
        )
        between: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for row in np.flatnonzero(touched).tolist():
            x, y = rows.x.item(row), rows.y.item(row)
            between[x][y].append(row)
            between[y][x].append(row)
        if not between or any(len(neighbours) != min(2, len(between) - 1) for neighbours in between.values()):
            return None

        def rule(row: int, ahead: int) -> _Rule:
            low, minus_high = row_floors(problem, row)
            gains = (low, minus_high) if rows.x.item(row) == ahead else (minus_high, low)
            return _Rule(rows.owner.item(row) if given[row] else None, gains)

        first = here = next(iter(between))
        behind, links = None, []
        while behind is None or here != first:
            ahead = next((event for event in between[here] if event != behind), first)
            links.append([rule(row, ahead) for row in between[here][ahead]])
            behind, here = here, ahead
        if len(links) != len(between):
            return None
        # Between two events, the ring goes there and back along the same link.
        return cls(links) if len(links) == 2 or not any(clash(*_gains(link)) for link in links) else None

    def _sums(self) -> tuple[_Sum, _Sum]:
        sums = _Sum(), _Sum()
        for link in self.links:
            _count(sums, link, 1)
        return sums

    def shortfall(self) -> Number:
        """By how much the ring fails to close."""
        return plain(max(total.value for total in self._sums() if total.is_positive()))

    def minimal(self) -> list[int]:
        """For a ring of three links or more. Two share their rules, and are quick to solve anyway."""
        sums, needed = self._sums(), []
        for link in self.links:
            kept = link
            for rule in link:
                if rule.owner is None:
                    continue
                fewer = [other for other in kept if other is not rule]
                _exchange(sums, kept, fewer)
                if any(total.is_positive() for total in sums):
                    kept = fewer
                else:
                    _exchange(sums, fewer, kept)
                    needed.append(rule.owner)
        return sorted(needed)


def _gains(link: list[_Rule]) -> tuple[MaybeFloor, MaybeFloor]:
    forwards, backwards = (
        max(filter(None, (rule.gains[way] for rule in link)), default=None) for way in (0, 1)
    )
    return forwards, backwards


def _count(sums: tuple[_Sum, _Sum], link: list[_Rule], times: int) -> None:
    for total, gain in zip(sums, _gains(link), strict=True):
        total.add(gain, times)


def _exchange(sums: tuple[_Sum, _Sum], old: list[_Rule], new: list[_Rule]) -> None:
    _count(sums, old, -1)
    _count(sums, new, 1)
