"""Nested Boolean structure as a circuit of and-nodes, each equivalent to its inputs.

Lowering gives one-way gates: it copies small parts, and gives a part and its negation a gate each.
Clause learning does far better when equal parts are one variable and values flow both ways. So the
parts are hashed, which merges copies and De Morgan duals, and written out after Tseitin (1968).
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from dtpmodel.native.search.formula import FALSE, TRUE, Formula, literal_of
from dtpmodel.problem.clauses import Clause, Clauses, holds


class Circuit:
    """Takes clauses in the order of lowering, where a gate is complete before it is used."""

    def __init__(self, formula: Formula, gates: range) -> None:
        self._formula, self._gates = formula, gates
        self._bodies: dict[int, list[int]] = defaultdict(list)
        self._outputs: dict[int, int] = {}  # by gate, the literal that stands for it
        self._nodes: dict[tuple[int, ...], int] = {}
        self._inputs: dict[int, tuple[int, ...]] = {}  # by a node's positive literal
        self._written: set[int] = set()

    def add(self, clause: Clause, excuses: Sequence[int]) -> None:
        booleans, ranges = clause
        if not any(abs(boolean) in self._gates for boolean in booleans):
            self._formula.add(clause, excuses)
            return
        options = [self._literal(boolean) for boolean in booleans if -boolean not in self._gates]
        options += [self._all_of(self._formula.sides(bounds)) for bounds in ranges]
        if -booleans[0] in self._gates:
            self._bodies[-booleans[0]].append(self._all_of(option ^ 1 for option in options) ^ 1)
        else:
            self._formula.add_literals([*excuses, *options])
            self._write(options)

    def _literal(self, boolean: int) -> int:
        if boolean not in self._gates:
            return literal_of(boolean)
        if boolean not in self._outputs:
            self._outputs[boolean] = self._all_of(self._bodies.pop(boolean, ()))
        return self._outputs[boolean]

    def _all_of(self, literals: Iterable[int]) -> int:
        distinct = set(literals) - {TRUE}
        if len(distinct) > 2:
            distinct = self._with_choices_joined(distinct)
        if FALSE in distinct or any(literal ^ 1 in distinct for literal in distinct):
            return FALSE
        inputs = tuple(sorted(distinct))
        if len(inputs) < 2:
            return inputs[0] if inputs else TRUE
        if inputs not in self._nodes:
            self._nodes[inputs] = 2 * self._formula.new_variable()
            self._inputs[self._nodes[inputs]] = inputs
        return self._nodes[inputs]

    def _with_choices_joined(self, inputs: set[int]) -> set[int]:
        """Give the two halves of each if-then-else a node of their own."""
        alone, joined = set(inputs), set()
        waiting: dict[int, int] = {}  # by condition, the last half that has it
        for literal in sorted(inputs):
            for condition in self._half(literal):
                if (other := waiting.get(condition ^ 1, TRUE)) in alone:
                    alone -= {other, literal}
                    joined.add(self._all_of((other, literal)))
                    break
                waiting[condition] = literal
        return alone | joined

    def _half(self, literal: int) -> tuple[int, ...]:
        """The two literals that this one says are not both true, if that is all it says."""
        inputs = self._inputs.get(literal ^ 1, ())
        return inputs if len(inputs) == 2 else ()

    def _write(self, literals: Iterable[int]) -> None:
        """Define the nodes that these depend on."""
        pending = [literal & ~1 for literal in literals]
        while pending:
            node = pending.pop()
            if node in self._inputs and node not in self._written:
                self._written.add(node)
                for clause in self._definition(node):
                    self._formula.add_literals(clause)
                    pending += (literal & ~1 for literal in clause)

    def _definition(self, node: int) -> list[list[int]]:
        inputs = self._inputs[node]
        if len(inputs) == 2:
            first, second = map(self._half, inputs)
            for condition in first:
                if condition ^ 1 in second:
                    return _choice(node, condition, first) + _choice(node, condition ^ 1, second)
        return [*([node ^ 1, literal] for literal in inputs), [node, *(literal ^ 1 for literal in inputs)]]


def _choice(node: int, condition: int, half: tuple[int, ...]) -> list[list[int]]:
    """Under `condition`, the node is true just when the other literal of `half` is false."""
    (other,) = set(half) - {condition}
    return [[node, condition ^ 1, other], [node ^ 1, condition ^ 1, other ^ 1]]


def settle_gates(clauses: Clauses, times: Sequence[int], booleans: list[bool]) -> None:
    """A circuit gives the gates no values. Make each true if all its clauses hold."""
    for gate in clauses.gates:
        booleans[gate - 1] = True
    for literals, ranges in clauses.plain if clauses.gates else ():
        if literals and -literals[0] in clauses.gates:
            is_met = any(booleans[abs(literal) - 1] == (literal > 0) for literal in literals)
            if not (is_met or any(holds(bounds, times) for bounds in ranges)):
                booleans[-literals[0] - 1] = False
