"""A CNF formula under construction."""

from dtpmodel.plugin import Limits


class Formula:
    """Variables up to `booleans` are the problem's own. `true` is a literal that always holds."""

    def __init__(self, booleans: int, limits: Limits) -> None:
        self.variable_count = booleans
        self.clauses: list[list[int]] = []
        self.add = self.clauses.append
        self._limits = limits
        self.true = self.new_variable()
        self.add([self.true])

    def new_variable(self) -> int:
        self.variable_count += 1
        if self.variable_count % 1024 == 0:
            self._limits.check()
        return self.variable_count
