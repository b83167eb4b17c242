import pytest
from command_line import copy_empty_store

from hedgerow.experiments.tracking.keys import distinct_keys
from hedgerow.experiments.tracking.runs import Runs


def test_only_keys_that_collide_are_spelt_out():
    assert distinct_keys(["cost[$]", "cost[€]", "cost[north]", "a_b", "a/b"]) == {
        "cost[$]": "cost_DOLLAR SIGN_",
        "cost[€]": "cost_EURO SIGN_",
        "cost[north]": "cost_north_",
        "a_b": "a_b",
        "a/b": "aSOLIDUSb",
    }


@pytest.mark.parametrize(
    "names",
    [
        ["cost[$]", "cost[€]"],
        ["दिन", "दान"],  # vowel signs are not letters to a regular expression
        ["x" * 300 + "a", "x" * 300 + "b"],
        ["a$", "a€", "aEURO SIGN"],
    ],
)
def test_distinct_names_stay_distinct_in_the_store(names, tmp_path):
    copy_empty_store(tmp_path)
    runs = Runs(f"sqlite:///{tmp_path}/mlflow.db", "hedgerow")
    values = {name: float(number) for number, name in enumerate(names, 1)}
    run = runs.get("id", "job", 0, {f"sha256.{name}": name for name in names})
    runs.log(run, values, values)
    runs.log_front(run, [values], 1)
    logged = runs.by_id(run.info.run_id).data
    assert sorted(logged.metrics.values()) == sorted([*values.values()] * 2)
    assert len(logged.params) == len(names)
    assert set(names) <= set(logged.tags.values())
