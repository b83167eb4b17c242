"""`hedgerow template`: tables to start from. The Iran case, or blank samples for a model."""

import csv
import io
import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from hedgerow.framework import OptionError, Schema, TableSet, write_atomically
from hedgerow.framework.io.pyomo.compile import ModelReader
from hedgerow.plugins.problems.vaccine import iran
from hedgerow.plugins.problems.vaccine import schema as tables

from .formatting import count
from .inspection import model_source, override
from .run_folder import writing

_WORKBOOK = "network.xlsx"
_WIDEST_SHEET = 16_384
_ADVICE = (
    "These are the tables of the Iran case. Replace their rows with your own.",
    "Amounts are in doses and rates are per dose. The units of money and emissions are yours to "
    "choose: here they are US dollars and kg CO2e.",
    "A blank value is 0 unless its column says otherwise. A column that is not required may be "
    "left out.",
    "Where rows overlap, each cell is taken from the row that names the most, so a general row "
    "can carry the figures and a short one the exception.",
    f"The tables {tables.SAMPLES} and {tables.TEST_SAMPLES} are optional. The first sizes the "
    "protection, and the second only judges the plan. Replace or remove both.",
    *iran.notes(synthetic=["samples", "test samples"]),
)

Rows = list[list[object]]


def write_template(folder: Path) -> str:
    """Write the files, unless one of them exists, and say what to do next."""
    schemas, rows = _iran_case()
    # The workbook comes first, since reading the folder remarks on one that is newer.
    names = [_WORKBOOK, "README.md", *(f"{schema.name}.csv" for schema in schemas)]
    with writing(folder):
        if folder.exists() and not folder.is_dir():
            raise OptionError(f"{folder} is a file. Give a new or empty folder.")
        present = {file.name.lower(): file.name for file in folder.glob("*")}
        if taken := [present[name.lower()] for name in names if name.lower() in present]:
            raise OptionError(
                f"{folder} already has {', '.join(taken)}, so nothing was written. "
                "Give a new or empty folder."
            )
        contents = [_workbook(schemas, rows), _readme(schemas), *map(_csv, rows.values())]
        for name, content in zip(names, contents, strict=True):
            write_atomically(folder / name, content)

    def command(path: Path) -> str:
        return "hedgerow " + shlex.quote(override("problem.data", str(path)))

    return (
        f"Wrote the Iran case to {folder}, in two forms. Edit either one, and solve it:\n\n"
        f"  {command(folder / _WORKBOOK)}\n      the workbook, whose first sheet explains each "
        f"column\n  {command(folder)}\n      the CSV files, which README.md explains"
    )


def write_samples_template(path: Path, overrides: Sequence[str]) -> str:
    """Write a header with a column for each uncertain entry that the model uses."""
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise OptionError(
            f"{path} is to hold a table of samples. Give a name that ends in .csv or .xlsx, as in: "
            "hedgerow template samples.csv problem.file=plan.py 'problem.uncertain=[demand]'"
        )
    if path.exists():
        raise OptionError(f"{path} exists, so nothing was written. Give a new name.")
    problem = replace(model_source(overrides).build(), samples=path, deviation=None)
    parameters = ModelReader(problem).model.parameters
    needed = zip(parameters.names, parameters.deviation, strict=True)
    if not (header := [name for name, deviation in needed if deviation != 0]):
        raise OptionError(
            "Nothing that the model uses is uncertain, so the table would have no columns. Name "
            "the data, as in 'problem.uncertain=[demand]'. `hedgerow inspect FILE` lists it."
        )
    content = _csv([[*header]]) if path.suffix.lower() == ".csv" else _sheet(header, path)
    with writing(path):
        write_atomically(path, content)
    words = ["hedgerow", "problem=pyomo", *(word for word in overrides if word != "problem=pyomo")]
    return (
        f"Wrote {path}, with {count(len(header), 'column')}. Add a row for each observation, and "
        f"solve:\n\n  {shlex.join([*words, override('problem.samples', str(path))])}"
    )


def _sheet(header: list[str], path: Path) -> bytes:
    from openpyxl import Workbook

    if len(header) > _WIDEST_SHEET:
        raise OptionError(f"{path}: a sheet cannot hold {len(header):,} columns. Give a .csv file.")
    book, stream = Workbook(), io.BytesIO()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = "samples", "A2"
    sheet.append(header)
    book.save(stream)
    return stream.getvalue()


def _iran_case() -> tuple[list[Schema], dict[str, Rows]]:
    """Each table's header and rows, with the columns that the case leaves out added as blanks."""
    source = TableSet(iran.TABLES, tables.TABLE_NAMES)
    (vaccines,) = source.read(tables.VACCINES)
    uncertain = [row.cells["vaccine"] for row in vaccines if "deviation" in row.cells]
    samples = (tables.SAMPLES, tables.TEST_SAMPLES)
    schemas = [*tables.NETWORK, *(tables.samples_schema(n, uncertain, uncertain) for n in samples)]
    rows: dict[str, Rows] = {}
    for schema, table in zip(schemas, source.read(*schemas), strict=True):
        header = [column.name for column in schema.columns]
        rows[schema.name] = [[*header], *([*map(row.cells.get, header)] for row in table)]
    return schemas, rows


def _csv(rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [f"{cell:.15g}" if isinstance(cell, float) else cell for cell in row] for row in rows
    )
    return text.getvalue().encode()


def _explained(schema: Schema) -> Iterator[tuple[str, str]]:
    for column in schema.columns:
        yield column.name, "Required. " * column.required + column.help


def _readme(schemas: list[Schema]) -> bytes:
    parts = ["# A vaccine network", *_ADVICE]
    for schema in schemas:
        lines = [f"| `{name}` | {meaning} |" for name, meaning in _explained(schema)]
        table = "\n".join(["| column | meaning |", "| --- | --- |", *lines])
        parts += [f"## {schema.name}.csv", f"A row: {schema.help}", table]
    return ("\n\n".join(parts) + "\n").encode()


def _workbook(schemas: list[Schema], rows: Mapping[str, Rows]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.comments import Comment
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, bold = Workbook(), Font(bold=True)
    guide = book.worksheets[0]
    guide.title = "guide"
    guide.column_dimensions["A"].width = 24
    for line in _ADVICE:
        guide.append([line])
    for schema in schemas:
        guide.append([])
        guide.append([schema.name, f"A row: {schema.help}"])
        for cell in guide[guide.max_row]:
            cell.font = bold

        sheet = book.create_sheet(schema.name)
        sheet.freeze_panes = "A2"
        for row in rows[schema.name]:
            sheet.append(row)
        for number, (name, meaning) in enumerate(_explained(schema), start=1):
            guide.append([name, meaning])
            heading = sheet.cell(1, number)
            heading.font, heading.comment = bold, Comment(meaning, "Hedgerow", 120, 320)
            longest = max(len(str(row[number - 1])) for row in rows[schema.name])
            sheet.column_dimensions[get_column_letter(number)].width = longest + 3

    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
