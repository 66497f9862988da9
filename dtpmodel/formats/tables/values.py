"""What people type into a cell: a number, a duration or a date.

Some spellings can be read two ways, such as 03/04/2026 or 1,500. The rest of the table may settle
which; if it does not, an option must.
"""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from fractions import Fraction
from typing import TypeAlias

from dtpmodel.errors import ModelError
from dtpmodel.formats.source import parse_number, quote
from dtpmodel.problem.numbers import Bound, Number, exact

Cell: TypeAlias = str | int | float | datetime | time | timedelta
Value: TypeAlias = Bound | datetime | timedelta

_LONGEST = 100  # characters of a date or a duration
_SECONDS: dict[str, Number] = {"w": 604800, "d": 86400, "h": 3600, "m": 60, "s": 1, "ms": Fraction(1, 1000)}
_UNITS = {
    word: unit
    for unit, words in {
        "w": "w wk week weeks", "d": "d day days", "h": "h hr hrs hour hours",
        "m": "m min mins minute minutes", "s": "s sec secs second seconds", "ms": "ms",
    }.items()
    for word in words.split()
}  # fmt: skip
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905

_AMOUNT = r"\d+(?:[.,]\d+)?"
_ISO_DURATION = re.compile(
    rf"p(?=.*\d)(?:({_AMOUNT})w)?(?:({_AMOUNT})d)?(?:t(?:({_AMOUNT})h)?(?:({_AMOUNT})m)?(?:({_AMOUNT})s)?)?"
)
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?([ap])\.?m\.?)?")
_WORDS = re.compile(rf"(?:{_AMOUNT} ?[a-z]+,? ?)+(\d\d?)?")
_NUMERIC_DAY = re.compile(r"(\d{1,4})([-/.])(\d\d?)\2(\d{1,4})(?![\d.]\d)")
_NAMED_DAY = re.compile(
    r"(?:[a-z]{3,9}, )?(?:(\d\d?)\.?[- ]([a-z]{3,9})\.?|([a-z]{3,9})\.? (\d\d?)(?:st|nd|rd|th)?),?[- ](\d{4})"
)
_ZONE = re.compile(r" ?(z|utc|[+-]\d\d(?::?\d\d)?)$")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")


def tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").lower().split())


