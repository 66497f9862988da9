"""Damaged files raise nothing but FormatError. FUZZ_ROUNDS sets how many of each sample are tried."""

import os
import random
import re
from contextlib import suppress
from pathlib import Path

import pytest

import dtpmodel as dm
from dtpmodel.formats import _format_of_extension
from tests.formats.test_sch_and_tn import EXAMPLES

SAMPLES = sorted(
    path
    for path in [*EXAMPLES.iterdir(), *Path(__file__).with_name("version_1").iterdir()]
    if _format_of_extension(path)
)
WORDS = """() [] {} null true -1 0 1e400 1/0 . , ; " | ' < > & : - + = % # ² ٣ é \\u0000 inf nan 24:00 P
    0001-01-01 9999-12-31 let ite ! _ push pop Z taboo process (/ (* 99999999999999999999 +25:00"""
ODDITIES = [*WORDS.split(), "\n", " ", "\t", "", "9" * 5000]


def damaged(text, rng):
    pieces = re.findall(r'"[\w .:+-]*"|\w+|\s+|.', text)
    for _ in range(rng.choice([1, 1, 2, 4])):
        place, length = rng.randrange(len(pieces) or 1), rng.choice([0, 1, 1, 1, 1, 5])
        other = rng.randrange(len(pieces) or 1)
        pieces[place : place + length] = rng.choice(
            [[rng.choice(ODDITIES)], pieces[other : other + rng.choice([1, 1, 6])]]
        )
    return "".join(pieces)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_only_format_errors(sample, tmp_path):
    rng, text, opened = random.Random(sample.name), sample.read_text("utf-8"), 0
    for _ in range(int(os.environ.get("FUZZ_ROUNDS", "400"))):
        path = tmp_path / rng.choice([sample.name, "bare"])
        path.write_text(damaged(text, rng), "utf-8")
        with suppress(dm.FormatError):
            opened += bool([model.classify() for model in dm.read_all(path)])
    assert opened


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_number_too_long_to_print_in_each_place(sample, tmp_path):
    text, path, said = sample.read_text("utf-8"), tmp_path / sample.name, []
    for word in [*re.finditer(r"\d+", text), *re.finditer(r"[\w:.-]+", text)]:
        for huge in ("9" * 5000, "-" + "9" * 5000, "1e-5000"):
            path.write_text(text[: word.start()] + huge + text[word.end() :], "utf-8")
            try:
                said += map(repr, dm.read_all(path))
            except dm.FormatError as error:
                said.append(str(error))
    assert said
    assert all(words.startswith(("<Model", str(path), path.name)) for words in said)
