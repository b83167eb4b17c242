"""What would fail on Windows, as far as it can be seen elsewhere."""

import os
from contextlib import suppress
from pathlib import Path

import pytest

from hedgerow.experiments.config.schema import TrackingOptions
from hedgerow.experiments.tracking import database
from hedgerow.experiments.tracking.store import store_uri


@pytest.mark.parametrize("path", ["C:/runs/mlflow.db", "d:\\runs\\mlflow.db"])
def test_a_path_with_a_drive_is_no_uri(path):
    assert store_uri(TrackingOptions(uri=path)).startswith(database.SQLITE)


@pytest.mark.slow
@pytest.mark.skipif(not Path("/proc/self/fd").is_dir(), reason="It lists open files as Linux does.")
def test_no_file_stays_open_in_the_folder_that_is_deleted(tmp_path):
    with database.prepared(tmp_path / "mlflow.db"):
        pass
    opened = []
    for descriptor in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            opened.append(os.fspath(descriptor.readlink()))
    assert not [path for path in opened if str(tmp_path) in path]
