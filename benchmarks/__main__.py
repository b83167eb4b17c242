import argparse
import os
from importlib import import_module

STUDIES = {
    "coverage": "how often the intervals and bounds of a sweep hold, for a newsvendor",
    "file_oracle": "whether model files of many Python idioms are read rightly",
    "guarantee": "how often each set keeps its risk, over many draws of samples",
    "history": "how plans fare on dated histories, and how long a backtest takes",
    "loading": "the time to load a model with plain data, beside building it once",
    "oracle": "whether the answers to small, badly scaled models are right",
    "price": "what each set costs at an equal guarantee",
    "reading": "time and memory for ten times the usual rows",
    "speed": "time and memory beside the peers",
}
PARTS = "only the cases whose names hold one of these words"


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        epilog="\n".join(["studies:", *(f"  {name:13}{gist}" for name, gist in STUDIES.items())]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("study", choices=STUDIES, metavar="study", help="one of those below")
    parser.add_argument(
        "parts",
        nargs=argparse.REMAINDER,
        help=f"{PARTS}; for an oracle, its options",
    )
    arguments = parser.parse_args()
    if not arguments.study.endswith("oracle"):  # these have options of their own
        words = argparse.ArgumentParser(prog=f"{parser.prog} {arguments.study}")
        words.add_argument("parts", nargs="*", help=PARTS)
        arguments.parts = words.parse_args(arguments.parts).parts
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    return int(import_module(f"{__package__}.{arguments.study}").main(arguments.parts))


if __name__ == "__main__":
    raise SystemExit(main())
