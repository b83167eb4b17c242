import gc
import os
from pathlib import Path

import pytest

from hedgerow.experiments.tracking.store import prepare_environment

# No test may write to the developer's own store, or let MLflow call home.
for variable in ("MLFLOW_TRACKING_URI", "MLFLOW_RUN_ID", "MLFLOW_EXPERIMENT_NAME"):
    os.environ.pop(variable, None)
prepare_environment()


def pytest_collection_finish():
    """Spare the garbage collector the libraries and the collected tests, as the command does."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def reference_dir():
    """The folder of published instances and real data. A test that asks for it skips without it."""
    folder = os.environ.get("HEDGEROW_REFERENCE_DIR")
    if not folder or not Path(folder).is_dir():
        pytest.skip("HEDGEROW_REFERENCE_DIR does not name a folder")
    return Path(folder).resolve()
