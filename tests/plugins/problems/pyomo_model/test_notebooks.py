"""A notebook as the model's file, and `problem.params` on the command line."""

import json
from pathlib import Path

import pandas as pd
import pytest
from command_line import UNTRACKED

from hedgerow.experiments.cli import main
from hedgerow.framework import HedgerowError, HedgerowWarning, ModelFile, Result

SETUP = "%matplotlib inline\n!pip list \\\n  --outdated\nimport pyomo.environ as pyo\npyo.Var?"
DATA = '''%%time
need = {("New York", 1): 4, ("b", 2): (17
    % 5)}
for _ in range(2):
    !echo it's
files = !ls
text = """
%kept
"""
%time margin = len(text.split()[0]) - 4
display(need)'''
MODEL = """model = pyo.ConcreteModel()
model.x = pyo.Var()
model.enough = pyo.Constraint(expr=model.x >= margin * sum(need.values()))
model.cost = pyo.Objective(expr=model.x)"""
RUN = ("problem=pyomo", "problem.file=plan.ipynb", "uncertainty=box", UNTRACKED)
UNCERTAIN = ("problem.uncertain=[need]", "problem.deviation=0.5")
SWEEP = (*RUN, *UNCERTAIN, "-m", "hydra/launcher=basic", "hydra.sweep.dir=all")


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(*texts, printed=""):
    outputs = [{"output_type": "stream", "name": "stdout", "text": printed}]
    cells = [{"cell_type": "markdown", "metadata": {}, "source": "# A plan"}]
    cells += [
        {"cell_type": "code", "metadata": {}, "source": text.splitlines(True), "outputs": outputs}
        for text in texts
    ]
    Path("plan.ipynb").write_text(json.dumps({"nbformat": 4, "cells": cells}, indent=1))


def cost(folder):
    return Result.open(folder).points[0].objectives["cost"]


def test_magics_and_shell_lines_are_passed_over():
    write(SETUP, "%%bash\nexit 1", DATA, "", MODEL)
    assert main([*RUN, *UNCERTAIN, "hydra.run.dir=out"]) == 0
    assert cost("out") == pytest.approx(1.5 * (4 + 2))


def test_a_magic_that_may_change_the_data_is_noted():
    write(SETUP, DATA, "%run more.py", MODEL)
    with pytest.warns(HedgerowWarning, match="cell 4, line 1: %run is passed over"):
        ModelFile("plan.ipynb").problem()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("!ls\n\nneed['c']", "plan.ipynb, cell 4, line 3: KeyError"),
        ("a = 1\nb = = 2", "plan.ipynb, cell 4, line 2: SyntaxError"),
        ("a = 1\nb = (2,", "plan.ipynb, cell 4, line 2: SyntaxError"),
    ],
)
def test_errors_name_the_cell_and_the_line(text, message):
    write(SETUP, DATA, text, MODEL)
    with pytest.raises(HedgerowError, match=message):
        ModelFile("plan.ipynb").problem()


@pytest.mark.parametrize("text", ["", "[]", '{"cells": [1]}', '{"worksheets": []}'])
def test_a_file_that_is_no_notebook_is_refused(text):
    Path("plan.ipynb").write_text(text)
    with pytest.raises(HedgerowError, match="not a Jupyter notebook"):
        ModelFile("plan.ipynb")


@pytest.mark.slow
def test_params_are_swept_and_only_new_code_is_solved_again():
    def sweep():
        assert (
            main([*SWEEP, "problem.params.need[New York,1]=8,18", "problem.params.margin=2"]) == 0
        )
        return Path("all/0/result.json").stat().st_mtime_ns

    write(SETUP, DATA, MODEL)
    solved = sweep()
    assert [cost("all/0"), cost("all/1")] == pytest.approx([30, 60])
    assert pd.read_csv("all/comparison.csv")["problem.params.need[New York,1]"].tolist() == [8, 18]
    write(SETUP, DATA, MODEL, printed="other output")
    assert sweep() == solved
    write(SETUP, DATA.replace("17", "18"), MODEL)
    sweep()
    assert cost("all/0") == pytest.approx(33)


@pytest.mark.slow
def test_a_saved_config_keeps_its_params():
    write(SETUP, DATA, MODEL)
    given = ("problem.params.need.b.2=6", "problem.params.need[New York]=2", "hydra.run.dir=out")
    assert main([*RUN, *UNCERTAIN, *given]) == 0
    assert main(["--config-path", "out", "problem.params.margin=2", "hydra.run.dir=again"]) == 0
    assert [cost("out"), cost("again")] == pytest.approx([12, 24])
