"""`hedgerow template` writes the Iran case in two forms, and overwrites nothing."""

import os
import shlex

import openpyxl
import pytest

from hedgerow.experiments.cli import main
from hedgerow.experiments.template import write_template
from hedgerow.framework import HedgerowWarning, TableSet
from hedgerow.plugins.problems.vaccine import iran, schema

VACCINES = ["Sputnik V", "Sinopharm", "AstraZeneca"]
SCHEMAS = [
    *schema.NETWORK,
    *(schema.samples_schema(name, VACCINES, VACCINES) for name in schema.TABLE_NAMES[-2:]),
]


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    folder = tmp_path_factory.mktemp("template") / "my network (1)"
    return folder, write_template(folder)


def contents(source):
    tables = TableSet(source, schema.TABLE_NAMES).read(*SCHEMAS)
    return [[row.cells for row in table] for table in tables]


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_both_forms_are_the_iran_case(template):
    folder, _ = template
    assert contents(folder) == contents(folder / "network.xlsx") == contents(iran.TABLES)


def test_the_commands_that_it_prints_name_the_files(template, capsys):
    folder, text = template
    commands = [shlex.split(line) for line in text.splitlines() if line.startswith("  hedgerow")]
    assert len(commands) == 2
    for command in commands:
        assert main([*command[1:], "--cfg", "job"]) == 0
        assert folder.name in " ".join(capsys.readouterr().out.split())


def test_every_column_is_explained_and_the_samples_are_called_synthetic(template):
    folder, _ = template
    guide = openpyxl.load_workbook(folder / "network.xlsx", read_only=True)["guide"]
    for text in (str(list(guide.values)), (folder / "README.md").read_text(encoding="utf-8")):
        assert "synthetic" in text
        assert all(column.help in text for each in SCHEMAS for column in each.columns)


def test_solving_the_folder_after_editing_the_workbook_gets_a_note(tmp_path):
    (tmp_path / "sites.csv").touch()
    os.utime(tmp_path / "sites.csv", (0, 0))
    (tmp_path / "network.xlsx").touch()
    with pytest.warns(HedgerowWarning, match=r"not network\.xlsx, which is newer"):
        TableSet(tmp_path, schema.TABLE_NAMES)


def test_a_users_file_is_never_overwritten(tmp_path, capsys):
    (mine := tmp_path / "Demand.csv").write_text("mine")
    assert main(["template", str(tmp_path)]) == main(["template", str(mine)]) == 1
    assert "already has Demand.csv" in capsys.readouterr().err
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]
