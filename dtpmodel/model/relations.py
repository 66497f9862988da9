"""Allen's relations between processes, and the five between an event and a process."""

from collections.abc import Sequence

from dtpmodel.errors import ModelError, as_given
from dtpmodel.model.constraints import AllOf, AnyOf, Constraint, Macro
from dtpmodel.model.expressions import Event, Process
from dtpmodel.problem.relations import NAMES, endpoint_clauses

SHORT_FORMS = {
    "<": "before", "b": "before", "p": "before", ">": "after", "bi": "after", "pi": "after", "a": "after",
    "m": "meets", "mi": "met_by", "o": "overlaps", "oi": "overlapped_by", "s": "starts", "si": "started_by",
    "d": "during", "di": "contains", "f": "finishes", "fi": "finished_by", "=": "equals", "e": "equals",
    "eq": "equals",
}  # fmt: skip

_COMPARISONS = {
    frozenset({-1}): "__lt__", frozenset({0}): "__eq__", frozenset({1}): "__gt__",
    frozenset({-1, 0}): "__le__", frozenset({0, 1}): "__ge__", frozenset({-1, 1}): "__ne__",
}  # fmt: skip


class Relates(Macro):
    """One of the named relations holds, and the processes have positive length."""

    __slots__ = ("first", "kinds", "mask", "second")

    def __init__(self, first: Event | Process, second: Event | Process, names: Sequence[str]) -> None:
        if not isinstance(second, Event | Process):
            raise ModelError(f"{first} can relate to a process or an event, not to {as_given(second)}")
        self.first, self.second = first, second
        self.kinds = isinstance(first, Process), isinstance(second, Process)
        known = NAMES[self.kinds]
        self.mask = 0
        for name in names:
            whole = SHORT_FORMS.get(name, name.replace("-", "_")) if isinstance(name, str) else name
            if whole not in known:
                raise ModelError(
                    f"{first} and {second} have no relation {as_given(name)}; choose from {', '.join(known)}"
                )
            self.mask |= 1 << known.index(whole)

    def expand(self) -> Constraint:
        things = self.first, self.second
        pairs = [(one, other) for one in ends_of(self.first) for other in ends_of(self.second)]
        lengths = [thing.duration > 0 for thing in things if isinstance(thing, Process)]
        clauses = [
            AnyOf(
                [
                    getattr(pairs[pair][0] - pairs[pair][1], _COMPARISONS[signs])(0)
                    for pair, signs in clause.items()
                ]
            )
            for clause in endpoint_clauses(self.kinds, self.mask)
        ]
        return AllOf([*lengths, *clauses])

    def _spell(self, depth: int) -> str:
        names = [name for place, name in enumerate(NAMES[self.kinds]) if self.mask >> place & 1]
        return f"{self.first} {{{', '.join(names)}}} {self.second}"


def ends_of(thing: Event | Process) -> tuple[Event, Event]:
    return (thing.start, thing.end) if isinstance(thing, Process) else (thing, thing)
