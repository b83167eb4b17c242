import json
import os
import signal
import socket
import subprocess
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor

from command_line import COMMAND, hedgerow, result_json, tracked_runs
from toy_problem import TOY, TOY_PATH

RUN = (TOY, "uncertainty=box")


def test_commands_share_a_new_database_and_the_ui_serves_it(tmp_path):
    def run(need):
        return hedgerow(tmp_path, *RUN, f"problem.need={need}", **TOY_PATH)

    with ThreadPoolExecutor(3) as pool:
        assert [done.returncode for done in pool.map(run, (4, 8, 90))] == [0, 0, 1]
    _, runs = tracked_runs(tmp_path)
    statuses = {run.data.params["problem.need"]: run.info.status for run in runs}
    assert statuses == {"4": "FINISHED", "8": "FINISHED", "90": "FAILED"}

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    address = f"http://127.0.0.1:{port}/api/2.0/mlflow/runs/get?run_id={runs[0].info.run_id}"
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    command = [*COMMAND, "ui", "--port", str(port)]
    with subprocess.Popen(command, cwd=tmp_path, start_new_session=True) as server:
        try:
            for _ in range(240):
                with socket.socket() as probe:
                    if server.poll() is not None or probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.5)
            with direct.open(address, timeout=60) as response:
                assert json.load(response)["run"]["info"]["run_name"] == "Toy box"
        finally:
            os.killpg(server.pid, signal.SIGTERM)


def test_a_store_that_fails_costs_no_result(tmp_path):
    (tmp_path / "notes.db").write_text("This file is not a database. " * 20)
    done = hedgerow(tmp_path, *RUN, "tracking.uri=notes.db", "hydra.run.dir=out", **TOY_PATH)
    assert done.returncode == 0
    assert "the results are saved, but tracking" in done.stderr
    assert result_json(tmp_path / "out")["status"] == "optimal"
