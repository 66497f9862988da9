"""A new model made of some of another's handles, and only the events that they mention."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from dtpmodel.model.constraints import Boolean
from dtpmodel.model.contents import Duration, enter, entries_of
from dtpmodel.model.expressions import Event
from dtpmodel.problem.problem import Objective

if TYPE_CHECKING:
    from dtpmodel.model.model import Model


def excerpt(
    model: "Model", owners: Sequence[int], objective: Objective | None, *, all_events: bool
) -> "Model":
    source = model._ledger
    origin, unit = (None, None) if source.calendar is None else (source.calendar.origin, source.calendar.unit)
    part = type(model)(model.name, time=model.time, origin=origin, unit=unit)
    entries = dict(entries_of(source, owners))
    durations = {entry.start: entry.span for entry in entries.values() if isinstance(entry, Duration)}

    def event(index: int) -> Event:
        name = source.events[index].name
        if index and name not in part:
            process = source.processes.get(index) or source.processes.get(index - 1)
            if process is None:
                part.event(name)
            else:
                part.process(
                    process.name,
                    durations[process.start.index][:2] if process.start.index in durations else None,
                )
        found: Event = part[name] if index else part.origin
        return found

    def boolean(index: int) -> Boolean:
        name = source.booleans[index].name
        return part[name] if name in part else part.boolean(name)

    for index in range(len(source.events)) if all_events else durations:
        event(index)
    for owner, entry in entries.items():
        if not isinstance(entry, Duration):
            enter(part, entry, source.handle_name(owner), event, boolean)
    if objective is not None:
        least = event(objective.x) - event(objective.y) + objective.offset
        part.minimize(least) if objective.sign > 0 else part.maximize(-least)
    return part
