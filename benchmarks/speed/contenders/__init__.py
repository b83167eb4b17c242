"""The programs that are measured. Each has `run(task)`, which takes and gives JSON's types.

A peer runs where Hedgerow is not installed, so the files here import each other relatively.
"""

import json
import sys
from importlib import import_module
from pathlib import Path


def main() -> None:
    script, task, answer = sys.argv[1:]
    contender = import_module(f"{__name__}.{script}")
    Path(answer).write_text(json.dumps(contender.run(json.loads(Path(task).read_text()))))
