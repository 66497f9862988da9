"""What the commands share: exit statuses, options, and notes on standard error."""

import argparse
import sys
from collections.abc import Callable
from enum import IntEnum
from fractions import Fraction
from typing import Any, TypeAlias

from dtpmodel.formats import FORMATS, read
from dtpmodel.model.model import Model

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


class Exit(IntEnum):
    ANSWERED = 0
    FAULT = 1  # solvers disagree, or one is wrong
    BAD_INPUT = 2
    UNKNOWN = 3
    INTERRUPTED = 130


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def add_command(commands: Commands, run: Callable[[argparse.Namespace], Exit]) -> argparse.ArgumentParser:
    """A command takes its name and its help from the function that runs it."""
    parser = commands.add_parser(run.__name__, help=run.__doc__, description=run.__doc__)
    parser.set_defaults(run=run)
    return parser


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--format", choices=FORMATS, help="by default, told from the extension or the content"
    )
    parser.add_argument("--encoding", help="the code page of a file that is not Unicode")
    parser.add_argument("--resolution", type=number, help="round every bound to a multiple of this")


def add_time_limit(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=float, metavar="SECONDS")


def number(text: str) -> Any:
    return Fraction(text) if "/" in text and not text.endswith("/0") else float(text)


def reading_options(options: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in ("format", "encoding", "resolution")}


def read_model(options: argparse.Namespace) -> Model:
    return read(options.file, **reading_options(options))
