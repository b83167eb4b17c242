import gc
import os
from functools import cache
from pathlib import Path

import pytest

from hedgerow.experiments.tracking.store import prepare_environment

# No test may write to the developer's own store, or let MLflow call home.
for variable in ("MLFLOW_TRACKING_URI", "MLFLOW_RUN_ID", "MLFLOW_EXPERIMENT_NAME"):
    os.environ.pop(variable, None)
prepare_environment()

EXPIRED = "The licence in this gurobipy has expired, so its solves cannot be tested."


def pytest_collection_finish():
    """Spare the garbage collector the libraries and the collected tests, as the command does."""
    gc.freeze()
    gc.set_threshold(50_000)


@cache
def gurobi_licence_has_expired():
    import gurobipy

    try:
        gurobipy.Env(params={"OutputFlag": 0}).dispose()
    except gurobipy.GurobiError as error:
        return "License expired" in str(error)
    return False


@pytest.fixture
def gurobi_licence():
    """For a test in which an expired licence would not show as Gurobi's own error."""
    if gurobi_licence_has_expired():
        pytest.skip(EXPIRED)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """Skip a test where it reaches a Gurobi that cannot solve, as gurobipy 11 cannot."""
    try:
        return (yield)
    except Exception as error:
        if "License expired" in str(error) and gurobi_licence_has_expired():
            pytest.skip(EXPIRED)
        raise


@pytest.fixture(scope="session")
def reference_dir():
    """The folder of published instances and real data. A test that asks for it skips without it."""
    folder = os.environ.get("HEDGEROW_REFERENCE_DIR")
    if not folder or not Path(folder).is_dir():
        pytest.skip("HEDGEROW_REFERENCE_DIR does not name a folder")
    return Path(folder).resolve()
