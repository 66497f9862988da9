import pickle
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import dtpmodel as dm

BERLIN, HOUR = ZoneInfo("Europe/Berlin"), timedelta(hours=1)


def berlin(day, hour, **more):
    return datetime(2024, 10, day, hour, tzinfo=BERLIN, **more)


def test_the_night_when_clocks_go_back_lasts_13_hours():
    model = dm.Model(origin=berlin(26, 0))
    night, again = model.process("night"), model.event("again")
    model.add(
        (night.start == berlin(26, 21)) & (night.end == berlin(27, 9)) & (again == berlin(27, 2, fold=1))
    )
    result = pickle.loads(pickle.dumps(model)).solve()
    assert (result[night.duration], result[night]) == (13 * HOUR, (berlin(26, 21), berlin(27, 9)))
    assert result[again].astimezone(UTC) == datetime(2024, 10, 27, 1, tzinfo=UTC)
    assert result[night.end - berlin(26, 21)] == 13 * HOUR
    assert model.check(result.schedule) == []


def test_14_hour_process_does_not_fit_into_9_hour_shifts():
    model = dm.Model(origin=berlin(21, 0), unit=timedelta(minutes=1))
    job = model.process("job", 14 * HOUR)
    model.add((job.start >= berlin(21, 8)) & (job.end <= berlin(31, 17)), "this month")
    model.taboo_weekly("daily", time(17), "08:00", date(2024, 10, 31), name="nights")
    assert [str(handle) for handle in model.explain()] == [
        "job: job.end - job.start == 14 h",
        "this month: job.start >= 2024-10-21 08:00+02:00 and job.end <= 2024-10-31 17:00+01:00",
        "nights: taboo 17:00 to 08:00 each mon tue wed thu fri sat sun until 2024-11-01 00:00+01:00",
    ]
    model.remove(job.handle)
    model.add(job.duration >= 9 * HOUR)
    assert model.incremental().consistent()
    assert model.solve()[job] == (berlin(21, 8), berlin(21, 17))


def test_weekend_is_one_region_and_leaving_its_span_gets_a_note():
    model = dm.Model(origin=berlin(25, 0))
    x = model.event("x")
    model.taboo_weekly(["sat", 6], "0:00", "24:00", berlin(29, 0))
    model.add(x > date(2024, 10, 26))
    assert model.solve()[x] == berlin(28, 0)
    model.add(x >= berlin(30, 0))
    with pytest.warns(UserWarning, match="x is at 2024-10-30.*outside the span"):
        model.solve()


def test_everything_takes_and_returns_dates():
    start = datetime(2026, 1, 5, 8)
    model = dm.Model(origin=start, unit=timedelta(minutes=15))
    x, y = model.events("x", "y")
    model.add(x >= start + timedelta(minutes=20))  # off the grid, so the next point
    model.add(y >= dm.min(x + HOUR, start + 5 * HOUR))
    model.add_ranges([y.index], [0], None, np.array([start + 3 * HOUR], "datetime64[m]"))
    model.add(y - x <= 6)
    model.minimize(y)
    assert (model.solve().objective, model.solve().optimal) == (start + 1.5 * HOUR, True)
    assert list(model.feasible(y - x)) == [(HOUR, 1.5 * HOUR, False, False)]
    assert (start + HOUR in model.feasible(x), start + 1.1 * HOUR in model.feasible(x)) == (True, False)


@pytest.mark.parametrize(
    ("slip", "cause"),
    [
        (lambda x, y: x >= datetime(2024, 1, 1), "naive and aware"),
        (lambda x, y: y - x <= berlin(1, 0), "a duration is needed"),
        (lambda x, y: x + berlin(1, 0), "a duration is needed"),
        (lambda x, y: dm.Model().event("z") >= HOUR, "origin="),
        (lambda x, y: dm.Model(unit=HOUR).event("z") >= berlin(1, 0), "no origin="),
        (lambda x, y: dm.Model(time="real", unit=HOUR), "calendar"),
        (
            lambda x, y: dm.Model(origin=berlin(1, 0)).taboo_weekly("caturday", "1:00", "2:00", berlin(9, 0)),
            "no day",
        ),
    ],
)
def test_slips(slip, cause):
    with pytest.raises(dm.ModelError, match=cause):
        slip(*dm.Model(origin=berlin(1, 0)).events("x", "y"))
