"""Random tables, saved in random dialects, are read back as the same values.

The writer here shares no code with the reader.
"""

import csv
import io
import random
import re
from decimal import Decimal

import openpyxl
import pytest

from hedgerow.framework import Column, DataError, ReadOptions, Schema, read_table

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")

SCHEMA = Schema(
    "stock",
    [
        Column("site", kind=str, required=True),
        Column("period", kind=int),
        Column("unit_cost"),
        Column("doses"),
        Column("share"),
    ],
)
NAMES = ["NA", "001", "1,5", "null", 'the "old" one', "a;b", "x\ty", "two\nlines", "Arak 2"]
SCRIPTS = {"cp1252": ["Zürich"], "cp1256": ["تهران"], "cp1251": ["Казань"]}
UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
DATES = ["2024-01-31", "31/01/2024", "31.01.2024", "Jan 31, 2024", "45322"]
PERSIAN = str.maketrans("0123456789%", "۰۱۲۳۴۵۶۷۸۹٪")


class Dialect:
    def __init__(self, rng):
        self.rng = rng
        self.sheet = rng.random() < 0.1
        self.encoding = "utf-8" if self.sheet else rng.choice([*UNICODE, *SCRIPTS])
        self.delimiter = rng.choice(",;\t")
        self.persian = self.encoding in UNICODE and rng.random() < 0.2
        self.decimal = rng.choice(["point", "comma"])
        self.mark, other = ".," if self.decimal == "point" else ",."
        self.separator = rng.choice(["", other, other, " ", "\xa0", "'"])
        if self.persian and rng.random() < 0.5:
            self.mark, self.separator = "٫", "٬"
        self.percent = rng.random() < 0.5

    def number(self, value, column):
        if self.sheet and self.rng.random() < 0.5:
            return float(value)
        percent = self.percent and column == "share"
        text = f"{value.scaleb(2):,f}%" if percent else f"{value:,f}"
        text = text.translate({ord(","): self.separator, ord("."): self.mark})
        return text.translate(PERSIAN) if self.persian else text

    def rows(self, records):
        rng = self.rng
        columns = [column.name for column in SCHEMA.columns]
        columns += rng.sample(["date", "remarks", ""], rng.randrange(4))
        rng.shuffle(columns)
        spell = rng.choice([str, str.upper, lambda name: f" {name.replace('_', ' ').title()} "])
        rows = [[spell(name) for name in columns]]
        for index, record in enumerate(records):
            cells = {"date": rng.choice(DATES), "remarks": "about 1.5, or 2", "": str(index)}
            for column, value in record.items():
                cells[column] = value if column == "site" else self.number(value, column)
            rows.append([cells.get(column) for column in columns])
            rows += [[None] * len(columns)] * (rng.random() < 0.1)
        titles = [["Stock; by site, 2024"], ["Exported", "2024-01-31"], []]
        margin = [None] * rng.randrange(3)
        return [margin + row for row in rng.sample(titles, rng.randrange(4)) + rows]

    def save(self, records, path):
        if self.sheet:
            book = openpyxl.Workbook()
            for row in self.rows(records):
                book.active.append(row)
            return book.save(path)
        ending = self.rng.choice(["\n", "\r\n", "\r"])
        quoting = self.rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        lines = []
        for row in self.rows(records):
            line = io.StringIO()
            csv.writer(line, delimiter=self.delimiter, quoting=quoting).writerow(row)
            lines.append(line.getvalue().removesuffix("\r\n") if any(row) or row[1:] else "")
        return path.write_bytes(ending.join(lines).encode(self.encoding))


def random_records(rng, encoding):
    names = NAMES + SCRIPTS.get(encoding, ["Zürich", "تهران", "北京"])
    # Three places and a few thousands are the forms that can be mistaken for each other.
    places = rng.choice([[0], [3], [0, 3], [0, 1, 2, 3, 4]])
    records = []
    for _ in range(rng.randint(1, 6)):
        numbers = {
            "period": Decimal(rng.randint(1, 12)),
            "unit_cost": Decimal(rng.randint(-9_999, 99_999)).scaleb(-rng.choice(places)),
            "doses": Decimal(rng.randint(0, 10 ** rng.randint(2, 7))),
            "share": Decimal(rng.randint(0, 1000)).scaleb(-3),
        }
        kept = {column: value for column, value in numbers.items() if rng.random() < 0.7}
        records.append({"site": rng.choice(names)} | kept)
    return records


def cases(path, seed):
    for number in range(100):
        rng = random.Random(f"{seed}.{number}")
        dialect = Dialect(rng)
        records = random_records(rng, dialect.encoding)
        dialect.save(records, path)
        yield dialect, [{k: v if k == "site" else float(v) for k, v in r.items()} for r in records]


def read(path, **options):
    return [row.cells for row in read_table(path, SCHEMA, ReadOptions(**options))]


@pytest.mark.parametrize("seed", range(4))
def test_with_its_options_every_file_is_read_back(tmp_path, seed):
    for dialect, expected in cases(path := tmp_path / "stock", seed):
        assert read(path, decimal=dialect.decimal, encoding=dialect.encoding) == expected


@pytest.mark.parametrize("seed", range(4))
def test_without_decimal_a_file_is_read_back_or_refused_for_doubt(tmp_path, seed):
    refused = 0
    for dialect, expected in cases(path := tmp_path / "stock", seed):
        try:
            found = read(path, encoding=dialect.encoding)
        except DataError as error:
            assert re.search("decimal=point.*decimal=comma", str(error))
            refused += 1
            continue
        # Commas between cells and none in a number: that is an ordinary file, with decimal points.
        looks_ordinary = (dialect.delimiter, dialect.separator) == (",", ".") and not dialect.sheet
        assert found == expected or (looks_ordinary and found == read(path, decimal="point"))
    assert 0 < refused < 20
