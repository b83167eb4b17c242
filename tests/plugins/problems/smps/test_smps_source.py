import itertools
import math

import pyomo.environ as pyo
import pytest
from command_line import UNTRACKED
from smps_optimum import best_mean
from smps_shop import write_shop

from hedgerow.experiments.cli import main
from hedgerow.experiments.config.composer import Composer
from hedgerow.framework import DataError, Result, draw_samples, read_smps, solve
from hedgerow.plugins.measures import Mean
from hedgerow.plugins.problems import Smps
from hedgerow.plugins.uncertainty import Scenarios

UNIFORM = "INDEP UNIFORM\n B MARKET 200 600\n"


def solved(source):
    result = solve(source.build(), Scenarios(), measure=Mean())
    assert result.status == "optimal", result.message
    return result


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("lands2", 381.853333),
        ("fxm2-16", 18_416.759),
        ("lands3-indep", 719.206667),
        ("pltexp-a3-6", -13.969368),
    ],
)
def test_published_optima(reference_dir, name, published):
    program = read_smps(reference_dir / "cases" / "smps" / f"{name}.cor")
    assert best_mean(program) == pytest.approx(published, rel=1e-6)


def assets_optimum(core):
    """The extensive form of assets-small, read without Hedgerow. All its rows are equalities."""
    data, blocks = {}, {}
    for line in core.read_text().partition("COLUMNS")[2].splitlines():
        if line.startswith(" "):
            name, *pairs = line.split()
            data |= {(name, pairs[at]): float(pairs[at + 1]) for at in range(0, len(pairs), 2)}
    for fields in map(str.split, core.with_suffix(".sto").read_text().splitlines()):
        if len(fields) == 4:
            blocks.setdefault(fields[1], []).append((float(fields[3]), changes := {}))
        elif len(fields) == 3:
            changes[fields[0], fields[1]] = float(fields[2])
    first = {column for column, row in data if row.endswith("1")} - {"RIGHT"}

    model, cost = pyo.ConcreteModel(), 0
    model.x = pyo.Var(pyo.Any, dense=False, bounds=(0, None))
    model.rows = pyo.ConstraintList()
    for scenario, outcomes in enumerate(itertools.product(*blocks.values())):
        own = data | {key: value for _, changes in outcomes for key, value in changes.items()}
        sums = {row: 0 for _, row in own}
        for (column, row), value in own.items():
            copy = column, -1 if column in first else scenario
            sums[row] += -value if column == "RIGHT" else value * model.x[copy]
        cost += math.prod(probability for probability, _ in outcomes) * sums.pop("OBJ")
        for total in sums.values():
            model.rows.add(total == 0)
    model.cost = pyo.Objective(expr=cost)
    pyo.SolverFactory("appsi_highs").solve(model)
    return pyo.value(model.cost)


def test_assets_against_an_extensive_form_of_its_own(reference_dir):
    """Both give -723.838613, which is better than the published -720.47224."""
    core = reference_dir / "cases" / "smps" / "assets-small.cor"
    assert best_mean(read_smps(core)) == pytest.approx(assets_optimum(core), rel=1e-6)


def test_gbd_on_draws_is_near_its_published_estimate(reference_dir):
    result = solved(Smps(file=reference_dir / "cases" / "smps" / "gbd.cor", draws=200))
    (value,) = result.points[result.chosen].objectives.values()
    assert value == pytest.approx(1655.6, rel=0.02)


@pytest.mark.parametrize(
    ("name", "elements", "scenarios"),
    [
        ("20term", 40, 2**40),
        ("storm", 117, 5**117),
        ("sslp-5-25-50", 25, 50),
        ("dcap233-200", 18, 200),
    ],
    ids=lambda each: str(each)[:12],
)
def test_larger_published_programs_are_built(reference_dir, name, elements, scenarios):
    program = read_smps(reference_dir / "cases" / "smps" / f"{name}.cor")
    assert program.scenario_count == scenarios
    assert draw_samples(program.problem(draws=5)).samples.shape == (5, elements)


def test_a_continuous_distribution_needs_draws(tmp_path):
    """The best order is the quantile of the draws at 28/38."""
    core = write_shop(tmp_path, UNIFORM)
    with pytest.raises(DataError, match=r"problem\.draws"):
        Smps(file=core).build()
    source = Smps(file=core, draws=100, test_draws=20, seed=3)
    drawn = draw_samples(source.build())
    demands = drawn.samples["rhs[MARKET]"].to_numpy()
    order = sorted(demands)[73]
    cost = 10 * order - 38 * demands.clip(max=order).mean()
    assert solved(source).metrics["objective.COST"] == pytest.approx(cost)
    assert len(drawn.test_samples) == 20
    other = draw_samples(Smps(file=core, draws=100, seed=4).build())
    assert not other.samples.equals(drawn.samples)


def test_all_three_files_identify_a_run(tmp_path):
    inputs = Smps(file=write_shop(tmp_path)).inputs()
    assert [path.name for path in inputs] == ["shop.cor", "shop.tim", "shop.sto"]


def test_a_plain_command_solves_the_stochastic_program(tmp_path):
    words = [f"problem.file={write_shop(tmp_path)}", f"hydra.run.dir={tmp_path / 'run'}"]
    assert main(["problem=smps", *words, UNTRACKED]) == 0
    assert Result.open(tmp_path / "run").metrics["objective.COST"] == pytest.approx(-8920)


@pytest.mark.slow
def test_the_user_s_own_choices_win():
    composer = Composer()

    def choices(*lines):
        chosen = composer.compose(lines).hydra.runtime.choices
        return chosen.uncertainty, chosen.measure

    assert choices("problem=smps") == ("scenarios", "mean")
    assert choices("problem=smps", "measure=worst_case") == ("scenarios", "worst_case")
    assert choices("uncertainty=box", "problem=smps") == ("box", "mean")
    assert choices("problem=pyomo") == ("cutting_planes", "worst_case")


@pytest.mark.slow
def test_inspect_describes_the_files(tmp_path, capsys):
    core = write_shop(tmp_path)
    assert main(["inspect", str(core)]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert {"stages 2", "scenarios 3", "NOW 1 0 0 0", "LATER 2 0 2 1"} <= set(lines)
    assert "right-hand sides 1, such as rhs[MARKET]" in lines
    assert lines[-1] == f"hedgerow problem=smps problem.file={core}"

    renamed = write_shop(tmp_path, UNIFORM).rename(tmp_path / "shop.txt")
    assert main(["inspect", str(renamed), "problem=smps"]) == 0
    assert capsys.readouterr().out.endswith("problem.draws=200\n")
