"""Studies and benchmarks, each run as `python -m benchmarks NAME`."""
