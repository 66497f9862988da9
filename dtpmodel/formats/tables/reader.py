"""Rows to a model. See docs/files.md for the columns."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta, tzinfo
from typing import Any
from zoneinfo import ZoneInfo

from dtpmodel.errors import Error, FormatError, ModelError, as_given
from dtpmodel.formats.source import Source, quote, time_zone
from dtpmodel.formats.tables.sheets import Row
from dtpmodel.formats.tables.values import Spelling, Value, tidy
from dtpmodel.model.constraints import Constraint, any_of
from dtpmodel.model.expressions import Event, Process
from dtpmodel.model.model import Model

# By kind, the columns that mean something.
_USES = {
    "lag": {"kind", "name", "from", "to", "min", "max", "either", "penalty"},
    "process": {"kind", "name", "min", "max"},
    "taboo": {"kind", "name", "to", "min", "max", "penalty"},
    "weekly": {"kind", "name", "from", "to", "min", "max", "days", "penalty"},
}


def model_of(source: Source, rows: list[Row], usual_mark: str, name: str | None = None) -> Model:
    return _Reader(source, rows, usual_mark, name).read()


@contextmanager
def _blamed(row: Row, column: str | None = None) -> Iterator[None]:
    try:
        yield
    except FormatError:
        raise
    except Error as error:
        row.fail(str(error), column)


def _kind(row: Row) -> str:
    kind = tidy(row.text("kind")) or "lag"
    if kind not in ("lag", "process", "taboo"):
        row.fail(f"{quote(row.text('kind'))} is not lag, process or taboo", "kind")
    kind = "weekly" if kind == "taboo" and "days" in row.cells else kind
    for column in row.cells.keys() - _USES[kind]:
        row.fail(f"a row of kind {kind} has no use for this cell", column)
    return kind


class _Reader:
    def __init__(self, source: Source, rows: list[Row], usual_mark: str, name: str | None) -> None:
        self.source = source
        self.rows = [(row, _kind(row)) for row in rows]
        places = [
            (row, column)
            for row, kind in self.rows
            for column in ("min", "max", "penalty", *("from", "to") * (kind == "weekly"))
            if column in row.cells
        ]
        self.spelling = Spelling(
            (row.cells[column] for row, column in places), usual_mark, source.decimal, source.date_order
        )
        self.values: dict[tuple[str, str], Value] = {}
        for row, column in places:
            with _blamed(row, column):
                self.values[row.place, column] = self.spelling.value(row.cells[column])
        self.model = self._new_model(source.path.stem if name is None else name)

    def _option(self, name: str, kind: type[Any]) -> Any:
        given = getattr(self.source, name)
        value = self.spelling.value(given) if isinstance(given, str) else given
        if not (value is None or isinstance(value, kind)):
            raise ModelError(f"{name} must be a {kind.__name__}, not {as_given(given)}")
        return value

    def _new_model(self, name: str) -> Model:
        origin, unit = self._option("origin", datetime), self._option("unit", timedelta)
        temporal = [value for value in self.values.values() if isinstance(value, datetime | timedelta)]
        dates = [value for value in temporal if isinstance(value, datetime)]
        zones = (date.tzinfo for date in [*filter(None, [origin]), *dates] if date.tzinfo is not None)
        self.zone: tzinfo | None = (
            next(zones, None) if self.source.timezone is None else time_zone(self.source.timezone)
        )
        self.is_zone_stated = self.source.timezone is not None or isinstance(self.zone, ZoneInfo)
        self.is_origin_guessed = origin is None and bool(dates)
        self.needs_unit = unit is None and (bool(temporal) or origin is not None)
        if self.is_origin_guessed:
            origin = datetime.combine(min(date.date() for date in dates), time(), self.zone)
        elif origin is not None and self.zone is not None:
            origin = (
                origin.replace(tzinfo=self.zone) if origin.tzinfo is None else origin.astimezone(self.zone)
            )
        if self.needs_unit:
            is_fine = any(
                value.microsecond if isinstance(value, datetime) else value.microseconds for value in temporal
            )
            unit = timedelta(microseconds=1) if is_fine else timedelta(seconds=1)
        return Model(name, origin=origin, unit=unit, resolution=self.source.resolution)

    def read(self) -> Model:
        for row, kind in self.rows:
            if kind == "process":
                with _blamed(row):
                    self.model.process(
                        row.text("name") or row.fail("a process needs a name", "name"),
                        self._bounds(row, False),
                    )
        groups: dict[str, list[Row]] = {}
        for row, kind in self.rows:
            if kind == "lag":
                groups.setdefault(
                    f"either {row.text('either')}" if "either" in row.cells else row.place, []
                ).append(row)
        for group in groups.values():
            self._add_lags(group)
        for row, kind in self.rows:
            with _blamed(row):
                if kind == "taboo":
                    on = self.model[row.text("to")] if "to" in row.cells else None
                    self.model.taboo(
                        *self._bounds(row, True), on, self._penalty(row), row.text("name") or row.place
                    )
                elif kind == "weekly":
                    self._add_weekly(row)
        self._warn_of_look_alikes("names", list(self.model._ledger.by_name))
        self._warn_of_look_alikes("labels", [row.text("either") for row, _ in self.rows])
        return self.model

    def _add_lags(self, rows: list[Row]) -> None:
        """One constraint. Any of its rows may give the name and the penalty."""
        alternatives = [self._lag(row) for row in rows]
        penalties = {self._penalty(row) for row in rows} - {None}
        if len(penalties) > 1:
            rows[-1].fail("alternatives are one constraint, and cannot have different penalties", "penalty")
        names = dict.fromkeys(filter(None, (row.text("name") for row in rows)))
        with _blamed(rows[0]):
            constraint = alternatives[0] if len(rows) == 1 else any_of(alternatives)
            self.model.add(
                constraint,
                " or ".join(names) or rows[0].text("either") or rows[0].place,
                next(iter(penalties), None),
            )

    def _lag(self, row: Row) -> Constraint:
        if "to" not in row.cells and "from" not in row.cells:
            row.fail("a lag needs an event here", "to")
        earlier, later = self._event(row, "from"), self._event(row, "to")
        with _blamed(row):
            is_instant = "from" not in row.cells
            return (later if is_instant else later - earlier).between(*self._bounds(row, is_instant))

    def _event(self, row: Row, column: str) -> Event:
        name = row.text(column)
        found = (
            self.model.origin
            if not name
            else self.model[name]
            if name in self.model
            else self.model.event(name)
        )
        if isinstance(found, Process):
            row.fail(
                f"{quote(name)} is a process; write {quote(name + '.start')} or {quote(name + '.end')}",
                column,
            )
        return found

    def _bounds(self, row: Row, is_instant: bool) -> tuple[Any, Any]:
        return self._bound(row, "min", is_instant), self._bound(row, "max", is_instant)

    def _bound(self, row: Row, column: str, is_instant: bool) -> Value | None:
        value, text = self.values.get((row.place, column)), quote(row.text(column))
        if isinstance(value, datetime):
            return (
                self._localized(value, row, column)
                if is_instant
                else row.fail(f"{text} is a date, and a duration is needed", column)
            )
        if value is None or isinstance(value, float):
            return value
        if self.needs_unit and not isinstance(value, timedelta) and value != 0:
            row.fail(f"{text} has no unit, and other cells have; add one, or give unit= (--unit)", column)
        if is_instant and self.is_origin_guessed and value:
            row.fail(
                f"{text} counts from an origin that is not stated; write a date, or give origin= (--origin)",
                column,
            )
        return value

    def _localized(self, moment: datetime, row: Row, column: str) -> datetime:
        if moment.tzinfo is not None or self.zone is None:
            return moment
        if not self.is_zone_stated:
            row.fail(
                "this date has no offset from UTC, and others have; add one, or give timezone= (--timezone)",
                column,
            )
        local = moment.replace(tzinfo=self.zone)
        if local.utcoffset() != local.replace(fold=1).utcoffset():
            row.fail(
                f"the clocks change at {moment}, so it comes twice or never; add its offset, such as +01:00",
                column,
            )
        return local

    def _penalty(self, row: Row) -> Any:
        penalty = self.values.get((row.place, "penalty"))
        return (
            row.fail("a penalty is a plain number", "penalty")
            if isinstance(penalty, datetime | timedelta)
            else penalty
        )

    def _add_weekly(self, row: Row) -> None:
        span: list[Any] = [self.values.get((row.place, column)) for column in ("from", "to")]
        if not isinstance(span[1], datetime):
            row.fail("a weekly region needs the date up to which it recurs", "to")
        for place, column in enumerate(("from", "to")):
            if isinstance(edge := span[place], datetime):
                span[place] = edge.date() if edge.time() == time() else self._localized(edge, row, column)
        clock: list[Any] = [self.values.get((row.place, column), timedelta()) for column in ("min", "max")]
        name = row.text("name") or row.place
        self.model.taboo_weekly(
            row.text("days"),
            clock[0],
            clock[1],
            span[1],
            since=span[0],
            penalty=self._penalty(row),
            name=name,
        )

    def _warn_of_look_alikes(self, what: str, names: list[str]) -> None:
        first: dict[str, str] = {}
        for name in dict.fromkeys(names):
            if (twin := first.setdefault(tidy(name).rstrip(".,;:"), name)) != name:
                self.source.note(
                    f"the {what} {quote(twin)} and {quote(name)} differ only in case, spacing or a "
                    "final stop, and "
                    "were kept apart"
                )
