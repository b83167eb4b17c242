"""Reading a model that was written for mpi-sppy: a file with a `scenario_creator`."""

from .scenario_file import ScenarioFile

__all__ = ["ScenarioFile"]
