"""Constraints spelled out in the user's names."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from dtpmodel.problem.intervals import Span, Spans
from dtpmodel.problem.numbers import show
from dtpmodel.problem.rows import (
    BOOLEAN,
    FIRST,
    GATE,
    NEVER,
    NOT_BOOLEAN,
    PERMANENT,
    PIECE,
    REGION,
    SLOT,
    WINDOW,
    Rows,
)

if TYPE_CHECKING:
    from dtpmodel.model.ledger import Ledger

_MOST_ITEMS = 12
_MOST_CHARACTERS = 400


def abridge(items: Sequence[str], separator: str) -> str:
    rest = len(items) - _MOST_ITEMS
    return separator.join(items if rest <= 1 else [*items[:_MOST_ITEMS], f"... ({rest} more)"])


def spell_span(span: Span) -> str:
    low, high, low_open, high_open = span
    opening, closing = (
        "(" if low_open or low == -math.inf else "[",
        ")" if high_open or high == math.inf else "]",
    )
    return f"{opening}{show(low)}, {show(high)}{closing}"


def spell_spans(subject: str, spans: Spans) -> str:
    if len(spans) != 1:
        return f"{subject} in {abridge([spell_span(span) for span in spans], ' or ') or 'nothing'}"
    low, high, low_open, high_open = spans[0]
    at_most = f"{subject} {'<' if high_open else '<='} {show(high)}"
    if low == -math.inf:
        return at_most
    if high == math.inf:
        return f"{subject} {'>' if low_open else '>='} {show(low)}"
    if low == high and not (low_open or high_open):
        return f"{subject} == {show(low)}"
    return f"{show(low)} {'<' if low_open else '<='} {at_most}"


def spell_handle(ledger: "Ledger", owner: int) -> str:
    """What a handle asks for, read back from its rows."""
    rows = ledger.rows.owned_by(owner)
    if len(rows) > 1:
        rows = rows.select(~rows.flagged(PERMANENT))
    kind = rows.kind.item(0) if len(rows) else None
    if kind == REGION:
        text = _spell_region(ledger, rows)
    elif kind == PIECE:
        pieces = [
            f"{show(value)} in {spell_span(rows.span(row))}"
            for row, value in enumerate(ledger.rewards[owner])
        ]
        text = f"{ledger.events[rows.x.item(0)]} earns {abridge(pieces, ', ')}"
    elif kind == SLOT:
        text = f"no_overlap({abridge([ledger.processes[start].name for start in rows.y.tolist()], ', ')})"
    else:
        text = _spell_clauses(ledger, rows)
    weighted = kind == REGION and ledger.scopes.is_weighted(rows.x.item(0))
    if owner in ledger.penalties and not weighted:
        text += f" (penalty {show(ledger.penalties[owner])})"
    return text


def _spell_region(ledger: "Ledger", rows: Rows) -> str:
    reopens, closes, _, _ = rows.span(0)
    closes, reopens = (
        -math.inf if closes == math.inf else closes,
        math.inf if reopens == -math.inf else reopens,
    )
    text = f"taboo ({show(closes)}, {show(reopens)})"
    scope = rows.x.item(0)
    if not scope:
        return text
    members = [
        f"{ledger.member(start, end)}" + f" (penalty {show(weight)})" * ledger.scopes.is_weighted(scope)
        for start, end, weight in ledger.scopes.members(scope)
    ]
    return f"{text} on {abridge(members, ', ') or 'nothing'}"


def _spell_clauses(ledger: "Ledger", rows: Rows) -> str:
    by_guard: dict[int, list[tuple[str, bool]]] = defaultdict(list)

    def conjunction(guard: int) -> str:
        clauses = by_guard[guard]
        texts = [f"({text})" if compound and len(clauses) > 1 else text for text, compound in clauses]
        return abridge(texts, " and ") or "true"

    def subject(row: int) -> str:
        x, y = ledger.events[rows.x.item(row)], ledger.events[rows.y.item(row)]
        return f"{x} - {y}" if y.index else x.name

    def alternative(row: int) -> str:
        kind, x = int(rows.kind[row]), int(rows.x[row])
        if kind == GATE:
            text = conjunction(x)
            return f"({text})" if len(text) < _MOST_CHARACTERS else "(...)"
        if kind in (BOOLEAN, NOT_BOOLEAN):
            return "not " * (kind == NOT_BOOLEAN) + ledger.booleans[x].name
        return "false" if kind == NEVER else spell_spans(subject(row), [rows.span(row)])

    for start, stop in pairwise([*np.flatnonzero(rows.flagged(FIRST)).tolist(), len(rows)]):
        if rows.kind.item(start) == WINDOW:
            text = spell_spans(subject(start), [rows.span(row) for row in range(start, stop)])
        else:
            text = abridge([alternative(row) for row in range(start, stop)], " or ")
        by_guard[rows.guard.item(start)].append((text, stop - start > 1))
    return conjunction(0)
