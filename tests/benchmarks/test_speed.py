"""The harness measures and judges rightly. No test here holds Hedgerow to a time."""

import json
import math
import sys

import highspy
import pytest
from knapsacks import feasible_values, maximal, random_knapsack

from benchmarks import speed
from benchmarks.speed.bench import Bench, ContenderFailed, usable_cores
from benchmarks.speed.fronts import shortfalls
from benchmarks.speed.peers import peer_python
from benchmarks.speed.report import Row, Target, Usage

pytestmark = pytest.mark.slow


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path, usable_cores()[:1], with_peers=False, peer_python=None)


def saved_rows(build):
    (file,) = build.glob("speed/*/rows.jsonl")
    return [json.loads(line) for line in file.read_text().splitlines()]


def test_usage_counts_children_and_not_the_caller(bench):
    child = "import time; held = b'x' * 10**8\nwhile time.process_time() < 0.3: pass"
    parent = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}])"
    usage = bench.command("parent", [sys.executable, "-c", parent])
    assert usage.cpu >= 0.29 and usage.memory >= 1e8
    assert bench.command("idle", [sys.executable, "-c", ""]).memory < 5e7


def test_a_contender_that_fails_shows_its_log(bench):
    with pytest.raises(ContenderFailed, match=r"(?s)status 1.*ZeroDivisionError"):
        bench.command("broken", [sys.executable, "-c", "1 / 0"])


def test_a_command_that_tracked_nothing_fails(bench):
    with pytest.raises(ContenderFailed, match="not tracked"):
        bench.tracked_command("idle", [sys.executable, "-c", ""])


@pytest.mark.parametrize(("lost", "status"), [(0, 0), (1, 1)])
def test_a_front_unlike_the_published_one_fails(tmp_path, monkeypatch, capsys, lost, status):
    profits, weights, capacities = random_knapsack(1, objectives=2)
    front = sorted(maximal(feasible_values(profits, weights, capacities)))
    instance = {"objectives": profits, "weights": weights, "capacities": capacities}
    file = tmp_path / "cases/knapsack/2kp50.json"
    file.parent.mkdir(parents=True)
    file.write_text(json.dumps(instance | {"front": front[lost:]}, default=lambda a: a.tolist()))
    monkeypatch.setenv("HEDGEROW_REFERENCE_DIR", str(tmp_path))

    assert speed.main(["2kp50", "hedgerow-only"], tmp_path) == status
    (row,) = saved_rows(tmp_path)
    assert row["theirs"] is None and bool(row["errors"]) == bool(lost)
    assert ("ANSWERS DISAGREE" in capsys.readouterr().out) == bool(lost)
    assert not (tmp_path / "peers").exists()


def test_the_loop_agrees_on_the_small_network(tmp_path):
    status = speed.main(["small_network"], tmp_path)
    (row,) = saved_rows(tmp_path)
    errors = row["errors"]
    assert row["theirs"] and bool(status) == bool(errors)
    if highspy.Highs().version().startswith("1.15."):
        # It stops at another plan within the gap, which bounds only the first level.
        errors = [error for error in errors if ", then " not in error]
    assert not errors


def test_an_ordinary_front_is_compared_on_one_core_and_on_two(tmp_path):
    assert speed.main(["few_lots"], tmp_path) == 0
    beside = [row["beside"] for row in saved_rows(tmp_path)]
    assert beside == ["the loop"] * 3 + ["one core"] * 2 * (len(usable_cores()) > 1)


def test_a_model_from_an_mps_file_has_the_optimum_of_highs_alone(tmp_path, monkeypatch):
    highs = highspy.Highs()
    x, y = highs.addIntegral(0, 9), highs.addVariable(-1, 9)
    highs.addConstrs(2 * x + 3 * y >= 7, x - y == 0.5)
    highs.setObjective(3 * x + 2 * y + 10)
    (tmp_path / "cases/miplib").mkdir(parents=True)
    highs.writeModel(str(tmp_path / "cases/miplib/rout.mps"))
    monkeypatch.setenv("HEDGEROW_REFERENCE_DIR", str(tmp_path))

    assert speed.main(["miplib-rout"], tmp_path) == 0
    *seeds, mean = saved_rows(tmp_path)
    assert [row["notes"] for row in seeds] == [["The optima are 19 and 19."]] * 3
    assert mean["ratios"]["cpu"] ** 3 == pytest.approx(math.prod(r["ratios"]["cpu"] for r in seeds))


def test_a_point_is_held_to_the_answer_under_the_same_caps():
    def answer(name, cap, values):
        return {"name": name, "weights": [1, 0], "caps": [math.inf, cap], "values": values}

    answers = [
        answer("equal", math.inf, [100, 9]),
        answer("better", 5, [180, 5]),
        answer("missed", 3, [300, 3]),
        answer("under other caps", 5, [1, 6]),
        answer("infeasible", 1, None),
    ]
    found = shortfalls([[100, 9], [200, 4]], answers)
    assert found == {"equal": 0, "better": pytest.approx(0.1), "missed": math.inf}


@pytest.mark.parametrize(
    ("target", "result"),
    [
        (Target(4), "met"),
        (Target(4.1), "missed"),
        (Target(3, ("cpu", "memory"), less=False), "met"),
        (Target(2.9, ("cpu", "memory"), less=False), "missed"),
    ],
)
def test_targets_are_judged_in_their_own_direction(target, result):
    assert Row("", Usage(1, 1, 30), "", Usage(4, 4, 10), target).result == result


def test_an_unknown_part_lists_the_cases(tmp_path, capsys):
    assert speed.main(["irn"], tmp_path) == 2
    assert "iran, network1" in capsys.readouterr().err


def test_a_missing_interpreter_is_explained(tmp_path, monkeypatch):
    monkeypatch.setenv("HEDGEROW_PEER_PYTHON", str(tmp_path / "absent"))
    with pytest.raises(ContenderFailed, match=r"Python 3\.12"):
        peer_python(tmp_path / "peers")


@pytest.mark.parametrize("case", ["few_stores", "few_rules"])
def test_plain_highs_agrees_on_a_few_stores(tmp_path, case):
    assert speed.main([case], tmp_path) == 0
    (row,) = saved_rows(tmp_path)
    assert row["theirs"] and not row["errors"]


@pytest.mark.parametrize("case", ["few_hours", "few_green"])
def test_the_extensive_form_agrees_on_a_small_two_stage_program(tmp_path, case):
    assert speed.main([case], tmp_path) == 0
    (row,) = saved_rows(tmp_path)
    assert row["theirs"] and not row["errors"] and "stopped" not in " ".join(row["notes"])
