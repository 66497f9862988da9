"""The commands that ask something, answered as an SMT-LIB solver does.

After a command that should have changed the assertions fails, nothing more is answered: any later
"sat" would be about another problem. A script never chooses where output goes.
"""

from collections.abc import Callable, Generator

from dtpmodel.errors import LimitError
from dtpmodel.formats.smtlib.script import Script
from dtpmodel.formats.smtlib.syntax import Node, ScriptError, Term, unparse
from dtpmodel.formats.smtlib.writer import numeral, quoted
from dtpmodel.model.constraints import AllOf, Boolean, Constraint, Junction, Not, Within
from dtpmodel.model.expressions import Difference, Event
from dtpmodel.model.model import Model
from dtpmodel.model.normal_form import unwind
from dtpmodel.model.result import Result
from dtpmodel.problem.answers import Status
from dtpmodel.problem.intervals import contains
from dtpmodel.problem.numbers import plain

_VERDICTS = {Status.CONSISTENT: "sat", Status.INCONSISTENT: "unsat", Status.UNKNOWN: "unknown"}
_INFO = {":name": '"dtpmodel"', ":error-behavior": "immediate-exit"}
_ALWAYS_ON = (
    ":produce-models",
    ":produce-unsat-cores",
    ":produce-unsat-assumptions",
    ":incremental",
    ":diagnostic-output-channel",
)


class Solver:
    def __init__(self, say: Callable[[str], object], solver: str, time_limit: float | None) -> None:
        self.script = Script(Model())
        self.has_given_up = False
        self._say = say
        self._solver, self._time_limit = solver, time_limit
        self._prints_success = False
        self._result: Result | None = None

    def run(self, command: Node) -> None:
        if self.script.run(command):
            reply = self._answer(command)
        else:
            reply, self._result = None, self._result if command[1] == "set-info" else None
        if reply is not None or self._prints_success:
            self._say(reply or "success")
        self._prints_success &= command[1] != "reset"

    def _answer(self, command: Node) -> str | None:
        match command[1:]:
            case ["check-sat"] | ["check-sat-assuming", _]:
                self._result = self.script.live._model.solve(self._solver, time_limit=self._time_limit)
                self.has_given_up |= self._result.status is Status.UNKNOWN
                return _VERDICTS[self._result.status]
            case ["get-model"]:
                return self._after("sat", self._model)
            case ["get-value", [_, *terms]] if terms:
                return self._after(
                    "sat",
                    lambda result: _listed(
                        [f"({unparse(term)} {self._value(term, command[0], result)})" for term in terms]
                    ),
                )
            case ["get-unsat-core" | "get-unsat-assumptions" as head]:
                return self._after(
                    "unsat",
                    lambda _: self._core(
                        self.script.named if head == "get-unsat-core" else self.script.assumed or {}
                    ),
                )
            case ["set-option", ":print-success", "true" | "false" as setting]:
                self._prints_success = setting == "true"
            case ["set-option", str(option), *_]:
                return "unsupported" if self._prints_success and option not in _ALWAYS_ON else None
            case ["get-info", str(key)] if key in _INFO:
                return f"({key} {_INFO[key]})"
            case ["echo", str(text)]:
                return text
            case ["exit"]:
                pass
            case [str(head), *_] if head.startswith("get-"):
                return "unsupported"
            case _:
                raise ScriptError(f"this {command[1]} is malformed", command[0])
        return None

    def _after(self, verdict: str, reply: Callable[[Result], str]) -> str:
        if self._result is None or _VERDICTS[self._result.status] != verdict:
            return error_reply(f"this needs a check-sat that answered {verdict}")
        try:
            return reply(self._result)
        except LimitError as error:
            return error_reply(str(error))

    def _model(self, result: Result) -> str:
        lines = []
        for name, value in self.script.symbols.items():
            if isinstance(value, Event | Boolean) and self.script.user_name(name) == value.name:
                sort = "Bool" if isinstance(value, Boolean) else self.script.sort
                lines.append(f"  (define-fun {quoted(name)} () {sort} {self._value(f'|{name}|', 0, result)})")
        return "\n".join(["(", *lines, ")"])

    def _value(self, term: Term, offset: int, result: Result) -> str:
        evaluator = self.script.evaluator
        value = evaluator.value(term, offset)
        if isinstance(value, Constraint):
            return str(_holds(value, result)).lower()
        total = next(total for condition, total in evaluator.cases(value) if _holds(condition, result))
        number = total.constant + sum(factor * result[event] for event, factor in total.terms.values())
        return numeral(plain(number), self.script.sort == "Real")

    def _core(self, labels: dict[int, str]) -> str:
        conflict = self.script.live.explain(time_limit=self._time_limit)
        return _listed([labels[handle._number] for handle in conflict if handle._number in labels])


def error_reply(message: str) -> str:
    return '(error "' + message.replace('"', '""') + '")'


def _listed(items: list[str]) -> str:
    return f"({' '.join(items)})"


def _holds(constraint: Constraint, result: Result) -> bool:
    known: dict[int, bool] = {}

    def evaluate(node: Constraint) -> Generator[Constraint, bool, bool]:
        if isinstance(node, Within):
            return any(contains(span, result[Difference(node.x, node.y, 0)]) for span in node.spans)
        if isinstance(node, Boolean):
            return result[node]
        if isinstance(node, Not):
            return not (yield node.part)
        assert isinstance(node, Junction)
        if id(node) not in known:
            truths = []
            for part in node.parts:
                truths.append((yield part))
            known[id(node)] = all(truths) if isinstance(node, AllOf) else any(truths)
        return known[id(node)]

    return unwind(evaluate, constraint)
