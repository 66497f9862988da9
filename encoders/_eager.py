"""Difference constraints as plain CNF: times in binary, and one subtractor for each pair of events.

The size grows with the logarithm of the horizon, so any model fits.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations, product, zip_longest
from typing import Any

from dtpmodel.plugin import Clauses, Range

from ._cnf import Formula
from ._domains import hulls


@dataclass(frozen=True)
class Binary:
    """A whole number: `offset`, plus `2**i` for each true literal `bits[i]`."""

    offset: int
    bits: Sequence[int]

    def value(self, model: Iterable[int]) -> int:
        """The number in a SAT solver's model."""
        true = model if isinstance(model, set) else set(model)
        return self.offset + sum(1 << place for place, bit in enumerate(self.bits) if bit in true)


class Eager:
    solver_name = "glucose4"  # CaDiCaL cannot be interrupted

    def __init__(self, clauses: Clauses, formula: Formula) -> None:
        self._formula = formula
        bounds = hulls(clauses)
        self._numbers: dict[tuple[int, int], Binary] = {}
        for event in range(clauses.events):
            least, most = bounds[event, 0]
            bits = [formula.new_variable() for _ in range(max(most - least, 0).bit_length())]
            self._numbers[event, 0] = Binary(least, bits)
        self.variables = [self._numbers[event, 0] for event in range(clauses.events)]

    def imply(self, literal: int, bounds: Range) -> None:
        x, y, low, high = bounds
        if y > x:  # one subtractor serves both directions
            x, y, low, high = y, x, None if high is None else -high, None if low is None else -low
        number = self._difference(x, y)
        if high is not None:
            self._at_most(literal, number.bits, high - number.offset)
        if low is not None:
            largest = number.offset + (1 << len(number.bits)) - 1
            self._at_most(literal, [-bit for bit in number.bits], largest - low)

    def _at_most(self, literal: int, bits: Sequence[int], cap: int) -> None:
        """From the top bit down, `literal` says that the bits so far equal those of `cap`."""
        if cap < 0:
            self._formula.add([-literal])
        if not 0 <= cap < (1 << len(bits)) - 1:
            return
        lowest_zero = (~cap & (cap + 1)).bit_length() - 1
        for place in range(len(bits) - 1, lowest_zero - 1, -1):
            if cap >> place & 1:
                still = self._formula.new_variable()
                self._formula.add([-literal, -bits[place], still])
                literal = still
            else:
                self._formula.add([-literal, -bits[place]])

    def _difference(self, x: int, y: int) -> Binary:
        """`x + ~y`, since flipping the bits of `y` takes it from its largest value."""
        if (x, y) not in self._numbers:
            first, second = self._numbers[x, 0], self._numbers[y, 0]
            false = carry = -self._formula.true
            bits = []
            for one, other in zip_longest(first.bits, [-bit for bit in second.bits], fillvalue=false):
                total, carry = self._add_bits(one, other, carry)
                bits.append(total)
            offset = first.offset - second.offset - (1 << len(second.bits)) + 1
            self._numbers[x, y] = Binary(offset, [*bits, carry])
        return self._numbers[x, y]

    def _add_bits(self, *inputs: int) -> tuple[int, int]:
        add = self._formula.add
        total, carry = self._formula.new_variable(), self._formula.new_variable()
        for signs in product((1, -1), repeat=3):
            odd = signs.count(1) % 2
            add([*(-sign * bit for sign, bit in zip(signs, inputs, strict=True)), total if odd else -total])
        for one, other in combinations(inputs, 2):
            add([-one, -other, carry])
            add([one, other, -carry])
        return total, carry

    def attach(self, solver: Any) -> None:
        """Nothing is left to do during the search."""

    def stop(self, solver: Any) -> None:
        solver.interrupt()

    def times(self, model: set[int]) -> list[int]:
        return [variable.value(model) for variable in self.variables]
