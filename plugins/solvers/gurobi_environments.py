"""Gurobi's environments. Each that is started takes a licence, or a job on a Compute Server.

So the sessions of one thread share one, and it is disposed of with the last of them. Gurobi lets
only one thread at a time use an environment and its models, which a lock ensures.
"""

import re
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from hedgerow.framework import OptionError, SolverError

_SECRET_NAME = re.compile("secret|password|accessid|token$", re.IGNORECASE)
_MASK = "***"


class Secret(str):
    """The value of a parameter such as WLSSecret, which `repr` does not show."""

    def __repr__(self) -> str:
        return repr(_MASK)


def with_secrets_marked(options: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: Secret(value) if _SECRET_NAME.search(name) else value
        for name, value in options.items()
    }


def solver_error(error: Exception, options: Mapping[str, Any]) -> SolverError:
    """One of Gurobi's errors with its remedy, and without the secrets that it may quote."""
    cause = str(error).rstrip(".")
    for value in options.values():
        if isinstance(value, Secret) and value:
            cause = cause.replace(value, _MASK)
    if "expired" in cause.lower():
        remedy = (
            "If it is the licence in the pip package, get a new one with "
            "`pip install --upgrade gurobipy`. Otherwise renew yours"
        )
    else:
        remedy = "Check its licence"
    return SolverError(f"Gurobi stopped: {cause}. {remedy}, or use solver=highs.")


class Environment:
    """A started `gurobipy.Env`, and the sessions that have borrowed it."""

    def __init__(self, gurobi: Any, options: Mapping[str, Any]) -> None:
        self.options = dict(options)
        self.env = _start(gurobi, options)
        self.sessions = 0
        self.thread = threading.current_thread()  # which used it last
        self.idle_since = 0.0
        self._lock = threading.RLock()

    @contextmanager
    def in_use(self) -> Iterator[None]:
        with self._lock:
            self.thread, self.idle_since = threading.current_thread(), float("inf")
            try:
                yield
            finally:
                self.idle_since = time.monotonic()


_started: list[Environment] = []
_started_lock = threading.Lock()


def borrow(gurobi: Any, options: Mapping[str, Any], limit: int) -> Environment:
    """An environment with these options, of which at most `limit` are ever started at once."""
    with _started_lock:
        suitable = [environment for environment in _started if environment.options == options]
        own = [each for each in suitable if each.thread is threading.current_thread()]
        left = [each for each in suitable if not each.thread.is_alive()]
        if own or left:
            environment = (own or left)[0]
        elif len(suitable) < limit:
            environment = Environment(gurobi, options)
            _started.append(environment)
        else:
            environment = min(suitable, key=lambda each: each.idle_since)
        environment.sessions += 1
        environment.thread, environment.idle_since = threading.current_thread(), time.monotonic()
        return environment


def give_back(environment: Environment) -> None:
    with _started_lock:
        environment.sessions -= 1
        if not environment.sessions:
            _started.remove(environment)
            environment.env.dispose()


def _start(gurobi: Any, options: Mapping[str, Any]) -> Any:
    """Licence and server parameters count only if they are set before the environment starts."""
    env = gurobi.Env(empty=True)
    # The log stays off until then, since it would repeat them.
    logging = {name: value for name, value in options.items() if name.lower() == "outputflag"}
    try:
        env.setParam("OutputFlag", 0)
        for name, value in options.items():
            if name not in logging:
                _set(gurobi, env, name, value)
        env.start()
        for name, value in logging.items():
            _set(gurobi, env, name, value)
    except BaseException:
        env.dispose()
        raise
    return env


def _set(gurobi: Any, env: Any, name: str, value: Any) -> None:
    known = {parameter.lower() for parameter in dir(gurobi.GRB.Param)}
    try:
        if name.lower() not in known:
            raise ValueError
        env.setParam(name, str(value) if isinstance(value, Secret) else value)
    except (gurobi.GurobiError, ValueError, TypeError, AttributeError):
        # Text under an unknown name may be a secret whose name is misspelt.
        is_hidden = isinstance(value, Secret) or (
            isinstance(value, str) and name.lower() not in known
        )
        raise OptionError(
            f"solver.options has {name}={_MASK if is_hidden else value}, which Gurobi refuses. "
            "Look up the name and its values in Gurobi's list of parameters."
        ) from None
