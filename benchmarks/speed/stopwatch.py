"""stopwatch.py FILE CORES COMMAND...: run the command on those cores, and write its usage.

A process starts with its parent's peak memory, so the parent must be as small as this one.
"""

import json
import os
import sys
import time


def main() -> int:
    file, cores, *command = sys.argv[1:]
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, map(int, cores.split(",")))
    started = time.perf_counter()
    _, status, used = os.wait4(os.posix_spawn(command[0], command, os.environ), 0)
    usage = {
        "cpu": used.ru_utime + used.ru_stime,
        "wall": time.perf_counter() - started,
        "memory": used.ru_maxrss * (1 if sys.platform == "darwin" else 1024),
    }
    with open(file, "w") as output:  # noqa: PTH123
        json.dump(usage, output)
    return os.waitstatus_to_exitcode(status)


if __name__ == "__main__":
    raise SystemExit(main())
