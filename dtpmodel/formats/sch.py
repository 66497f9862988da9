"""ProGen/max project files (`.sch`), of which only the time lags are read.

    n K 0 0
    id modes s successors... [lags]...      n + 2 of these; `start_j - start_i >= lag`
    id mode duration demands...             n + 2 of these
    capacities

Activity 0 starts at time 0, and none starts earlier. Each start is an event named by its id.
"""

import re
from collections.abc import Iterator

from dtpmodel.formats.source import MAX_COUNT, Lines, Source, quote
from dtpmodel.model.model import Model


def recognises(head: str) -> bool:
    return re.match(r"\s*\d+([^\S\n]+\d+){3}\s*\n\s*0\s", head) is not None


def read(source: Source) -> Iterator[Model]:
    lines, model = Lines(source), source.new_model("int")
    header = lines.expect("the numbers of activities and resources")
    if len(header) != 4:
        lines.fail(f"expected the numbers of activities and of three kinds of resource, not {quote(*header)}")
    real_activities, *kinds = (lines.integer(word, "a count", 0, MAX_COUNT) for word in header)
    count, resources = real_activities + 2, sum(kinds)

    # Events are made only once the file has shown that it holds as many as it claims.
    lags = [_lags(lines, activity, count) for activity in range(count)]
    for activity in range(count):
        words = _activity_line(lines, activity, "duration")
        if len(words) != 3 + resources:
            lines.fail(f"expected a mode, a duration and {resources} demands for activity {activity}")
        for word in words[1:]:
            lines.integer(word, "a mode, duration or demand", 0)
    if resources:
        capacities = [lines.integer(word, "a capacity", 0) for word in lines.expect("the capacities")]
        if len(capacities) != resources:
            lines.fail(f"expected {resources} capacities, and found {len(capacities)}")
    lines.expect_end("the end of the project")

    starts = model.events(*map(str, range(count)))
    model.add(starts[0] == 0, "project start")
    for activity, start in enumerate(starts):
        if activity:
            model.add(start >= 0, f"release {activity}")
        for successor, lag in lags[activity]:
            model.add(starts[successor] - start >= lag, f"lag {activity} to {successor}")
    if resources:
        source.note(f"only the time lags were read; its {resources} resources were left out")
    yield model


def _activity_line(lines: Lines, activity: int, what: str) -> list[str]:
    words = lines.expect(f"the {what} of activity {activity}")
    if lines.integer(words[0], "an activity's id") != activity:
        lines.fail(f"expected the {what} of activity {activity}, not of {quote(words[0])}")
    return words


def _lags(lines: Lines, activity: int, count: int) -> list[tuple[int, int]]:
    words = _activity_line(lines, activity, "successors")
    if len(words) < 3:
        lines.fail(f"expected the numbers of modes and successors of activity {activity}")
    if lines.integer(words[1], "the number of modes") != 1:
        lines.fail(f"activity {activity} has several modes; only single-mode projects can be read")
    size = lines.integer(words[2], "the number of successors", 0, MAX_COUNT)
    if len(words) != 3 + 2 * size:
        lines.fail(f"{size} successors need {size} ids and {size} lags, and there are {len(words) - 3} words")
    successors = [lines.integer(word, "a successor", 0, count - 1) for word in words[3 : 3 + size]]
    for word in words[3 + size :]:
        if not (word.startswith("[") and word.endswith("]")):
            lines.fail(f"expected a lag in brackets, such as [5], not {quote(word)}")
    return list(
        zip(successors, (lines.integer(word[1:-1], "a lag") for word in words[3 + size :]), strict=True)
    )
