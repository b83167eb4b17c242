"""Studies and benchmarks, each run as `python -m hedgerow.experiments.benchmarks NAME`."""
