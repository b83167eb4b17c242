"""A number is read as it was meant, or refused with the option that settles it."""

import openpyxl
import pytest

from hedgerow.framework import DataError, HedgerowWarning, ReadOptions, read_samples


@pytest.fixture
def read(tmp_path):
    """Reads column x of rows whose cells are parted by |, saved with a delimiter or as a sheet."""

    def read(rows, saved, decimal=None):
        rows = [row.split("|") for row in rows]
        header = ["x", "y"][: len(rows[0])]
        path = tmp_path / "table"
        if saved == "sheet":
            book = openpyxl.Workbook()
            for row in [header, *rows]:
                book.active.append(row)
            book.save(path)
        else:
            lines = (saved.join(f'"{cell}"' for cell in row) for row in [header, *rows])
            path.write_text("\n".join(lines), encoding="utf-8")
        columns = {name: [] for name in header}
        return read_samples(path, columns, ReadOptions(decimal=decimal))["x"].tolist()

    return read


@pytest.mark.parametrize("saved", [",", ";", "sheet"])
@pytest.mark.filterwarnings("error")
def test_numbers_with_one_meaning(read, saved):
    meanings = {
        "0,683": 0.683,
        "1234,567": 1234.567,
        "1,234.5": 1234.5,
        "1.234,5": 1234.5,
        "1,234,567": 1234567,
        "1.234.567": 1234567,
        "12,34,567": 1234567,
        "1\u202f234,567": 1234.567,
        "1'234": 1234,
        "1,234E-05": 1.234e-5,
        "7%": 0.07,
        "68,5 %": 0.685,
        "٪۶۸": 0.68,
        "۱٫۲۳۴": 1.234,
        "۱٬۲۳۴": 1234,
        "٠.٥": 0.5,
        "２．５": 2.5,
        "\u200e−3": -3,
    }
    assert read([f"{text}|0" for text in meanings], saved) == list(meanings.values())


@pytest.mark.parametrize(
    ("rows", "saved", "expected"),
    [
        (["1.234|1"], ",", 1.234),
        (["1.234"], ",", 1.234),
        (["1.234|0.5"], ";", 1.234),
        (["1,234|0,5"], ";", 1.234),
        (["1,234|1,234,567"], ",", 1234),
        (["1.234|1.234,5"], ",", 1234),
    ],
)
@pytest.mark.filterwarnings("error")
def test_the_other_numbers_settle_a_doubtful_one(read, rows, saved, expected):
    assert read(rows, saved) == [expected]


def test_a_separator_that_is_only_inferred_gets_a_note(read):
    with pytest.warns(HedgerowWarning, match="read '1.234' as 1234, because '0,5' has a decimal"):
        assert read(["1.234|0,5"], ";") == [1234]


@pytest.mark.parametrize(
    ("rows", "saved"),
    [
        (["1,234|1"], ","),
        (["1,234"], ","),
        (["1,234|1"], ";"),
        (["1.234|1"], ";"),
        (["1.234|1"], "\t"),
        (["1.234|1"], "sheet"),
        (["1,234|1", "6.57|1"], ","),  # it may be a decimal comma, typed by habit
        (["1,234|0.5", "80090|1"], ","),
        (["1.234|0,5"], ","),
        (["1,234|0.5", "2|0,5"], ";"),
    ],
)
def test_a_number_with_two_meanings_is_refused(read, rows, saved):
    with pytest.raises(DataError, match=r"row 2, column 'x'.*decimal=point.*decimal=comma"):
        read(rows, saved)


def test_the_option_settles_it_and_is_held_to(read):
    assert read(["1,234|1"], ";", "point") == read(["1.234|1"], ",", "comma") == [1234]
    assert read(["1,234|1"], ";", "comma") == read(["1.234|1"], ";", "point") == [1.234]
    assert read(["1.234|0.5"], ",", "comma") == [1.234]  # an ordinary file beside the others
    with pytest.raises(DataError, match=r"'73,87' does not fit problem\.decimal=point"):
        read(["110,356|1", "73,87|1"], ",", "point")


@pytest.mark.parametrize("text", ["1,23,4", "1.234.5", "1,234.567,8", "12 34", "%5%", "(5)", "$5"])
def test_what_is_no_number_under_either_mark_is_refused(read, text):
    with pytest.raises(DataError, match="is not a number"):
        read([f"{text}|1"], ",")
