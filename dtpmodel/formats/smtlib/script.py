"""The commands that build up a model: declarations, assertions, and the stack of them."""

from dataclasses import dataclass, field
from urllib.parse import unquote

from dtpmodel.errors import ModelError
from dtpmodel.formats.smtlib.syntax import Node, ScriptError, Term, symbol, unparse
from dtpmodel.formats.smtlib.terms import Evaluator, Function, Value
from dtpmodel.formats.smtlib.writer import ESCAPED
from dtpmodel.formats.source import quote
from dtpmodel.model.model import Model

_LOGICS = {
    "QF_IDL": "Int",
    "QF_LIA": "Int",
    "QF_RDL": "Real",
    "QF_LRA": "Real",
    "QF_UF": None,
    "QF_LIRA": None,
    "ALL": None,
}
_QUESTIONS = ("check-sat", "get-", "echo", "set-option", "exit")
_MOST_LEVELS = 1_000_000


@dataclass
class _Level:
    symbols: list[str] = field(default_factory=list)
    sorts: list[str] = field(default_factory=list)


class Script:
    def __init__(self, empty: Model) -> None:
        self._empty = empty
        self._reset()

    def _reset(self) -> None:
        self.live = self._empty.incremental()
        self.symbols: dict[str, Value | Function] = {}
        self.evaluator = Evaluator(self.symbols, self._define)
        self.named: dict[int, str] = {}  # by handle, as spelled in the script
        self.assumed: dict[int, str] | None = None  # the same, while a check-sat-assuming is in force
        self.sort: str | None = None
        self.assertions = 0
        self._sorts = {"Bool": "Bool", "Int": "Int", "Real": "Real"}
        self._levels = [_Level()]
        self._is_escaped = False

    def snapshot(self) -> Model:
        return self.live._model.copy()

    def run(self, command: Node) -> bool:
        """Carry out what the command does to the model. True if it also asks something."""
        offset, head = command[0], command[1]
        if self.assumed is not None and (head.startswith("check-sat") or not head.startswith(_QUESTIONS)):
            self.live.pop()
            self.assumed = None
        try:
            if head == "assert" and len(command) == 3:
                self._assert(command[2], offset)
            elif not head.startswith(_QUESTIONS) or head == "check-sat-assuming":
                self._change(command)
        except ModelError as error:
            raise ScriptError(str(error), offset) from None
        return bool(head.startswith(_QUESTIONS))

    def _assert(self, term: Term, offset: int) -> None:
        constraint, label = self.evaluator.formula(term, offset), None
        if type(term) is list and term[1] == "!" and ":named" in term[3:-1]:
            label = term[term.index(":named", 3) + 1]
        handle = self.live.add(constraint, None if label is None else self.user_name(symbol(label, offset)))
        if label is not None:
            self.named[handle._number] = label
        self.assertions += 1

    def _change(self, command: Node) -> None:
        offset = command[0]
        match command[1:]:
            case ["declare-fun", name, [_], sort] | ["declare-const", name, sort]:
                self._declare(symbol(name, offset), self._sort(sort, offset), offset)
            case ["define-fun", name, [_], sort, body] | ["define-const", name, sort, body]:
                self._sort(sort, offset)
                self._define(symbol(name, offset), self.evaluator.value(body, offset), offset)
            case ["define-fun", name, [_, *parameters], _, body] if all(
                type(p) is list and len(p) == 3 for p in parameters
            ):
                self._define(
                    symbol(name, offset), Function([symbol(p[1], offset) for p in parameters], body), offset
                )
            case ["define-sort", name, [_], sort] if symbol(name, offset) not in self._sorts:
                self._sorts[symbol(name, offset)] = self._sort(sort, offset)
                self._levels[-1].sorts.append(symbol(name, offset))
            case ["set-logic", str(logic)] if logic in _LOGICS:
                self._use_sort(_LOGICS[logic], offset)
            case ["set-info", str(key), *_]:
                self._is_escaped |= key == ESCAPED
            case ["push" | "pop" as head, *counts] if len(counts) < 2 and all(
                isinstance(c, str) and c.isascii() and c.isdecimal() and len(c) < 19 for c in counts
            ):
                (self._push if head == "push" else self._pop)(int(counts[0]) if counts else 1, offset)
            case ["check-sat-assuming", list(assumptions)]:
                formulas = [self.evaluator.formula(term, offset) for term in assumptions[1:]]
                self.live.push()
                self.assumed = {
                    self.live.add(formula)._number: unparse(term)
                    for formula, term in zip(formulas, assumptions[1:], strict=True)
                }
            case ["reset"]:
                self._reset()
            case ["reset-assertions"]:
                sort = self.sort
                self._reset()
                self._use_sort(sort, offset)
            case _:
                raise ScriptError(
                    f"{quote(unparse(command))} is malformed, or outside difference logic", offset
                )

    def _sort(self, term: Term, offset: int) -> str:
        if not isinstance(term, str) or symbol(term, offset) not in self._sorts:
            raise ScriptError(f"the sort {quote(unparse(term))} is outside difference logic", offset)
        return self._sorts[symbol(term, offset)]

    def _use_sort(self, sort: str | None, offset: int) -> None:
        if sort is not None and self.sort not in (None, sort):
            raise ScriptError(f"{sort} beside {self.sort} is outside difference logic", offset)
        if self.sort is None and sort is not None:  # there is no event yet, so time may still change its kind
            self.sort, self.live._model._ledger.integral = sort, sort == "Int"

    def user_name(self, name: str) -> str:
        return unquote(name) if self._is_escaped else name

    def _declare(self, name: str, sort: str, offset: int) -> None:
        if sort != "Bool":
            self._use_sort(sort, offset)
        declare = self.live.boolean if sort == "Bool" else self.live.event
        self._define(name, declare(self.user_name(name)), offset)

    def _define(self, name: str, value: Value | Function, offset: int) -> None:
        if name in self.symbols:
            raise ScriptError(f"{quote(name)} is already declared", offset)
        self.symbols[name] = value
        self._levels[-1].symbols.append(name)

    def _push(self, count: int, offset: int) -> None:
        if len(self._levels) + count > _MOST_LEVELS:
            raise ScriptError(f"the stack is deeper than the limit of {_MOST_LEVELS}", offset)
        for _ in range(count):
            self.live.push()
            self._levels.append(_Level())

    def _pop(self, count: int, offset: int) -> None:
        if count >= len(self._levels):
            raise ScriptError(f"there are only {len(self._levels) - 1} levels to pop", offset)
        for _ in range(count):
            level = self._levels.pop()
            self.live.pop()
            for name in level.symbols:
                del self.symbols[name]
            for name in level.sorts:
                del self._sorts[name]
        while (
            self.named and next(reversed(self.named)) >= self.live._model._ledger.handle_count
        ):  # to be reused
            self.named.popitem()
