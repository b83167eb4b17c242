"""Samples come back as the numbers that were written, or are refused with their place."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from hedgerow.framework import DataError, HedgerowWarning, OptionError, ReadOptions, read_samples

WANTED = {"a[1]": ["1"], "a[2]": ["2"]}


@pytest.fixture
def write(tmp_path):
    def write(content):
        path = tmp_path / "history.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.mark.parametrize("kind", ["frame", "csv", "xlsx", "parquet"])
def test_every_source_gives_the_same_floats_in_the_wanted_order(tmp_path, kind):
    values = np.random.default_rng(0).normal(size=(20, 2)).round(9) * [1e-3, 1e9]
    source = frame = pd.DataFrame({2: values[:, 1], "a[1]": values[:, 0]})
    if kind != "frame":
        source = tmp_path / f"history.{kind}"
        writer = {"xlsx": "excel"}.get(kind, kind)
        getattr(frame.rename(columns=str), f"to_{writer}")(source, index=False)
    samples = read_samples(source, WANTED)
    assert list(samples.columns) == ["a[1]", "a[2]"]
    np.testing.assert_allclose(samples.to_numpy(), values, rtol=1e-15)


@pytest.mark.parametrize(
    "text",
    [
        "\ufeffa[1],a[2]\r\n1,2.5\r\n",
        "a[1],a[2]\r1,2.5\r",
        '\n A[1] ,"a[2]"\n\n +1. ,25e-1\n,\n',
        "a[1],a[2],\n1,2.5,\n",
        "a[1],a[2],\n1,2.5\n",
        "a[1],a[2]\n1,2.5,\n",
        "sep=;\na[2];a[1]\n2,5;1\n",
        'a[1], a[2]\n1, "2,5"\n',
        "۱\t۲\n۱۰۰٪\t۲٫۵\n".encode("utf-16-be"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_harmless_differences_are_read_through(write, text):
    assert read_samples(write(text), WANTED).to_numpy().tolist() == [[1.0, 2.5]]


def test_names_that_differ_only_in_case_stay_apart(write):
    samples = read_samples(write("A,a\n1,2\n"), {"a": [], "A": []})
    assert samples.to_dict("list") == {"a": [2.0], "A": [1.0]}


def test_a_frame_may_have_tuples_for_headers_and_integers_for_cells():
    samples = read_samples(pd.DataFrame({("x", 1): [3, 4]}), {"a[x,1]": ["x,1"]})
    assert samples["a[x,1]"].tolist() == [3.0, 4.0]
    assert samples.dtypes.tolist() == [float]


def test_other_columns_are_ignored_with_a_warning(write):
    with pytest.warns(HedgerowWarning, match=r"history.csv: ignored .*unnamed, number 1.*'date'"):
        samples = read_samples(write(",date,1,2\n0,2021-01-01,5,6\n"), WANTED)
    assert samples.to_numpy().tolist() == [[5.0, 6.0]]


@pytest.mark.parametrize(
    "cell",
    [
        "",
        "NA",
        "nan",
        "inf",
        "1e999",
        "1_000",
        '"1,234"',
        "5 kg",
        "1/2",
        "5²",
        "0x10",
        "TRUE",
        "1 2",
    ],
)
def test_a_bad_cell_is_named_by_file_row_and_column(write, cell):
    with pytest.raises(DataError, match=r"history.csv, row 4, column '2': "):
        read_samples(write(f"1,2\n\n1,2\n3,{cell}\n"), WANTED)


@pytest.mark.parametrize("cell", [np.nan, None, pd.NA, np.inf, True, "x", pd.Timestamp(0)])
def test_a_bad_cell_of_a_frame_is_named_by_its_index(cell):
    frame = pd.DataFrame({"x": [1.0, cell]}, index=["May", "June"])
    with pytest.raises(DataError, match=r"^test samples, row June, column 'x': "):
        read_samples(frame, {"x": []}, label="test samples")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a[1],a[22]\n1,2\n", r"no column 'a\[2\]' or '2'. The nearest is 'a\[22\]'"),
        ("a[1],1,2\n1,2,3\n", r"columns 1 and 2 are both 'a\[1\]'"),
        ("1,2\n0,5,0,6\n", "row 2: the header has 2 cells and this row 4"),
        ("1,2\n5\n", "row 2: the header has 2 cells and this row 1"),
        ("x,y\n1,2\n3,4\n", "there is no column"),
        ("3,4\na[1],a[2]\n5,6\n", "row 1: it looks like data, but stands above the header"),
        ("date,1,2\nMay,3,4\nTotal,3,4\n", "row 3: 'Total' looks like a summary"),
        ('1,2\n"3,4\n', "not valid CSV"),
        ("1,2\n", "no rows"),
        ("", "empty"),
        ("1,2\n3,4\n".encode("utf-16")[:-1], "not valid utf-16"),
        (b"\xd0\xcf\x11\xe0", "old .xls workbook"),
        (b"PAR1 and no more", "cannot be read as Parquet"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*ignored the column")
def test_a_file_that_could_be_misread_is_refused(write, content, message):
    with pytest.raises(DataError, match=f"history.csv.*{message}"):
        read_samples(write(content), WANTED)


def test_all_faults_are_reported_at_once_and_a_flood_is_cut_short(write):
    with pytest.raises(DataError) as raised:
        read_samples(write("1,2\n" + "x,\n" * 50), WANTED)
    lines = str(raised.value).splitlines()
    assert (lines[0], lines[-1]) == ("The input has 100 faults:", "  and 94 more.")


@pytest.mark.parametrize("gap", ["", " ", "NA", "#N/A", "nan", "-"])
def test_rows_with_gaps_are_dropped_only_on_request(write, gap):
    path = write(f"1,2,notes\n1,2,\n3,{gap},\n5,6,x\n")
    with pytest.raises(DataError, match=r"row 3, column '2'.*drop_gaps=true"), pytest.warns():
        read_samples(path, WANTED)
    with pytest.warns(HedgerowWarning) as caught:
        samples = read_samples(path, WANTED, ReadOptions(drop_gaps=True))
    assert samples.to_numpy().tolist() == [[1, 2], [5, 6]]
    assert "dropped 1 of 3 rows for their gaps: 3." in str(caught[-1].message)


def test_dropping_gaps_hides_no_other_fault(write):
    for text, message in [("1,2\n1,2\n3,4x\n", "not a number"), ("1,2\n1,\n", "every row")]:
        with pytest.raises(DataError, match=message):
            read_samples(write(text), WANTED, ReadOptions(drop_gaps=True))


@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_a_gap_in_the_only_column_is_no_blank_line(tmp_path, kind):
    path = tmp_path / f"history.{kind}"
    getattr(pd.DataFrame({"x": [1.0, None, 3.0]}), f"to_{kind}")(path, index=False)
    with pytest.raises(DataError, match="column 'x': it is blank"):
        read_samples(path, {"x": []})


@pytest.mark.parametrize("given", [{"decimal": ","}, {"encoding": "latin99"}, {"drop_gaps": "no"}])
def test_a_bad_option_is_refused(given):
    with pytest.raises(OptionError, match=f"^{next(iter(given))} is"):
        ReadOptions(**given)


def test_a_source_that_is_no_table_is_refused(tmp_path):
    for source, message in [
        (tmp_path / "gone.csv", "no such file"),
        (tmp_path, "is a folder"),
        (np.ones((2, 2)), "type ndarray"),
    ]:
        with pytest.raises(DataError, match=message):
            read_samples(source, WANTED)


@pytest.mark.slow
def test_reading_csv_does_not_import_openpyxl(write):
    script = (
        "import sys; from hedgerow.framework import read_samples; "
        "read_samples(sys.argv[1], {'x': []}); assert 'openpyxl' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script, write("x\n1\n")], check=True)
