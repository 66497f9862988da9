"""The commands that answer a question about one file."""

import argparse
import json
import time

from dtpmodel.cli.common import (
    Commands,
    Exit,
    add_command,
    add_reading_options,
    add_time_limit,
    read_model,
    tell,
)
from dtpmodel.errors import LimitError
from dtpmodel.model.model import Model
from dtpmodel.model.reports import Conflict
from dtpmodel.model.result import Result
from dtpmodel.model.warmup import compile_kernels
from dtpmodel.model.wording import tabulate
from dtpmodel.problem.answers import Status
from dtpmodel.problem.numbers import Number, digits, show, show_ratio

_CHEAP = 1.5  # seconds that `solve` may spend on a conflict that nobody asked for
_BRIEF = 10


def register(commands: Commands) -> None:
    parser = add_command(commands, solve)
    parser.add_argument("file")
    parser.add_argument("--solver", default="auto")
    add_time_limit(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_reading_options(parser)

    parser = add_command(commands, explain)
    parser.add_argument("file")
    add_time_limit(parser)
    add_reading_options(parser)

    parser = add_command(commands, classify)
    parser.add_argument("file")
    add_reading_options(parser)

    add_command(commands, warmup)


def solve(options: argparse.Namespace) -> Exit:
    """Print the status, and then the schedule or the conflict."""
    model = read_model(options)
    result = model.solve(options.solver, time_limit=options.time_limit)
    if options.json:
        print(_as_json(result))
    else:
        print(result.status, flush=True)
        _print_schedule(result)
        if result.status is Status.INCONSISTENT:
            _print_conflict_if_cheap(model, result)
    if result.reason:
        tell(f"note: {result.reason}")
    return Exit.UNKNOWN if result.status is Status.UNKNOWN else Exit.ANSWERED


def _print_schedule(result: Result) -> None:
    if result.objective is not None and result.bound is not None:
        quality = "optimal" if result.optimal else f"bound {show(result.bound)}"
        print(f"objective {show(result.objective)} ({quality})")
    schedule = result.schedule or {}
    width = min(max(map(len, schedule), default=0), 40)
    for name, value in schedule.items():
        print(f"{name:{width}}  {json.dumps(value) if isinstance(value, bool) else show(value)}")


def _print_conflict_if_cheap(model: Model, result: Result) -> None:
    try:
        if result.stats["seconds"] > _CHEAP:
            raise LimitError
        _print_conflict(model.explain(time_limit=_CHEAP), _BRIEF)
    except LimitError:
        tell("note: dtpmodel explain finds a minimal conflict")


def _print_conflict(conflict: Conflict, most: int | None = None) -> None:
    print(conflict._summary(), *tabulate(conflict._table(most)), sep="\n")


def _as_json(result: Result) -> str:
    def encode(value: Number | bool | None) -> str:
        if value is None or isinstance(value, bool):
            return json.dumps(value)
        return digits(value) if isinstance(value, int) else json.dumps(show_ratio(value))

    schedule = "null"
    if result.schedule is not None:
        schedule = (
            "{"
            + ", ".join(f"{json.dumps(name)}: {encode(value)}" for name, value in result.schedule.items())
            + "}"
        )
    return f'{{"status": "{result.status}", "objective": {encode(result.objective)}, "schedule": {schedule}}}'


def explain(options: argparse.Namespace) -> Exit:
    """Print the status, and then a minimal set of constraints that cannot all hold."""
    try:
        conflict = read_model(options).explain(time_limit=options.time_limit)
    except LimitError as error:
        print(Status.UNKNOWN)
        tell(f"note: {error}")
        return Exit.UNKNOWN
    print(Status.INCONSISTENT if conflict else Status.CONSISTENT)
    _print_conflict(conflict)
    return Exit.ANSWERED


def classify(options: argparse.Namespace) -> Exit:
    """Print the model's class, and then how hard it is and because of which constraints."""
    classification = read_model(options).classify()
    print(classification.name)
    print(repr(classification).removeprefix(f"{classification.name}: "))
    return Exit.ANSWERED


def warmup(options: argparse.Namespace) -> Exit:
    """Compile the native engines now, so that the first large model need not wait."""
    began = time.perf_counter()
    compile_kernels()
    print(f"ready in {time.perf_counter() - began:.1f} s")
    return Exit.ANSWERED
