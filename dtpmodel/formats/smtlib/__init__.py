"""SMT-LIB 2, in the logics QF_IDL and QF_RDL."""

import re
from collections.abc import Iterator

from dtpmodel.formats.smtlib.script import Script
from dtpmodel.formats.smtlib.syntax import Parser, ScriptError
from dtpmodel.formats.smtlib.writer import write
from dtpmodel.formats.source import Source
from dtpmodel.model.model import Model

__all__ = ["read", "recognises", "write"]


def recognises(head: str) -> bool:
    return re.match(r"(\s*;.*)*+\s*\(", head) is not None


def read(source: Source) -> Iterator[Model]:
    """The assertions at each `check-sat`; at the end, if there is none."""
    parser, script = Parser(), Script(source.new_model("real"))
    checked = None
    try:
        for command in parser.commands(source.text, is_last=True):
            if command[1] == "exit":
                break
            if script.run(command) and command[1].startswith("check-sat"):
                checked = script.assertions
                yield script.snapshot()
    except ScriptError as error:
        source.fail(error.cause, f"line {parser.line_of(error.offset)}")
    if checked is None:
        yield script.snapshot()
    elif checked != script.assertions:
        source.note("what is asserted after the last check-sat was not read")
