"""What an engine is given."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Self

from dtpmodel.kernels.runtime import Runtime
from dtpmodel.problem.grid import Grid
from dtpmodel.problem.numbers import Array
from dtpmodel.problem.problem import Problem


@dataclass(frozen=True, eq=False)
class Task:
    """Unless `certify`, an engine may answer inconsistent with a certificate that proves nothing."""

    problem: Problem
    grid: Grid
    reference: int
    runtime: Runtime
    certify: bool = True
    counters: Counter[str] = field(default_factory=Counter)

    def select(self, rows: Array) -> Self:
        """The same task on some of the rows."""
        problem = replace(self.problem, rows=self.problem.rows.select(rows))
        return replace(
            self, problem=problem, grid=replace(self.grid, low=self.grid.low[rows], high=self.grid.high[rows])
        )
