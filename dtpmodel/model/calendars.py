"""Dates and durations as counts of a model's unit.

Aware datetimes are compared in UTC, so a difference is the time that really passed, also across a
change of clocks. Python's own subtraction would give the difference of the two wall clocks.
"""

from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from dtpmodel.errors import ModelError, as_given
from dtpmodel.problem.numbers import Bound, Number, Numeric, plain, show

if TYPE_CHECKING:
    from dtpmodel.model.expressions import Event

Temporal: TypeAlias = date | timedelta | np.datetime64 | np.timedelta64
Amount: TypeAlias = Numeric | Temporal

_MICROSECOND = timedelta(microseconds=1)


def is_temporal(value: object) -> bool:
    return isinstance(value, date | timedelta | np.datetime64 | np.timedelta64)


def is_date(value: object) -> bool:
    return isinstance(value, date | np.datetime64)


def seconds_of(duration: timedelta | np.timedelta64) -> Fraction:
    if duration != duration:  # NumPy's and pandas' NaT
        raise ModelError("NaT is not a time; use None for no bound")
    if isinstance(duration, np.timedelta64):
        fine = np.datetime_data(duration.dtype)[0] == "ns"
        return Fraction(
            int(duration.astype("m8[ns]" if fine else "m8[us]").astype(np.int64)), 10**9 if fine else 10**6
        )
    return Fraction(duration // _MICROSECOND, 10**6) + Fraction(getattr(duration, "nanoseconds", 0), 10**9)


class Calendar:
    """With no `origin`, an event's time is a duration too."""

    origin_event: "Event"

    def __init__(self, origin: date | None, unit: timedelta | None) -> None:
        if not (origin is None or isinstance(origin, date)):
            raise ModelError(f"origin must be a datetime, not {as_given(origin)}")
        if not (unit is None or (isinstance(unit, timedelta) and unit >= _MICROSECOND)):
            raise ModelError(f"unit must be a timedelta of a microsecond or more, not {as_given(unit)}")
        self.origin = (
            origin if origin is None or isinstance(origin, datetime) else datetime.combine(origin, time())
        )
        self.unit = unit or timedelta(seconds=1)

    def units(self, value: Temporal) -> Number:
        """A duration's length, or a date's distance from the origin. A day is its midnight."""
        if isinstance(value, timedelta | np.timedelta64):
            return plain(seconds_of(value) / seconds_of(self.unit))
        origin = self.origin
        if origin is None:
            raise ModelError(f"{value} is a date, and the model has no origin= to count from")
        if value != value:
            raise ModelError("NaT is not a time; use None for no bound")
        if isinstance(value, date) and not isinstance(value, datetime):
            value = datetime.combine(value, time(), origin.tzinfo)
        if (isinstance(value, datetime) and value.utcoffset() is not None) != (
            origin.utcoffset() is not None
        ):
            raise ModelError(f"cannot mix naive and aware datetimes: {value} and the origin {origin}")
        if isinstance(value, np.datetime64):
            return self.units(value - np.datetime64(origin))
        shift = (value.utcoffset() or timedelta()) - (origin.utcoffset() or timedelta())
        return self.units(value.replace(tzinfo=None) - origin.replace(tzinfo=None) - shift)

    def value(self, units: Bound, is_instant: bool) -> Any:
        """A datetime or a timedelta. What neither can hold exactly stays a count of units."""
        microseconds = units * (self.unit // _MICROSECOND)
        if isinstance(microseconds, float) or microseconds.denominator != 1:
            return units
        with suppress(OverflowError):
            elapsed, origin = timedelta(microseconds=int(microseconds)), self.origin
            if origin is None or not is_instant:
                return elapsed
            if origin.utcoffset() is None:
                return origin + elapsed
            return (origin.astimezone(UTC) + elapsed).astimezone(origin.tzinfo)
        return units


def to_units(calendar: Calendar | None, value: object, *, may_be_date: bool = True) -> Any:
    """`value`, as a number if it is a date or a duration."""
    if not is_temporal(value):
        return value
    if calendar is None:
        raise ModelError(
            f"{as_given(value)} is not a number; dates and durations need Model(origin=..., unit=...)"
        )
    if is_date(value) and not may_be_date:
        raise ModelError(f"{value} is a date, and a duration is needed here")
    return calendar.units(value)  # type: ignore[arg-type]


def from_units(calendar: Calendar | None, units: Bound, is_instant: bool) -> Any:
    return units if calendar is None else calendar.value(units, is_instant)


def spell(value: object) -> str:
    """Any value of a schedule, for people to read."""
    if isinstance(value, datetime):
        return value.isoformat(" ", "auto" if value.second or value.microsecond else "minutes")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(seconds_of(abs(value)), 60)
        parts: list[tuple[Number, str]] = [(minutes // 60, "h"), (minutes % 60, "min"), (seconds, "s")]
        return "-" * (value < timedelta()) + (
            " ".join(f"{show(count)} {unit}" for count, unit in parts if count) or "0 s"
        )
    if isinstance(value, bool):
        return str(value).lower()
    return show(value) if isinstance(value, int | Fraction | float) else str(value)


def iso_8601(value: datetime | timedelta) -> str:
    if isinstance(value, datetime):
        return value.isoformat()
    return "-" * (value < timedelta()) + "PT" + spell(abs(value)).replace("min", "m").replace(" ", "").upper()
