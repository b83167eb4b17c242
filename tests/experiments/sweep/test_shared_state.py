import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from hedgerow.experiments.sweep.shared_state import open_shared_state


def test_jobs_that_ask_together_compute_each_array_once(tmp_path):
    computed = []

    def ask(key):
        def compute():
            computed.append(key)
            time.sleep(0.05)
            return np.array([len(key), np.nan])

        return state.cached(key, compute)[0]

    with open_shared_state(tmp_path) as state, ThreadPoolExecutor(4) as pool:
        assert list(pool.map(ask, ["a", "a", "b/b", "a"])) == [1, 1, 3, 1]
    assert sorted(computed) == ["a", "b/b"]
    assert not list(tmp_path.iterdir())
