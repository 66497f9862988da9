"""Job shops in the OR-Library layout. The model minimises the event `makespan`.

# comments
jobs machines
machine duration machine duration ...      one line for each job; machines count from 0
"""

import re
from collections import defaultdict
from collections.abc import Iterator

from dtpmodel.formats.source import MAX_COUNT, Lines, Source, quote
from dtpmodel.model.expressions import Process, no_overlap
from dtpmodel.model.model import Model


def recognises(head: str) -> bool:
    return re.match(r"(\s*#.*)*+\s*\d+[^\S\n]+\d+\s*\n(\s*#.*)*+\s*\d+[^\S\n]+\d", head) is not None


def read(source: Source) -> Iterator[Model]:
    lines, model = Lines(source, comment="#"), source.new_model("int")
    header = lines.expect("the numbers of jobs and machines")
    if len(header) != 2:
        lines.fail(f"expected the numbers of jobs and machines, not {quote(*header)}")
    jobs, machines = (lines.integer(word, "a count", 1, MAX_COUNT) for word in header)
    makespan = model.event("makespan")
    on_machine: dict[int, list[Process]] = defaultdict(list)
    for job in range(jobs):
        words = lines.expect(f"job {job + 1} of {jobs}")
        if len(words) != 2 * machines:
            lines.fail(f"expected {machines} pairs of machine and duration, and found {len(words)} numbers")
        ready = model.origin
        for step in range(machines):
            machine = lines.integer(words[2 * step], "a machine", 0, machines - 1)
            operation = model.process(f"job{job}.{step}", lines.integer(words[2 * step + 1], "a duration", 0))
            model.add(operation.start >= ready, f"order of {operation}")
            on_machine[machine].append(operation)
            ready = operation.end
        model.add(makespan >= ready, f"end of job{job}")
    lines.expect_end(f"the {jobs} jobs that the header announces")
    for machine, operations in sorted(on_machine.items()):
        model.add(no_overlap(operations), f"machine {machine}")
    model.minimize(makespan)
    yield model
