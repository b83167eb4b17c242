import io
import math

import openpyxl
import pandas as pd

from hedgerow.framework.result import files


def sheets(tables):
    book = openpyxl.load_workbook(io.BytesIO(files.workbook_bytes(tables)))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n"}
    return {sheet.title: [list(row) for row in sheet.values] for sheet in book}


def test_text_stays_text_and_numbers_stay_numbers():
    table = pd.DataFrame({"=A1": ["=1+1", "#N/A", "a\x00b"], "doses": [-1.5, math.nan, math.inf]})
    assert sheets({"a/b: [c]": table}) == {
        "a_b_ _c_": [["=A1", "doses"], ["=1+1", -1.5], ["#N/A", None], ["a\ufffdb", "inf"]]
    }


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(monkeypatch):
    monkeypatch.setattr(files, "_SHEET_ROWS", 2)
    found = sheets({"flows": pd.DataFrame({"n": [1, 2, 3]}), "none": pd.DataFrame({"n": []})})
    assert found == {"flows": [["n"], [1], [2]], "flows1": [["n"], [3]], "none": [["n"]]}


def test_text_guarded_for_a_csv_file_is_read_back():
    names = ["=1+1", "-x", "'quoted", "plain", ""]
    assert [files.from_text(files.as_text(name)) for name in names] == names
