"""DIMACS CNF, read as the hyper network of Comin and Rizzi's Theorem 24."""

import re
from collections.abc import Iterator

from dtpmodel.formats.source import MAX_COUNT, Lines, Source, quote
from dtpmodel.generate import from_cnf
from dtpmodel.model.model import Model


def recognises(head: str) -> bool:
    return re.match(r"(\s*c.*)*+\s*p\s+cnf\s", head) is not None


def read(source: Source) -> Iterator[Model]:
    model = from_cnf(read_clauses(source))
    model.name = source.path.stem
    if source.resolution is not None:
        source.note("a formula has no bounds to round, so the resolution was not used")
    yield model


def read_clauses(source: Source) -> list[list[int]]:
    lines = Lines(source, comment="c")
    header = lines.expect('the line "p cnf"')
    if len(header) != 4 or header[:2] != ["p", "cnf"]:
        lines.fail(f'expected "p cnf" and the numbers of variables and clauses, not {quote(*header)}')
    variables, announced = (lines.integer(word, "a count", 0, MAX_COUNT) for word in header[2:])
    clauses: list[list[int]] = [[]]
    for words in lines:
        if words == ["%"]:  # SATLIB ends with "%" and then a 0, which is not an empty clause
            for rest in lines:
                if rest != ["0"]:
                    lines.fail(f'found {quote(*rest)} after the closing "%"')
        for word in words if words != ["%"] else ():
            if literal := lines.integer(word, "a literal", -variables, variables):
                clauses[-1].append(literal)
            else:
                clauses.append([])
    if clauses.pop():
        lines.fail("the last clause does not end with 0")
    if len(clauses) != announced:
        lines.fail(f"the header announces {announced} clauses, and there are {len(clauses)}")
    return clauses
