"""What ten times the usual rows cost to read. The usual is the size of the Iran case.

The tables are synthetic. Time is the least CPU time of three readings. Memory is the peak that
tracemalloc sees in one more.
"""

import tempfile
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import pandas as pd

from hedgerow.framework import Faults, TableSet, read_samples
from hedgerow.plugins.problems.vaccine import draw_accessibility, generate_network
from hedgerow.plugins.problems.vaccine.reading import read_network
from hedgerow.plugins.problems.vaccine.schema import TABLE_NAMES

from .common import cpu_seconds, growth, peak_bytes, print_markdown, selected

CLINICS, SAMPLES, FACTOR = 31, 5000, 10
_CASES = ("network csv", "network workbook", "samples csv", "samples workbook")


def main(parts: list[str]) -> int:
    rows = []
    for case in selected(_CASES, parts):
        usual, large = (_measure(*case.split(), factor=factor) for factor in (1, FACTOR))
        rows.append([case, *growth(("{:,}", "{:.3f}", "{:.1f}"), usual, large)])
    print_markdown(["input", "rows", "CPU seconds", "peak MiB"], rows)
    return 0


def _measure(what: str, form: str, *, factor: int) -> tuple[int, float, float]:
    with tempfile.TemporaryDirectory() as folder:
        read: Callable[[], object]
        if what == "network":
            tables = generate_network(seed=0, clinics=CLINICS * factor, periods=12)
            read = partial(_read_network, _save(tables, form, Path(folder)))
        else:
            tables = {"samples": draw_accessibility(SAMPLES * factor, seed=0).round(4)}
            path = _save(tables, form, Path(folder))
            path = path / "samples.csv" if path.is_dir() else path
            read = partial(read_samples, path, dict.fromkeys(tables["samples"], ()))
        seconds = min(cpu_seconds(read) for _ in range(3))
        return sum(map(len, tables.values())), seconds, peak_bytes(read) / 2**20


def _save(tables: Mapping[str, pd.DataFrame], form: str, folder: Path) -> Path:
    if form == "csv":
        for name, table in tables.items():
            table.to_csv(folder / f"{name}.csv", index=False)
        return folder
    with pd.ExcelWriter(folder / "book.xlsx") as book:
        for name, table in tables.items():
            table.to_excel(book, sheet_name=name, index=False)
    return folder / "book.xlsx"


def _read_network(source: Path) -> None:
    faults = Faults()
    read_network(TableSet(source, TABLE_NAMES), faults)
    faults.check()
