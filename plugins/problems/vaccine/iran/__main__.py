"""`python -m hedgerow.plugins.problems.vaccine.iran FOLDER` writes the case's tables."""

import argparse
from pathlib import Path

from .case import write_tables

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Write the Iran case's tables as CSV files.")
    parser.add_argument("folder", type=Path)
    write_tables(parser.parse_args().folder)
