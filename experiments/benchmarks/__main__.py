import argparse
import os
from importlib import import_module

STUDIES = {
    "guarantee": "how often each set keeps its risk, over many draws of samples",
    "price": "what each set costs at an equal guarantee",
    "reading": "time and memory for ten times the usual rows",
    "speed": "time and memory beside the peers",
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m hedgerow.experiments.benchmarks")
    parser.add_argument(
        "study", choices=STUDIES, help="; ".join(f"{k}: {v}" for k, v in STUDIES.items())
    )
    parser.add_argument(
        "parts", nargs="*", help="only the cases whose names hold one of these words"
    )
    arguments = parser.parse_args()
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    return int(import_module(f"{__package__}.{arguments.study}").main(arguments.parts))


if __name__ == "__main__":
    raise SystemExit(main())
