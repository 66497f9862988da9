"""Results and models turned into the plain data that the plots draw."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import partial
from itertools import cycle, pairwise
from string import ascii_uppercase
from typing import TYPE_CHECKING, Any

import numpy as np

from dtpmodel.display.canvas import as_text
from dtpmodel.display.network import Arc, draw_network
from dtpmodel.display.timeline import Lane, Shade, Stretch, draw_timeline
from dtpmodel.errors import ModelError
from dtpmodel.kernels.paths import distances_to, graph_of
from dtpmodel.kernels.runtime import Runtime
from dtpmodel.model.calendars import spell
from dtpmodel.model.expressions import Process
from dtpmodel.model.ledger import Ledger
from dtpmodel.model.wording import spell_span, speller
from dtpmodel.problem.answers import Assignment
from dtpmodel.problem.classes import hyperarc_sides
from dtpmodel.problem.clauses import holds, lower
from dtpmodel.problem.costs import cost_scale
from dtpmodel.problem.grid import to_grid
from dtpmodel.problem.intervals import intersection
from dtpmodel.problem.limits import Limits
from dtpmodel.problem.numbers import Array, magnitude, plain
from dtpmodel.problem.problem import Problem
from dtpmodel.problem.rows import OPTION, PERMANENT, REGION, SLOT, SOFT, WINDOW
from dtpmodel.solving.run import solve

if TYPE_CHECKING:
    from dtpmodel.model.result import Result

MOST_LANES = 250


def plot_timeline(result: "Result", ax: Any) -> Any:
    problem, ledger, schedule = result._problem, result._ledger, result._assignment
    if schedule is None:
        raise ModelError(
            f"there is no schedule to draw: the status is {result.status}; m.explain().plot() draws a "
            "conflict"
        )
    if magnitude(schedule.numerators) > 10**300 * schedule.denominator:
        raise ModelError("these times are too large to draw")
    ends = [
        (e, e + (e in ledger.processes))
        for e in range(1, problem.event_count)
        if e - 1 not in ledger.processes
    ]
    shown = sorted(ends, key=lambda pair: (schedule.time(pair[0]), schedule.time(pair[1])))[:MOST_LANES]
    earliest, latest = _slack(problem, schedule)
    lanes = [
        Lane(
            ledger.member(start, end).name,
            float(schedule.time(start)),
            float(schedule.time(end)),
            start != end,
            (earliest[start], latest[end]),
        )
        for start, end in shown
    ]
    lane_of = {event: row for row, pair in enumerate(shown) for event in pair}
    rows = problem.rows
    for event, windows in _windows(problem).items():
        if event in lane_of:
            lanes[lane_of[event]].windows += windows
    for penalty in result.penalties:
        first = penalty.on.start if isinstance(penalty.on, Process) else penalty.on
        if first is not None and first.index in lane_of:
            lane = lanes[lane_of[first.index]]
            stretches = map(
                partial(_stretch, problem), np.flatnonzero(rows.owner == penalty.handle._number).tolist()
            )
            lane.hits += [
                (max(lane.start, a) + min(lane.end, b)) / 2
                for a, b in stretches
                if a < lane.end and lane.start < b
            ]

    calendar = ledger.calendar
    has_dates = calendar is not None and all(
        isinstance(calendar.value(int(lane.end), True), datetime) for lane in lanes
    )
    date_of = (
        (lambda time: calendar.value(round(time), True))
        if calendar is not None and has_dates and lanes
        else None
    )
    ax = draw_timeline(ax, lanes, list(_shades(problem, lane_of, len(lanes))), date_of)
    if date_of is None:
        ax.set_xlabel("time" if calendar is None else f"time, in units of {spell(calendar.unit)}")
    if len(shown) < len(ends):
        ax.set_title(f"the first {len(shown)} of {len(ends):,}", loc="right", fontsize=9)
    return ax


def _windows(problem: Problem) -> dict[int, list[Stretch]]:
    """By event, what its own hard bounds allow, unless that is only a bound on one side."""
    rows, first, sets = problem.rows, problem.starts[:-1], defaultdict(list)
    own = (rows.kind <= WINDOW) & (rows.y == 0) & (rows.guard == 0) & ~rows.flagged(SOFT)
    for clause in np.flatnonzero(own[first]).tolist():
        sets[rows.x.item(first[clause])].append(list(map(rows.span, problem.rows_of(clause))))
    allowed = {
        event: [(float(span[0]), float(span[1])) for span in intersection(each, False)]
        for event, each in sets.items()
    }
    return {
        event: spans for event, spans in allowed.items() if len(spans) != 1 or math.isfinite(sum(spans[0]))
    }


def _stretch(problem: Problem, region: int) -> Stretch:
    reopens, closes, _, _ = problem.rows.span(region)
    return -math.inf if closes == math.inf else float(closes), math.inf if reopens == -math.inf else float(
        reopens
    )


def _shades(problem: Problem, lane_of: dict[int, int], lanes: int) -> Iterator[Shade]:
    for row in np.flatnonzero(problem.rows.kind == REGION).tolist():
        starts = problem.scopes.start[problem.scopes.members(problem.rows.x.item(row))].tolist()
        own = sorted({lane_of[start] for start in starts if start in lane_of})
        yield Shade(
            _stretch(problem, row), bool(problem.rows.flags[row] & SOFT), None if len(own) == lanes else own
        )


def _slack(problem: Problem, schedule: Assignment) -> tuple[list[float], list[float]]:
    """How early and how late each event can be, if every disjunct that now holds is to go on holding."""
    grid, runtime = to_grid(problem, compact=True, linear=True), Runtime(False, Limits())
    times = np.array(
        [plain(schedule.time(event) / grid.step) for event in range(problem.event_count)], object
    )
    clauses = lower(problem, grid, cost_scale(problem, grid), runtime.limits)
    met = (next((bounds for bounds in ranges if holds(bounds, times)), None) for _, ranges in clauses)
    x, y, low, high = grid.columns([bounds for bounds in met if bounds is not None])

    def farthest(sign: int) -> list[float]:
        later, earlier = (x, y)[::sign]
        graph = graph_of(runtime, len(times), later, earlier, low, high, grid.infinity)
        distances = distances_to(runtime, graph, sign * times, [0], grid.infinity)[0].tolist()
        return [
            -sign * (math.inf if distance == grid.infinity else float(distance * grid.step))
            for distance in distances
        ]

    return farthest(1), farthest(-1)


def plot_network(ledger: Ledger, problem: Problem, conflict: Sequence[int], ax: Any) -> Any:
    rows, schedule = (
        problem.rows,
        solve(problem.hard(), "auto", Limits.starting_now(1)).schedule if not conflict else None,
    )
    in_conflict = np.isin(rows.owner, conflict)
    events = sorted(range(1, problem.event_count), key=None if schedule is None else schedule.time)
    if len(events) > MOST_LANES:
        involved = {*rows.y[in_conflict].tolist(), *rows.x[in_conflict & (rows.kind <= OPTION)].tolist()}
        events = sorted(events, key=lambda event: event not in involved)[:MOST_LANES]
    row_of = {event: row for row, event in enumerate([0, *events])}
    arcs = [
        arc._replace(tail=row_of[arc.tail], head=row_of[arc.head])
        for arc in _arcs(ledger, problem, in_conflict)
        # In a large network, the simple bounds against the origin would hide all else.
        if arc.tail in row_of
        and arc.head in row_of
        and (arc.tail or arc.kind != "simple" or arc.in_conflict or len(events) <= 20)
    ]
    ax = draw_network(ax, [ledger.events[event].name for event in row_of], arcs)
    others = np.unique(rows.owner[in_conflict & (rows.kind == REGION)]).tolist()
    notes = [f"also in the conflict: {', '.join(map(ledger.handle_name, others))}"] * bool(others)
    notes += [f"{len(events)} of {problem.event_count - 1:,} events"] * (
        len(events) < problem.event_count - 1
    )
    ax.set_title(as_text("; ".join(notes), 90), loc="right", fontsize=9)
    return ax


def _arcs(ledger: Ledger, problem: Problem, in_conflict: Array) -> Iterator[Arc]:
    """The alternatives of one disjunction share a letter."""
    rows, options = problem.rows, problem.clauses_of_kind(OPTION)
    hyperarcs = set(options[np.logical_or(*hyperarc_sides(problem, options, 0))].tolist())
    letters, sizes = cycle(ascii_uppercase), np.bincount(rows.owner)
    for clause in range(len(problem.starts) - 1):
        own = problem.rows_of(clause)
        kind, flags, blamed = rows.kind[own[0]], rows.flags[own[0]], bool(in_conflict[own[0]])
        if kind == SLOT:
            yield from (
                Arc(*pair, "disjunction", "no overlap", blamed) for pair in pairwise(rows.y[own].tolist())
            )
        elif kind < REGION and not (flags & PERMANENT and sizes[rows.owner[own[0]]] > 1):
            style = (
                "hyperarc"
                if clause in hyperarcs
                else "disjunction"
                if len(own) > 1 or rows.guard[own[0]]
                else "simple"
            )
            by_pair: dict[tuple[int, int], list[str]] = defaultdict(list)
            for row in (row for row in own if rows.kind[row] <= OPTION):
                show = speller(ledger.calendar, rows.y[row] == 0)
                by_pair[rows.y.item(row), rows.x.item(row)].append(spell_span(rows.span(row), show))
            tag = f"{next(letters)}: " if len(by_pair) > 1 else ""
            yield from (Arc(y, x, style, tag + " ".join(texts), blamed) for (y, x), texts in by_pair.items())
