import csv
import json
import zipfile
from datetime import datetime, time, timedelta
from fractions import Fraction

import openpyxl
import pytest

import dtpmodel as dm
from dtpmodel.cli import main
from tests.formats.test_sch_and_tn import EXAMPLES, read

RENOVATION = (EXAMPLES / "renovation.csv").read_text("utf-8")


def bound(tmp_path, cell, *more, delimiter=",", **options):
    rows = [
        ["to", "min", "max"],
        *([f"x{n}", f'"{text}"', f'"{text}"'] for n, text in enumerate([cell, *more])),
    ]
    return read(tmp_path, "\n".join(map(delimiter.join, rows)), **options).solve()["x0"]


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text,
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: text.replace(",", ";").replace("1.5", "1,5").replace("\n", "\r\n").encode("cp1252"),
        lambda text: (
            "sep=,\nOur flat\n,,,\n" + text.replace("kind,name", " Kind , NAME ").replace("\n", "\n,,\n\n")
        ),
        lambda text: text + text.splitlines()[0],
        lambda text: text.replace("2026-04-23 13:00", "23.04.2026 1:00 PM").replace(
            "2026-04-27", "27 Apr 2026"
        ),
    ],
)
def test_example_gives_the_same_answer_however_it_was_saved(tmp_path, save):
    result = read(tmp_path, save(RENOVATION)).solve()
    assert result["plaster"] == (datetime(2026, 4, 24, 8), datetime(2026, 4, 24, 14))
    assert result["Zoë inspects"] == datetime(2026, 4, 28, 14)


@pytest.mark.parametrize(
    "text", ["90 min", "1h30", "1:30", "PT90M", "1.5 h", "1,5h", "1 hour 30 minutes", "01:30:00", "5400s"]
)
def test_spellings_of_a_duration(tmp_path, text):
    assert bound(tmp_path, text) == timedelta(minutes=90)


@pytest.mark.parametrize(
    ("text", "delimiter", "value"),
    [
        ("1.500", ",", Fraction(3, 2)),
        ("1,500", ";", Fraction(3, 2)),
        ("1,234.5", ",", 1234.5),
        ("1.234,5", ";", 1234.5),
        ("1 234 567", ",", 1234567),
        ("1,234,567", ",", 1234567),
        ("\N{MINUS SIGN}5", ",", -5),
        ("(5)", ",", -5),
        ("1E+3", ",", 1000),
        ("1/3", ",", Fraction(1, 3)),
        ("0,125", "\t", 0.125),
    ],
)
def test_spellings_of_a_number(tmp_path, text, delimiter, value):
    assert bound(tmp_path, text, delimiter=delimiter) == value


@pytest.mark.parametrize(
    ("cells", "option", "settings", "value"),
    [
        (["03/04/2026"], "--date-order", {"date_order": "dmy"}, datetime(2026, 4, 3)),
        (["1,500"], "--decimal", {"decimal": "."}, 1500),
        (["90", "1 h"], "--unit", {"unit": "1 min"}, timedelta(minutes=90)),
        (["9:00", "2026-04-03"], "--origin", {"origin": "2026-04-01"}, datetime(2026, 4, 1, 9)),
        (
            ["2026-04-03 09:00", "2026-04-03T10:00Z"],
            "--timezone",
            {"timezone": "Asia/Tokyo"},
            datetime.fromisoformat("2026-04-03T00:00Z"),
        ),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(tmp_path, cells, option, settings, value):
    with pytest.raises(dm.FormatError, match=f'row 2, column "min": .*{option}'):
        bound(tmp_path, *cells)
    assert bound(tmp_path, *cells, **settings) == value


def test_the_rest_of_the_table_may_settle_it(tmp_path):
    assert bound(tmp_path, "03/04/2026", "03/25/2026") == datetime(2026, 3, 4)
    assert bound(tmp_path, "1,500", "2.5") == 1500


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('to,max\nx,"1,5O"', 'row 2, column "max": "1,5O" is not a number, duration or date'),
        ("to,max\nx,1,5", "row 2: has more cells"),
        ("to,max\nx,1e999999999", "limit"),
        ("to,max\nx,2026-02-30", "no real date"),
        ("to,min,max\nx,9,4", "row 2: .*lower bound 9 exceeds"),
        ("to,max,max\nx,1,2", "stands twice"),
        ("kind,name,to\nproces,p,", 'column "kind"'),
        ("kind,name,to\nprocess,p,\n,,p", 'row 3, column "to": .*p.start'),
        ("kind,name,penalty\nprocess,p,3", "no use for this cell"),
        ("from,to,max\na,b,2026-01-01", "a duration is needed"),
        ("to,max,either,penalty\nx,1,e,1\ny,1,e,2", "different penalties"),
        ('to,max\nx,"1', "quote"),
    ],
)
def test_bad_table_is_refused_with_row_and_cause(tmp_path, text, message):
    with pytest.raises(dm.FormatError, match=message):
        read(tmp_path, text)


def test_time_that_comes_twice_needs_its_offset(tmp_path):
    with pytest.raises(dm.FormatError, match="clocks change"):
        bound(tmp_path, "2024-10-27 02:30", timezone="Europe/Berlin")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("from,to\nStart,x\nstart,y", "differ only in case"),
        ("from,to\nstart.,x\nstart,y", "a final stop"),
        ("to,min,mxa\nx,1,2", '"mxa" is unknown'),
    ],
)
def test_likely_slips_get_a_warning(tmp_path, text, note):
    with pytest.warns(UserWarning, match=note):
        read(tmp_path, text)


def workbook(path, *rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


def test_workbook_cells_keep_their_own_types(tmp_path):
    rows = [
        ["Plan"],
        [],
        ["From", "To", "Min"],
        [None, 1, datetime(2026, 4, 3, 9)],
        [1, 2.0, time(1, 30)],
        [2, "end", timedelta(hours=30)],
    ]
    assert dm.read(workbook(tmp_path / "plan", *rows)).solve()["end"] == datetime(2026, 4, 4, 16, 30)
    with pytest.raises(dm.FormatError, match="cell B2: has a formula"):
        dm.read(workbook(tmp_path / "plan.xlsx", ["to", "min"], ["x", "=1+1"]))


def test_workbook_that_unpacks_to_too_much_is_refused(tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/a.xml", "w") as member,
    ):
        for _ in range(130):
            member.write(bytes(2**20))
    with pytest.raises(dm.FormatError, match="unpacks to more"):
        dm.read(tmp_path / "bomb.xlsx")


def test_schedule_is_written_with_names_as_text(tmp_path):
    (tmp_path / "plan.csv").write_text("to,min\n=1+1,2026-04-03 09:00")
    for extension in ("csv", "xlsx", "json"):
        assert (
            main(["solve", str(tmp_path / "plan.csv"), "--output", str(tmp_path / f"out.{extension}")]) == 0
        )
    assert list(csv.reader((tmp_path / "out.csv").read_text().splitlines()))[1] == [
        "'=1+1",
        "2026-04-03T09:00:00",
    ]
    name, when = openpyxl.load_workbook(tmp_path / "out.xlsx").active[2]
    assert (name.value, name.data_type, when.value) == ("=1+1", "s", datetime(2026, 4, 3, 9))
    assert json.loads((tmp_path / "out.json").read_text())["schedule"] == {"=1+1": "2026-04-03T09:00:00"}
    assert main(["solve", str(tmp_path / "plan.csv"), "--output", str(tmp_path / "plan.csv")]) == 2
