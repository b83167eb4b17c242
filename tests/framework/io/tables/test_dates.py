"""Dates as people save them are read right, or refused with the row and the remedy."""

from datetime import UTC, date, datetime, timedelta, timezone

import pandas as pd
import pytest

from hedgerow.framework import (
    Column,
    DataError,
    HedgerowWarning,
    ReadOptions,
    Schema,
    read_table,
)

SCHEMA = Schema(
    "samples", [Column("date", kind=datetime, required=True), Column("a")], samples=True
)
CET = timezone(timedelta(hours=1))


@pytest.fixture
def read(tmp_path):
    def dates(cells, suffix="csv", **options):
        table, path = pd.DataFrame({"date": cells, "a": 1}), tmp_path / f"samples.{suffix}"
        {"csv": table.to_csv, "xlsx": table.to_excel, "parquet": table.to_parquet}[suffix](
            path, index=False
        )
        return [row.cells["date"] for row in read_table(path, SCHEMA, ReadOptions(**options))]

    return dates


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%Y-%m-%dT00:00:00", "%Y年%m月%d日"),
        *("%d/%m/%Y", "%d.%m.%Y", "%d-%m-%Y", "%m/%d/%Y", "%m/%d/%Y 12:00:00 AM", "%d. %m. %Y"),
        *("%d/%m/%y", "%m/%d/%y", "%d.%m.%y", "%d-%b-%y", "%d%b%Y", "%d %B %Y", "%b %d, %Y"),
        *("%A, %B %d, %Y", "%a %d/%m/%Y", "%a %b %d 00:00:00 %Y", "%G-W%V-%u", " '%Y-%m-%d "),
    ],
)
@pytest.mark.parametrize("start", ["1961-01-01", "2023-12-20"])
def test_a_daily_history_in_any_order(read, spelling, start):
    days = pd.date_range(start, periods=90).to_series().sample(frac=0.9, random_state=0)
    assert read([day.strftime(spelling) for day in days]) == days.tolist()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("3rd of March 2024", datetime(2024, 3, 3)),
        ("3. März 2024", datetime(2024, 3, 3)),
        ("mardi 1er août 2023", datetime(2023, 8, 1)),
        ("5 de enero de 2024", datetime(2024, 1, 5)),
        ("Sept. 5, 2024", datetime(2024, 9, 5)),
        ("۲۰۲۴-۰۱-۰۵", datetime(2024, 1, 5)),
        ("Feb 2024", datetime(2024, 2, 1)),
        ("2024-02", datetime(2024, 2, 1)),
        ("202402", datetime(2024, 2, 1)),
        ("2024-Q3", datetime(2024, 7, 1)),
        ("2024", datetime(2024, 1, 1)),
        ("05/05/2024", datetime(2024, 5, 5)),
        ("1/13/2024 2:30 PM", datetime(2024, 1, 13, 14, 30)),
        ("1/13/2024 12:30 a.m.", datetime(2024, 1, 13, 0, 30)),
        ("2024-01-31 24:00", datetime(2024, 2, 1)),
        ("2024-01-31T14:30:15.5", datetime(2024, 1, 31, 14, 30, 15, 500_000)),
        ("2024-01-31T14:30:00Z", datetime(2024, 1, 31, 14, 30, tzinfo=UTC)),
        ("20240131T143000Z", datetime(2024, 1, 31, 14, 30, tzinfo=UTC)),
        ("2024-01-31 14:30 CET", datetime(2024, 1, 31, 14, 30, tzinfo=CET)),
        ("2024-01-31 14:30 GMT+1", datetime(2024, 1, 31, 14, 30, tzinfo=CET)),
        ("Wed, 31 Jan 2024 10:00:00 -0330", datetime(2024, 1, 31, 13, 30, tzinfo=UTC)),
        ("1706711400", datetime(2024, 1, 31, 14, 30, tzinfo=UTC)),
    ],
)
def test_one_date(read, text, expected):
    assert read([text]) == [expected]


@pytest.mark.parametrize("suffix", ["xlsx", "parquet"])
def test_stored_dates(read, suffix):
    assert read([date(2024, 2, 1), date(2024, 1, 2)], suffix) == [
        datetime(2024, 2, 1),
        datetime(2024, 1, 2),
    ]


def test_a_spreadsheets_day_numbers_are_read_with_a_note(read):
    with pytest.warns(HedgerowWarning, match="'45292.0' in row 2 is 2024-01-01"):
        assert read([45292, 45293.75]) == [datetime(2024, 1, 1), datetime(2024, 1, 2, 18)]


