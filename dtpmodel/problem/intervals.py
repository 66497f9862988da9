"""Sets of times, as sorted and separated spans.

A span is `(low, high, low_open, high_open)`. An infinite end is never marked open. Spans are
plain tuples because a model builds one for every constraint.

On integer time (`integral`) a set stands for its integer members, so [0, 3] and [4, 7] merge.
"""

import math
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from dtpmodel.problem.numbers import Bound

Span: TypeAlias = tuple[Bound, Bound, bool, bool]
Spans: TypeAlias = Sequence[Span]

EVERYTHING: Span = (-math.inf, math.inf, False, False)


def is_empty(span: Span, integral: bool) -> bool:
    low, high, low_open, high_open = span
    if isinstance(low, float) or isinstance(high, float):
        return low == math.inf or high == -math.inf
    if integral:
        low, high, low_open, high_open = whole(span)
    return low > high or (low == high and (low_open or high_open))


def whole(span: Span) -> Span:
    """The closed span from the first integer of `span` to its last."""
    low, high, low_open, high_open = span
    first = low if isinstance(low, float) else math.floor(low) + 1 if low_open else math.ceil(low)
    last = high if isinstance(high, float) else math.ceil(high) - 1 if high_open else math.floor(high)
    return first, last, False, False


def _between(before: Span, after: Span) -> Span:
    return before[1], after[0], not before[3], not after[2]


def union(spans: Iterable[Span], integral: bool) -> Spans:
    merged: list[Span] = []
    for span in sorted(spans, key=lambda span: (span[0], span[2])):
        if is_empty(span, integral):
            continue
        if not merged or not is_empty(_between(merged[-1], span), integral):
            merged.append(span)
        elif (span[1], not span[3]) > (merged[-1][1], not merged[-1][3]):
            merged[-1] = (merged[-1][0], span[1], merged[-1][2], span[3])
    return merged


def complement(spans: Spans, integral: bool) -> Spans:
    """All that lies outside sorted, separated `spans`."""
    befores = [(-math.inf, -math.inf, False, True), *spans]
    afters = [*spans, (math.inf, math.inf, True, False)]
    return [gap for gap in map(_between, befores, afters) if not is_empty(gap, integral)]


def intersection(sets: Iterable[Spans], integral: bool) -> Spans:
    outside = (gap for spans in sets for gap in complement(spans, integral))
    return complement(union(outside, integral), integral)


def mirror(spans: Spans) -> Spans:
    """The set of `-t` for every member `t`."""
    return [(-high, -low, high_open, low_open) for low, high, low_open, high_open in reversed(spans)]


def contains(span: Span, time: Bound) -> bool:
    low, high, low_open, high_open = span
    return (low < time if low_open else low <= time) and (time < high if high_open else time <= high)