class Spelling:
    """How one table writes numbers and dates. `usual_mark` is what its delimiter suggests."""

    def __init__(
        self,
        cells: Iterable[Cell],
        usual_mark: str = ".",
        decimal: str | None = None,
        date_order: str | None = None,
    ) -> None:
        if decimal not in (None, ".", ",") or date_order not in (None, "dmy", "mdy"):
            raise ModelError('decimal must be "." or ",", and date_order must be "dmy" or "mdy"')
        texts = {tidy(cell) for cell in cells if isinstance(cell, str) and len(cell) <= _LONGEST}
        marks, orders = (
            {_evident_mark(text) for text in texts} - {None},
            {_evident_order(text) for text in texts} - {None},
        )
        self.usual_mark = usual_mark
        self.mark = decimal or (marks.pop() if len(marks) == 1 else None)
        self.order = date_order or (orders.pop() if len(orders) == 1 else None)

    def value(self, cell: Cell) -> Value:
        if isinstance(cell, time):
            return datetime.combine(datetime.min, cell) - datetime.min
        if not isinstance(cell, str):
            return cell if isinstance(cell, datetime | timedelta) else exact(cell)
        text = tidy(cell)
        try:
            found: Value | None = self._number(text)
            if found is None and len(text) <= _LONGEST:
                found = self._date(text) or self._duration(text)
        except ModelError:
            raise
        except (ValueError, OverflowError) as error:
            raise ModelError(f"{quote(cell)} is no real date or duration: {error}") from None
        if found is None:
            raise ModelError(f"{quote(cell)} is not a number, duration or date")
        return found

    def _number(self, text: str) -> Bound | None:
        if re.fullmatch(r"\([^-+].*\)", text):  # as accountants write a negative number
            text = f"-{text[1:-1]}"
        if text.lstrip("+-") in ("inf", "infinity", "\N{INFINITY}"):
            return -math.inf if text[0] == "-" else math.inf
        if not re.fullmatch(r"[+-]?[.,]?\d[\d.,'\u2019 ]*+(e[+-]?\d+|/\d+)?", text) or _NUMERIC_DAY.fullmatch(
            text
        ):
            return None
        own = _evident_mark(text)
        mark = own or self.mark or self.usual_mark
        if _GROUPED.fullmatch(text) and not (own or self.mark) and self.usual_mark not in text:
            raise ModelError(
                f"{quote(text)} could have a decimal mark or a mark of thousands; say which with "
                "decimal= (--decimal)"
            )
        whole, _, fraction = text.partition(mark)
        if not re.fullmatch(r"[+-]?(\d*+|[1-9]\d{0,2}([.,'\u2019 ]\d{3})+)(e[+-]?\d+|/\d+)?", whole):
            return None
        return parse_number(re.sub(r"[.,'\u2019 ]", "", whole) + (f".{fraction}" if fraction else ""))

    def _amount(self, text: str | None) -> Number:
        number = self._number(text or "0")
        assert isinstance(number, int | Fraction)
        return number

    def _duration(self, text: str) -> timedelta | None:
        sign, text = -1 if text.startswith("-") else 1, text.removeprefix("-").removeprefix("+").strip()
        seconds: Number
        if iso := _ISO_DURATION.fullmatch(text):
            seconds = sum(
                _decimal(amount) * _SECONDS[unit] for amount, unit in zip(iso.groups(), "wdhms", strict=True)
            )
        elif clock := _CLOCK.fullmatch(text):
            if clock[5] and not 1 <= int(clock[2]) <= 12:
                return None
            hours = int(clock[2]) % 12 + 12 * (clock[5] == "p") if clock[5] else int(clock[2])
            seconds = int(clock[1] or 0) * 86400 + hours * 3600 + int(clock[3]) * 60 + _decimal(clock[4])
        elif words := _WORDS.fullmatch(text):
            parts = [
                (amount, _UNITS.get(word, "")) for amount, word in re.findall(rf"({_AMOUNT}) ?([a-z]+)", text)
            ]
            parts += (
                [(words[1], {"h": "m", "m": "s"}.get(parts[-1][1], ""))] if words[1] else []
            )  # as in 1h30
            if not all(unit for _, unit in parts):
                return None
            seconds = sum(self._amount(amount) * _SECONDS[unit] for amount, unit in parts)
        else:
            return None
        if (seconds * 10**6).denominator != 1:
            raise ValueError("it is finer than a microsecond")
        return timedelta(microseconds=sign * int(seconds * 10**6))

    def _date(self, text: str) -> datetime | None:
        if match := _NUMERIC_DAY.match(text):
            year, month, day = self._year_month_day(match)
        elif match := _NAMED_DAY.match(text):
            months = [
                number for number, name in enumerate(_MONTHS, 1) if name.startswith(match[2] or match[3])
            ]
            year, month, day = int(match[5]), months[0] if months else 0, int(match[1] or match[4])
        else:
            return None
        rest = text[match.end() :].lstrip("t, ")
        zone = _ZONE.search(rest)
        clock = rest[: zone.start()] if zone else rest
        since_midnight = self._duration(clock) if _CLOCK.fullmatch(clock) else None if clock else timedelta()
        if since_midnight is None or since_midnight > timedelta(days=1):
            return None
        tzinfo = (
            datetime.fromisoformat(f"2000-01-01T00:00{zone[1].replace('utc', 'z').upper()}").tzinfo
            if zone
            else None
        )
        return datetime(year, month, day, tzinfo=tzinfo) + since_midnight

    def _year_month_day(self, match: re.Match[str]) -> tuple[int, int, int]:
        first, second, third = map(int, match.group(1, 3, 4))
        if len(match[1]) == 4:
            return first, second, third
        if len(match[4]) != 4:
            raise ModelError(f"{quote(match[0])} needs a year of four digits")
        order = self.order or _evident_order(match[0]) or ("dmy" if first == second else None)
        if order is None:
            raise ModelError(
                f"{quote(match[0])} could have its day or its month first; say which with date_order= "
                "(--date-order dmy or mdy)"
            )
        return (third, second, first) if order == "dmy" else (third, first, second)


def _decimal(text: str | None) -> Number:
    return parse_number((text or "0").replace(",", "."))


def _evident_mark(text: str) -> str | None:
    """The decimal mark, if this number alone shows it."""
    match = re.fullmatch(r"\(?([+-]?[\d.,' ]*\d)(e[+-]?\d+| ?[a-z]+)?\)?", text)
    marks = re.findall("[.,]", match[1]) if match and not _NUMERIC_DAY.fullmatch(text) else []
    if not match or not marks:
        return None
    if _GROUPED.fullmatch(match[1]):
        return None if len(marks) == 1 else ",."[marks[0] == ","]
    return str(marks[-1])


def _evident_order(text: str) -> str | None:
    match = _NUMERIC_DAY.match(text)
    if match is None or len(match[1]) > 2:
        return None
    return "mdy" if int(match[3]) > 12 else "dmy" if int(match[1]) > 12 or match[2] == "." else None
