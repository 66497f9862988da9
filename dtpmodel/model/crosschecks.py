"""What several solvers say of one model, side by side."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from dtpmodel.analysis.crosschecks import attempt, disagree, shrink
from dtpmodel.display.html import card
from dtpmodel.errors import ModelError, as_given
from dtpmodel.model.calendars import spell
from dtpmodel.model.excerpts import excerpt
from dtpmodel.model.result import Result, result_of
from dtpmodel.model.wording import tabulate
from dtpmodel.problem.limits import Limits
from dtpmodel.solving import registry

if TYPE_CHECKING:
    from dtpmodel.model.model import Model

DEFAULT_SOLVERS = ("native", "z3", "pysat", "cpsat")


@dataclass(frozen=True, eq=False)
class CrossCheck:
    """`agreed` is true when at least two solvers finished and none contradicts another.

    `verdicts` holds each solver's status, or else why it has none: timeout, refused, wrong or
    failed. `counterexample` is a small model on which they disagree, and None if they do not.
    """

    results: Mapping[str, Result]
    verdicts: Mapping[str, str]
    agreed: bool
    counterexample: "Model | None"

    def _table(self) -> list[list[str]]:
        table = [["solver", "verdict", "objective", "seconds", "verified", "note"]]
        for name, result in self.results.items():
            objective = "" if result.objective is None else spell(result.objective)
            evidence = (
                "schedule" if result.schedule is not None else "certificate" if result.certificate else "no"
            )
            seconds = f"{result.stats.get('seconds', 0):.3f}"
            table.append([name, self.verdicts[name], objective, seconds, evidence, result.reason or ""])
        return table

    def _summary(self) -> str:
        if self.counterexample is not None:
            return "disagreed"
        return "agreed" if self.agreed else "undecided"

    def _repr_html_(self) -> str:
        headings, *rows = self._table()
        return card(self._summary(), "", headings, rows)

    def __repr__(self) -> str:
        remarks = {
            "agreed": "",
            "undecided": ": fewer than two solvers answered",
            "disagreed": ': dm.write(check.counterexample, "bug.json") saves a small model that shows it',
        }
        return "\n".join([self._summary() + remarks[self._summary()], *tabulate(self._table())])


def solver_names(solvers: Iterable[str] | None) -> list[str]:
    if isinstance(solvers, str):
        raise ModelError(f"solvers must be a list of names, such as [{as_given(solvers)}, 'z3']")
    names = list(dict.fromkeys(DEFAULT_SOLVERS if solvers is None else solvers))
    for name in names:
        registry.require(name)
    return names


def crosscheck(
    model: "Model", solvers: Iterable[str] | None, time_limit: float | None, seed: int
) -> CrossCheck:
    Limits.starting_now(time_limit, seed)  # a bad limit is the caller's fault, and no solver's
    ledger = model._ledger
    problem = ledger.freeze()
    attempts = {name: attempt(problem, name, time_limit, seed) for name in solver_names(solvers)}
    counterexample = None
    if disagree(problem, attempts):
        problem_left, owners = shrink(problem, attempts, seed)
        counterexample = excerpt(model, owners, problem_left.objective, all_events=False)
        small = counterexample._ledger.freeze()
        if not disagree(small, {name: attempt(small, name, time_limit, seed) for name in attempts}):
            counterexample = excerpt(model, owners, problem_left.objective, all_events=True)
    results = {name: result_of(one.outcome, problem, ledger) for name, one in attempts.items()}
    finished = sum(result._is_finished for result in results.values())
    return CrossCheck(
        results,
        {name: one.verdict for name, one in attempts.items()},
        finished >= 2 and counterexample is None,
        counterexample,
    )
