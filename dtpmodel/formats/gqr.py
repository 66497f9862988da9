"""Allen networks in the format of GQR (Gantner, Westphal and Wölfl). A file may hold many.

M #name                   M is the highest index; each index becomes a process
i j ( relations )
.
"""

import re
from collections.abc import Iterator

from dtpmodel.formats.source import Lines, Source, quote
from dtpmodel.model.model import Model

# Processes that no line mentions cost memory and no text, so a file may have only so many.
_MOST_UNMENTIONED = 100_000
_RELATION = re.compile(r"(\S+) (\S+?) ?\(([^()]*)\)")


def recognises(head: str) -> bool:
    return re.match(r"\d+[^\S\n]*(#.*)?\n\s*(\d+\s+\d+\s*\(|\.)", head) is not None


def read(source: Source) -> Iterator[Model]:
    lines, allowance = Lines(source, comment="#"), _MOST_UNMENTIONED + len(source.text)
    for header in lines:
        count, _, name = " ".join(header).partition("#")
        size = lines.integer(count.strip(), "the highest index", 0, max(allowance, 0)) + 1
        allowance -= size
        model = source.new_model("real", name.strip() or None)
        processes = [model.process(str(index)) for index in range(size)]
        while (words := lines.expect('the "." that ends the network')) != ["."]:
            match = _RELATION.fullmatch(" ".join(words)) or lines.fail(
                f'expected "i j ( relations )", not {quote(*words)}'
            )
            first, second = (
                processes[lines.integer(index, "an index", 0, size - 1)] for index in match.group(1, 2)
            )
            with lines.blamed():
                model.add(first.relates(second, *match[3].split()), f"line {lines.number}")
        yield model