def test_the_hour_that_comes_twice_needs_its_zone(read):
    hours = pd.date_range("2024-10-27", periods=6, freq="h", tz="Europe/Berlin")
    for cells, suffix in ((hours.astype(str), "csv"), (hours, "parquet")):
        found = read(cells, suffix)
        assert [(each - found[0]).seconds // 3600 for each in found] == list(range(6))
    with pytest.raises(DataError, match=r"row 5.*also the date of row 4.*clocks went back"):
        read(hours.tz_localize(None).astype(str))


@pytest.mark.parametrize(
    ("order", "second"),
    [("day_first", datetime(2024, 2, 1)), ("month_first", datetime(2024, 1, 2))],
)
def test_an_open_order_takes_an_option(read, order, second):
    cells = ["01/01/2024", "01/02/2024", "01/03/2024"]
    with pytest.raises(DataError, match=r"row 3.*1 February 2024 or 2 January 2024.*date_order"):
        read(cells)
    assert read(cells, date_order=order)[1] == second


@pytest.mark.parametrize("step", ["D", "7D", "MS", "ME"])
@pytest.mark.parametrize("spelling", ["%y-%m-%d", "%d/%m/%y", "%m/%d/%y", "%y-%b-%d", "%d-%b-%y"])
@pytest.mark.parametrize("count", [10, 60])
def test_a_year_of_two_digits_is_never_misread(read, step, spelling, count):
    days = pd.date_range("2011-01-01", periods=count, freq=step)
    try:
        found = read(days.strftime(spelling))
    except DataError as error:
        assert "problem.date_order" in str(error)
        order = {"y": "year_first", "d": "day_first", "m": "month_first"}[spelling[1]]
        found = read(days.strftime(spelling), date_order=order)
    assert found == days.tolist()


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["2024-01-01", "soon"], r"row 3, column 'date': 'soon' cannot be read.*2024-01-31"),
        (["2024-01-01", "2023-02-29"], "row 3.*cannot be read"),
        (["2024-01-01", "2024-01-02 25:00"], "row 3.*cannot be read"),
        (["Jan-24"], "row 2.*cannot be read"),
        ([1], "row 2.*cannot be read"),
        (["2024-01-01", None], "row 3.*blank"),
        (["1402/01/05"], "row 2.*Gregorian"),
        (["2024-01-01 10:00 IST"], "row 2.*'IST'.*offset"),
        (["2024-01-02", "2024-01-01", "2 Jan 2024"], "row 4.*also the date of row 2.*remove"),
        (["13/01/2024", "14/01/2024", "01/15/2024"], "row 4.*'13/01/2024' in row 2.*one way"),
        (["2024-01-01 10:00", "2024-01-02 10:00Z"], "row 2.*no time zone"),
    ],
)
def test_a_fault_names_its_row_and_remedy(read, cells, message):
    with pytest.raises(DataError, match=message):
        read(cells)


def test_an_option_that_does_not_fit(read):
    with pytest.raises(DataError, match=r"row 2.*not a date with the month first"):
        read(["13/01/2024"], date_order="month_first")


def test_a_column_that_a_spreadsheet_half_converted(read):
    with pytest.raises(DataError, match="swapped day and month"):
        read([datetime(2024, 11, 1), datetime(2024, 12, 1), "13/01/2024"], "xlsx")


@pytest.mark.parametrize("kind", ["periods", "dates"])
@pytest.mark.parametrize("place", ["column", "named index", "index"])
def test_the_dates_that_pandas_writes_to_parquet(tmp_path, kind, place):
    days = pd.date_range("2024-01-01", periods=3)
    frame = pd.DataFrame({"date": days.to_period() if kind == "periods" else days, "a": 1})
    if place != "column":
        frame = frame.set_index("date").rename_axis(None if place == "index" else "date")
    frame.to_parquet(path := tmp_path / "samples.parquet")
    assert [row.cells["date"] for row in read_table(path, SCHEMA)] == days.tolist()


@pytest.mark.parametrize(
    "spelling",
    [
        "{0:%d.%m.%Y %H:%M} - {1:%d.%m.%Y %H:%M}",
        "{0:%d.%m.%Y %H:%M} - {1:%d.%m.%Y %H:%M} (CET/CEST)",
        "{0:%Y-%m-%d %H:%M} - {1:%H:%M}",
        "{0:%Y-%m-%d %H:%M}–{1:%H:%M}",
        "{0:%Y-%m-%dT%H:%M} to {1:%Y-%m-%dT%H:%M}",
    ],
)
def test_an_interval_is_read_as_its_start(read, spelling):
    hours = pd.date_range("2024-01-13", periods=30, freq="h")
    assert read([spelling.format(at, at + timedelta(hours=1)) for at in hours]) == hours.tolist()


def test_an_interval_is_not_taken_for_an_offset(read):
    with pytest.raises(DataError, match="look like intervals"):
        read([f"2024-01-01 {hour:02}:00-{hour + 1:02}:00" for hour in range(5)])


def test_a_month_with_two_digits_is_refused_for_its_doubt(read):
    with pytest.raises(DataError, match=r"'Jan-23' .* may be a day or a year"):
        read(["Jan-23", "Feb-23"])
