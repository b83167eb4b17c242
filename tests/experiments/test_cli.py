import subprocess
import sys

import pytest
from command_line import CHEAPEST, SMALL, UNTRACKED, contents, hedgerow, install, result_json
from toy_problem import TOY

from hedgerow.experiments.cli import main


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def imports_of(*words):
    script = (
        "import sys\nfrom hedgerow.experiments.cli import main\n"
        "try: main(sys.argv[1:])\nfinally: print(*sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script, *words], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines()[-1].split())


@pytest.mark.slow
def test_commands_import_only_what_they_need():
    assert not imports_of("--help") & {"numpy", "pandas", "pyomo", "hydra", "mlflow", "rich"}
    assert not imports_of(*CHEAPEST, "uncertainty=box", UNTRACKED) & {"mlflow", "rich", "joblib"}


@pytest.mark.slow
def test_a_run_saves_the_known_optimum_and_can_be_repeated(tmp_path, capsys):
    assert main([*CHEAPEST, "uncertainty=box", "solver.gap=0", UNTRACKED, "hydra.run.dir=a"]) == 0
    assert "70.2715M" in capsys.readouterr().out
    assert main(["--config-path", "a", "hydra.run.dir=b"]) == 0
    for folder in (tmp_path / "a", tmp_path / "b"):
        assert result_json(folder)["metrics"]["ideal.cost"] == pytest.approx(70271528.69, rel=1e-6)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a", "b"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["uncertainty.scal=1"], "Did you mean uncertainty.scale?"),
        (["+uncertainty.typo=1"], "no option uncertainty.typo for cutting_planes"),
        (["-m", "+experiment=compare", "uncertainty.gama=1"], "Did you mean uncertainty.gamma?"),
        (["uncertainty=box", "uncertainty.gamma=1"], "no option uncertainty.gamma for box"),
        (["uncertainty=boks"], "Did you mean box?"),
        (["uncertanty=box"], "Did you mean uncertainty?"),
        (["+chose=cost"], "Did you mean choose?"),
        (["tracking.enable=false"], "Did you mean tracking.enabled?"),
        (["tracking.enabled=perhaps"], "Give true or false"),
        (["tracking=false"], "tracking.enabled=false"),
        (["+experiment=compar"], "Did you mean compare?"),
        (["uncertainty=box,budget"], "Add -m"),
        (["solver.gap=wide"], "solver.gap is 'wide'"),
        (["uncertainty.scale=-1"], "uncertainty.scale is -1"),
        (["solver.gap=${nothing}"], "nothing"),
        (["problem.data=a(1).csv"], "Quote a value"),
        (["problem.data=nowhere"], "nowhere"),
        (["problem._target_=no.Such"], "failed to import"),
        ([SMALL, f"hydra.run.dir={__file__}"], "is not a folder"),
        (["-m", "uncertainty=box,budget", "hydra.sweep.subdir=x"], "the same folder"),
        (["-m", "uncertainty.seed=range(100000)"], "more than 10,000 jobs"),
        (["rolling.window=5"], "rolling.enabled=true"),
        (["+experiment=rolling", "rolling.paths=0"], "rolling.paths is 0"),
        (["ui"], "There are no tracked runs"),
    ],
)
def test_a_mistake_gets_one_message_and_leaves_no_file(words, message, tmp_path, capsys):
    assert main(words) == 1
    errors = capsys.readouterr().err
    assert message in errors
    assert errors.count("Error:") - errors.count("NotFoundError:") == 1
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_bad_input_leaves_an_earlier_result_as_it_was(tmp_path, capsys):
    run = [TOY, "uncertainty=box", UNTRACKED, "hydra.run.dir=out"]
    assert main(run) == 0
    earlier = contents(tmp_path)
    assert main([*run, "problem.fault=data"]) == 1
    assert contents(tmp_path) == earlier

    assert main([*run, "problem.need=90"]) == 1
    assert earlier.items() <= contents(tmp_path).items()
    assert result_json(tmp_path / "out" / "no-plan")["status"] == "infeasible"
    assert "no-plan" in capsys.readouterr().err


def test_a_result_with_no_plan_is_saved(tmp_path):
    assert main([TOY, "uncertainty=box", "problem.need=90", UNTRACKED, "hydra.run.dir=out"]) == 1
    assert result_json(tmp_path / "out")["status"] == "infeasible"


@pytest.mark.parametrize(("fault", "note"), [("note", "column is ignored"), ("view", "no tables")])
def test_notes_are_printed_once_and_cost_no_result(fault, note, tmp_path, capsys):
    assert (
        main([TOY, "uncertainty=box", f"problem.fault={fault}", UNTRACKED, "hydra.run.dir=."]) == 0
    )
    assert "".join(capsys.readouterr()).count(note) == 1
    assert result_json(tmp_path)["metrics"]["objective.cost"] == pytest.approx(10)


@pytest.mark.slow
def test_a_broken_plugin_is_reported_and_stops_no_other(tmp_path):
    install(tmp_path, "bad", "import absent", "[hedgerow.solver]\nbroken = bad:X")
    path = {"PYTHONPATH": str(tmp_path)}
    listing = hedgerow(tmp_path, "plugins", **path).stdout
    assert "'broken' from bad 1.0" in listing
    assert "uncertainty.gamma" in listing
    assert "failed to import" in hedgerow(tmp_path, "solver=broken", **path).stderr
    assert hedgerow(tmp_path, *CHEAPEST, "uncertainty=box", UNTRACKED, **path).returncode == 0
