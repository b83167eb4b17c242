"""Several tables from a folder, a workbook or frames."""

import zipfile

import openpyxl
import pandas as pd
import pytest

from hedgerow.framework import Column, DataError, HedgerowWarning, Schema, TableSet, read_table

STOCK = Schema(
    "stock",
    [
        Column("site", kind=str, required=True),
        Column("period", kind=int, low=1),
        Column("unit_cost", low=0, high=100),
    ],
)
NAMES = ["stock", "history"]


def workbook(path, rows, title="stock", merge=None):
    book = openpyxl.Workbook()
    book.active.title = title
    for row in rows:
        book.active.append(row)
    if merge:
        book.active.merge_cells(merge)
    book.save(path / "book.xlsx")
    return path / "book.xlsx"


def folder(path, **files):
    for name, text in files.items():
        (path / f"{name}.csv").write_text(text, encoding="utf-8")
    return path


def cells(source):
    (table,) = TableSet(source, NAMES).read(STOCK)
    return [row.cells for row in table]


@pytest.mark.filterwarnings("error")
def test_folder_workbook_and_frames_agree(tmp_path):
    header = ["Site", "period", "Unit Cost"]
    rows = [["NA", 1, 2.5], ["001", None, "3"], [7, 2.0, None], ["تهران", None, 0]]
    expected = [
        {"site": "NA", "period": 1, "unit_cost": 2.5},
        {"site": "001", "unit_cost": 3.0},
        {"site": "7", "period": 2},
        {"site": "تهران", "unit_cost": 0.0},
    ]
    text = "Site,period,Unit Cost\nNA,1,2.5\n001,,3\n7,2.0,\nتهران,,0\n"
    assert cells(folder(tmp_path, Stock=text)) == expected
    assert cells(workbook(tmp_path, [header, *rows], title="STOCK")) == expected
    assert cells({"stock": pd.DataFrame(rows, columns=header)}) == expected


def test_a_row_knows_its_place_in_a_sheet_that_does_not_start_in_a1(tmp_path):
    path = workbook(tmp_path, [[], [None, "site"], [], [None, "Arak"]])
    (row,) = read_table(path, STOCK)
    assert row.place("site") == f"{path}, sheet 'stock', row 4, column 'site'"


def test_a_misspelt_optional_column_is_never_read_as_blank(tmp_path):
    with pytest.raises(DataError, match=r"unknown column 'unit_cots'. Did you mean 'unit_cost'"):
        cells(folder(tmp_path, stock="site,unit_cots\nArak,1\n"))


def test_a_misspelt_optional_table_is_never_skipped(tmp_path):
    with pytest.raises(DataError, match=r"'histroy.csv'. Did you mean the file 'history.csv'"):
        cells(folder(tmp_path, stock="site\nArak\n", histroy="x\n1\n"))


def test_notes_are_ignored_with_a_warning(tmp_path):
    folder(tmp_path, stock="site,remarks\nArak,ask\n", todo="x\n")
    with pytest.warns(HedgerowWarning) as caught:
        assert cells(tmp_path) == [{"site": "Arak"}]
    assert [str(warning.message).split(": ")[-1] for warning in caught] == [
        "ignored the file 'todo.csv'.",
        "ignored the column 'remarks'.",
    ]
    assert TableSet(tmp_path, NAMES).files == [tmp_path / "stock.csv"]


def test_the_faults_of_all_tables_come_together(tmp_path):
    folder(tmp_path, stock="site,period,unit_cost\n,1.5,-1\nArak,0,101\n")
    with pytest.raises(DataError) as raised:
        TableSet(tmp_path, NAMES).read(STOCK, Schema("history", []))
    for fault in [
        "row 2, column 'site': it is blank",
        "row 2, column 'period': 1.5 has a fraction",
        "row 3, column 'period': 0 is too small",
        "row 2, column 'unit_cost': -1 is too small",
        "row 3, column 'unit_cost': 101 is too large",
        "the table 'history' is missing. Add the file 'history.csv'",
    ]:
        assert fault in str(raised.value)


def test_two_spellings_of_one_table_are_refused():
    frame = pd.DataFrame({"site": ["Arak"]})
    with pytest.raises(DataError, match="are the same table"):
        cells({"stock": frame, "Stock": frame})


@pytest.mark.parametrize(
    ("cell", "merge", "message"),
    [("=1+1", None, "no saved value"), ("#REF!", None, "error #REF!"), (None, "B2:B3", "merged")],
)
def test_a_cell_that_only_looks_blank_is_refused(tmp_path, cell, merge, message):
    path = workbook(tmp_path, [["site", "period"], ["Arak", 1], ["Qom", cell]], merge=merge)
    with pytest.raises(DataError, match=f"row 3, column 'period': .*{message}"):
        cells(path)


def rewritten(path, old, new):
    saved = path.with_name("saved.xlsx")
    with zipfile.ZipFile(path) as before, zipfile.ZipFile(saved, "w") as after:
        assert any(old in before.read(name) for name in before.namelist())
        for name in before.namelist():
            after.writestr(name, before.read(name).replace(old, new))
    return saved


def test_a_formula_gives_its_saved_value_unless_that_is_a_placeholder(tmp_path):
    typed = workbook(tmp_path, [["site", "unit_cost"], ["Arak", "=1+1"]])
    # openpyxl calculates nothing, so save a value as Excel would, and then as XlsxWriter does.
    assert cells(rewritten(typed, b"</f>", b"</f><v>2</v>")) == [{"site": "Arak", "unit_cost": 2}]
    with pytest.raises(DataError, match="no saved value"):
        cells(rewritten(typed, b"</f>", b"</f><v>0</v>"))


def test_rows_past_a_sheets_declared_size_are_read(tmp_path):
    path = workbook(tmp_path, [["site"], ["Arak"], ["Qom"]])
    assert len(cells(rewritten(path, b'ref="A1:A3"', b'ref="A1:A2"'))) == 2


def test_a_merged_title_and_a_note_beside_the_table_are_passed_over(tmp_path):
    rows = [["Our stock"], ["site", "period"], ["Arak", 1], [None, None, None, "ask Sara"]]
    with pytest.warns(HedgerowWarning) as caught:
        assert cells(workbook(tmp_path, rows, merge="A1:D1")) == [{"site": "Arak", "period": 1}]
    assert "ignored the title 'Our stock'" in str(caught[0].message)


@pytest.mark.parametrize("heading", ["unit cost (USD)", "cost"])
def test_numbers_under_a_longer_or_shorter_name_are_not_taken_for_notes(tmp_path, heading):
    with pytest.raises(DataError, match="Did you mean 'unit_cost'"):
        cells(folder(tmp_path, stock=f"site,{heading}\nArak,1\n"))
    with pytest.warns(HedgerowWarning, match="ignored the column"):
        assert cells(folder(tmp_path, stock=f"site,#{heading}\nArak,1\n")) == [{"site": "Arak"}]


def test_a_damaged_workbook_and_a_lone_csv_are_refused(tmp_path):
    (tmp_path / "book.xlsx").write_text("not a zip")
    with pytest.raises(DataError, match=r"book.xlsx: it cannot be read as a workbook"):
        cells(tmp_path / "book.xlsx")
    with pytest.raises(DataError, match="Give a folder of CSV files"):
        cells(folder(tmp_path, stock="site\n") / "stock.csv")
