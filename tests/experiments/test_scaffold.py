"""What `hedgerow new-plugin` writes can be installed, tested and run, far from this checkout."""

import os
import subprocess
import sys
import tomllib
from importlib.metadata import PackageNotFoundError, version

import pandas as pd
import pytest
from command_line import ROOT, UNTRACKED, contents, hedgerow, install, result_json

from hedgerow.experiments.cli import main
from hedgerow.experiments.scaffold import write_plugin
from hedgerow.framework import OptionError, registry

pytestmark = pytest.mark.slow

NAMES = {
    "uncertainty": "octagon",
    "scalarizer": "rays",
    "measure": "averse",
    "solver": "scipy_milp",
    "problem": "bakery",
    "forecast": "last_cycle",
}


def offline():
    """pip needs no index where the setuptools at hand can build a wheel."""
    try:
        recent = int(version("setuptools").partition(".")[0]) > 70
    except PackageNotFoundError:
        recent = False
    return ["--no-index", "--no-build-isolation"] if recent else []


def python(folder, *words, **environment):
    done = subprocess.run(
        [sys.executable, "-m", *words],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def packages(tmp_path):
    for kind, name in NAMES.items():
        write_plugin(kind, name, tmp_path)
    return tmp_path


def test_every_kind_installs_passes_its_tests_and_runs(packages):
    site, work = packages / "site", packages / "work"
    work.mkdir()
    folders = [f"./{name}" for name in NAMES.values()]
    python(packages, "pip", "install", "--target", site, *offline(), *folders)
    for name in NAMES.values():  # so that only what was installed can be found
        (packages / name / f"hedgerow_{name}.py").unlink()
    assert " passed" in python(packages, "pytest", "-q", *folders, PYTHONPATH=str(site))

    listing = hedgerow(work, "plugins", PYTHONPATH=str(site)).stdout
    assert all(f"{kind}={name}: " in listing for kind, name in NAMES.items())
    assert "uncertainty.margin=0.1" in listing

    farmer = ["+experiment=farmer", "measure=averse", "hydra.sweep.dir=farmer", UNTRACKED]
    assert hedgerow(work, *farmer, PYTHONPATH=str(site)).returncode == 0
    assert 59_950 < result_json(work / "farmer/0")["metrics"]["objective.profit"] < 108_390

    # The problem has no samples to measure or forecast. The manual's tests run the forecast.
    chosen = [f"{k}={name}" for k, name in NAMES.items() if k not in ("measure", "forecast")]
    sweep = ["problem.hours=30,60", "hydra/launcher=joblib", "hydra.sweep.dir=out", UNTRACKED]
    done = hedgerow(work, "-m", *chosen, *sweep, PYTHONPATH=str(site))
    assert done.returncode == 0, done.stderr
    # At 20% more time, 30 hours bake 10 cakes; 60 hours bake 20.
    assert pd.read_csv(work / "out/comparison.csv")["ideal.profit"].tolist() == [1200, 2400]
    assert (work / "out/0/plan/batches.csv").exists()


@pytest.mark.parametrize("launcher", ["joblib", "submitit_local"])
def test_a_local_file_needs_no_package(packages, launcher):
    folder = packages / "octagon"
    farm = ROOT / "experiments/examples/farm"
    words = ["problem=pyomo", f"problem.file='{farm}/plan.py'", "problem.uncertain=[crop_yield]"]
    words += [f"problem.samples='{farm}/history.csv'"]
    words += ["uncertainty._target_=hedgerow_octagon.Octagon"]
    words += ["uncertainty.margin=0,9", f"hydra/launcher={launcher}", "hydra.sweep.dir=out"]
    done = hedgerow(folder, "-m", *words, UNTRACKED)
    assert done.returncode == 0, done.stderr
    table = pd.read_csv(folder / "out/comparison.csv")
    trimmed, whole = table["ideal.cost"]
    assert trimmed < whole and set(table["uncertainty"]) == {"Octagon"}


def test_faulty_packages_are_named_and_the_rest_work(tmp_path):
    half = "from hedgerow.framework import UncertaintySet\nclass Half(UncertaintySet): ..."
    install(tmp_path, "halved", half, "[hedgerow.uncertainty]\nhalf = halved:Half")
    install(tmp_path, "broken", "import absent", "[hedgerow.uncertainty]\nlost = broken:Lost")
    install(tmp_path, "rival", "", "[hedgerow.solver]\nhighs = rival:Highs")
    drug = ["problem=pyomo", f"problem.file='{ROOT}/experiments/examples/drug.py'", UNTRACKED]

    def run(*words):
        done = hedgerow(tmp_path, *words, PYTHONPATH=str(tmp_path))
        assert "Traceback" not in done.stderr
        return done.returncode, " ".join((done.stdout + done.stderr).split())

    status, listing = run("plugins")
    assert status == 0 and "'half' from halved 1.0 lacks a method. Define: region" in listing
    assert "'highs' from rival 1.0 is left out" in listing
    status, message = run(*drug, "uncertainty=lost")
    assert status == 1 and "'lost' from broken 1.0 failed to import" in message
    assert run(*drug, "uncertainty=box", "hydra.run.dir=out")[0] == 0
    assert result_json(tmp_path / "out")["status"] == "optimal"


def test_the_guide_shows_what_is_written(packages):
    guide = (ROOT / "docs/guides/plugins.md").read_text(encoding="utf-8")
    for name in NAMES.values():
        assert (packages / name / f"hedgerow_{name}.py").read_text(encoding="utf-8") in guide
    assert len((packages / "octagon/hedgerow_octagon.py").read_bytes().splitlines()) <= 30


@pytest.mark.parametrize("kind", registry.KINDS)
def test_the_suggested_command_composes(kind, tmp_path, monkeypatch, capsys):
    trial = write_plugin(kind, "mine", tmp_path).splitlines()[-1].split()[1:]
    install(
        tmp_path,
        "hedgerow_mine",
        (tmp_path / "mine/hedgerow_mine.py").read_text(encoding="utf-8"),
        f"[hedgerow.{kind}]\nmine = hedgerow_mine:Mine",
    )
    monkeypatch.syspath_prepend(tmp_path)
    registry._installed.cache_clear()
    try:
        assert main([*trial, "--cfg", "job"]) == 0
    finally:
        registry._installed.cache_clear()
        sys.modules.pop("hedgerow_mine", None)
    assert f"{kind}:\n  _target_: mine\n" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "title"), [("my-set2", "MySet2"), ("region", "RegionPlugin"), ("none", "NonePlugin")]
)
def test_any_accepted_name_gives_a_class_that_loads(tmp_path, name, title):
    write_plugin("uncertainty", name, tmp_path)
    project = tomllib.loads((tmp_path / name / "pyproject.toml").read_text())["project"]
    module, _, found = project["entry-points"]["hedgerow.uncertainty"][name].partition(":")
    names = {"__name__": "builtins"}
    exec((tmp_path / name / f"{module}.py").read_bytes(), names)
    assert found == title and registry.check("uncertainty", names[title], name)


@pytest.mark.parametrize(
    ("kind", "name", "message"),
    [
        ("set", "mine", "Choose one of: problem, uncertainty"),
        ("uncertainty", "box", "taken by hedgerow"),
        ("solver", "null", "as a value"),
        *(("solver", name, "lower-case") for name in ("", "2x", "../up", "a b", "A", "a_", "a\n")),
    ],
)
def test_a_bad_name_is_refused_and_nothing_is_written(tmp_path, kind, name, message):
    with pytest.raises(OptionError, match=message):
        write_plugin(kind, name, tmp_path)
    assert not list(tmp_path.iterdir())


def test_nothing_is_overwritten(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["new-plugin", "solver", "mine"]) == 0
    before = contents(tmp_path)
    assert main(["new-plugin", "problem", "mine"]) == 1
    assert "exists already" in capsys.readouterr().err and contents(tmp_path) == before
