"""The errors and warnings meant for users. Each names the place, the cause and the remedy."""


class HedgerowError(Exception):
    """An error that the user can fix. The command line prints it with no traceback."""


class OptionError(HedgerowError, ValueError):
    """An option is unknown, or has a value that it cannot take."""


class DataError(HedgerowError, ValueError):
    """A table, a set of samples or a saved result cannot be used as it is."""


class ModelError(HedgerowError, ValueError):
    """The model cannot be made robust as it is written."""


class SolverError(HedgerowError):
    """The solver refused the model, failed, or returned a plan that fails the check."""


class PluginError(HedgerowError):
    """A plugin cannot be loaded, or broke its interface."""


class HedgerowWarning(UserWarning):
    """Something the user should know, though the run goes on. `Result.notes` repeats it."""
