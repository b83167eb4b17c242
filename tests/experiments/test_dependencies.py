"""A sweep keeps a result only while all the code and the files behind it are unchanged."""

import importlib
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest
from command_line import ROOT, UNTRACKED, hedgerow, install

from hedgerow.experiments import dependencies, execute
from hedgerow.experiments.cli import main

pytestmark = pytest.mark.slow

SHOP = """\
import functools, importlib, pathlib, runpy
import pyomo.environ as pyo
from hedgerow.framework import Problem, ProblemSource
{top}

def price():
    {body}

class Shop(ProblemSource):
    def build(self):
        model = pyo.ConcreteModel()
        model.need = pyo.Param(initialize=10, mutable=True)
        model.x = pyo.Var()
        model.enough = pyo.Constraint(expr=model.x >= model.need)
        model.cost = pyo.Objective(expr=price() * model.x)
        return Problem(model, [model.need], {data})
"""
SWEEP = ["-m", "problem._target_=own_shop.Shop", "uncertainty=box", "uncertainty.scale=1,2"]
SWEEP += ["hydra.sweep.dir=out", UNTRACKED]
SLOW = pytest.mark.slow
READ = 'float(pathlib.Path("price.txt").read_text())'


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(execute, "add_report", lambda *_: None)  # which takes most of the time
    monkeypatch.setattr("hedgerow.experiments.sweep.run.add_report", lambda *_: None)
    monkeypatch.setattr("hedgerow.experiments.sweep.tables.try_report", lambda _: "No report.")
    write_prices(2)
    yield
    forget_modules()


def forget_modules():
    for name in [name for name in sys.modules if name.startswith("own_")]:
        del sys.modules[name]
    importlib.invalidate_caches()


def write_prices(price, folder="."):
    Path(folder, "own_prices.py").write_text(f"PRICE = {price}\n")
    Path(folder, "price.txt").write_text(str(price))


def write_shop(top="", body="return 2", data="deviation=0.5"):
    Path("own_shop.py").write_text(SHOP.format(top=top, body=body, data=data))


def costs():
    return list(pd.read_csv("out/comparison.csv")["objective.cost"])


@pytest.fixture
def swept(capsys):
    """Run the sweep as a new process would. It gives whether results were kept, and the costs."""

    def run():
        forget_modules()
        assert main([*SWEEP, "hydra/launcher=basic"]) == 0
        return "Kept from" in capsys.readouterr().out, costs()

    return run


@pytest.mark.parametrize(
    ("top", "body"),
    [
        ("import own_prices", "return own_prices.PRICE"),
        ("", 'return importlib.import_module("own_prices").PRICE'),
        pytest.param("", 'return runpy.run_path("own_prices.py")["PRICE"]', marks=SLOW),
        pytest.param('exec(pathlib.Path("own_prices.py").read_text())', "return PRICE", marks=SLOW),
        (f"PRICE = {READ}", "return PRICE"),
        ("@functools.cache", f"return {READ}"),
    ],
    ids=["imported", "lazily", "run", "executed", "read on import", "read once"],
)
def test_a_changed_price_is_solved_again(swept, top, body):
    write_shop(top, body)
    assert swept() == (False, [30, 40])
    write_prices(2)
    Path("own_unused.py").write_text("PRICE = 3")
    assert swept() == (True, [30, 40])
    write_prices(4)
    assert swept() == (False, [60, 80])


def test_samples_that_a_plugin_does_not_declare_count(swept):
    write_shop(data='samples="needs.csv"')
    Path("needs.csv").write_text("need\n5\n10\n15\n")
    assert swept() == (False, [30, 40])
    Path("needs.csv").write_text("need\n10\n20\n30\n")
    assert swept() == (False, [60, 80])


def test_an_edit_during_the_sweep_is_not_taken_for_what_ran(swept):
    edit = 'pathlib.Path("own_prices.py").write_text("PRICE = 4")'
    write_shop("import own_prices", f"{edit}; return own_prices.PRICE")
    assert swept() == (False, [30, 40])
    assert swept() == (False, [60, 80])


def test_a_module_that_comes_from_another_place_counts(swept, tmp_path):
    write_shop(body="import own_prices; return own_prices.PRICE")
    assert swept() == (False, [30, 40])
    Path("other").mkdir()
    write_prices(4, "other")
    sys.path.insert(0, str(tmp_path / "other"))
    assert swept() == (False, [60, 80])


def test_a_library_that_is_installed_again_counts(swept, tmp_path):
    site = tmp_path / "site-packages"
    (site / "own_prices-1.dist-info").mkdir(parents=True)
    sys.path.insert(0, str(site))
    write_shop("import own_prices", "return own_prices.PRICE")
    for price, expected in ((2, (False, [30, 40])), (2, (True, [30, 40])), (4, (False, [60, 80]))):
        write_prices(price, site)
        (site / "own_prices-1.dist-info/RECORD").write_text(f"own_prices.py,sha256={price},10\n")
        dependencies._installed.cache_clear()
        assert swept() == expected
    sys.path.remove(str(site))
    dependencies._installed.cache_clear()


def test_any_change_to_hedgerow_counts(swept, tmp_path, monkeypatch):
    copy = shutil.copytree(ROOT / "plugins" / "solvers", tmp_path / "copy")
    write_shop()
    with monkeypatch.context() as patched:
        patched.setattr(dependencies, "_own_folders", lambda: [copy])
        before = dependencies.own_digest.__wrapped__()
        with (copy / "__init__.py").open("a") as file:
            file.write("\n")
        after = dependencies.own_digest.__wrapped__()
    for own, kept in ((before, False), (before, True), (after, False)):
        monkeypatch.setattr(dependencies, "own_digest", lambda own=own: own)
        assert swept() == (kept, [30, 40])


@pytest.mark.slow
def test_an_editable_set_plugin_counts_in_parallel_jobs(tmp_path):
    source = """\
from dataclasses import dataclass
from hedgerow.plugins.uncertainty import Box

@dataclass(kw_only=True)
class Wide(Box):
    def __post_init__(self):
        super().__post_init__()
        self.scale = {}
"""
    (checkout := tmp_path / "checkout").mkdir()
    install(checkout, "own_set", "", "[hedgerow.uncertainty]\nwide = own_set:Wide\n")
    write_shop()
    words = [*SWEEP, "uncertainty=wide", "hydra.launcher.n_jobs=2"]
    for scale, kept, cost in (("1", False, 30), ("1", True, 30), ("2.0", False, 40)):
        (checkout / "own_set.py").write_text(source.format(scale))
        done = hedgerow(tmp_path, *words, PYTHONPATH=str(checkout))
        assert done.returncode == 0, done.stderr
        assert ("Kept from an earlier run: 2" in done.stdout, costs()) == (kept, [cost, cost])
