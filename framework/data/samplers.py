"""Calling a sampler: a function `(rng, count)`, a SciPy distribution, or a distribution by name."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import DataError, HedgerowError, OptionError
from ..io.pyomo.building.builder import users_lines
from ..io.pyomo.names import choices, few
from ..model.uncertain_model import Parameters
from .observations import frame_of_array


def draw_table(
    sampler: Any, parameters: Parameters, rng: np.random.Generator, count: int
) -> pd.DataFrame:
    """`count` observations from the sampler, with columns named as those of samples are."""
    if isinstance(sampler, Mapping):
        tables = [
            _from_distribution(distribution, _entries(str(name), parameters), rng, count)
            for name, distribution in sampler.items()
        ]
        return pd.concat(tables, axis=1)
    if is_distribution(sampler):
        return _from_distribution(sampler, parameters.names, rng, count)
    if callable(sampler):
        return _from_function(sampler, parameters.names, rng, count)
    raise OptionError(
        f"problem.sampler is {sampler!r}. Give a function (rng, count), a SciPy distribution, or "
        "a dict with a distribution for each uncertain name."
    )


def is_distribution(item: Any) -> bool:
    """SciPy's classic distributions have `rvs`. Those added in SciPy 1.15 have `sample`."""
    return hasattr(item, "rvs") or (hasattr(item, "sample") and hasattr(item, "icdf"))


def sampler_name(sampler: Any) -> str:
    if isinstance(sampler, Mapping):
        return "the given distributions"
    if is_distribution(sampler):
        return "the given distribution"
    name = getattr(sampler, "__name__", "")
    return f"{name}()" if name.isidentifier() else "the sampler"


def _from_function(
    function: Any, names: Sequence[str], rng: np.random.Generator, count: int
) -> pd.DataFrame:
    called, state = sampler_name(function), _state(rng)
    try:
        drawn = function(rng, count)
    except HedgerowError:
        raise
    except Exception as error:
        places = [f"{file}, line {line}" for file, line in users_lines(error)]
        raise DataError(
            f"{places[-1] if places else 'problem.sampler'}: {called} failed with "
            f"{type(error).__name__}: {str(error).rstrip('.')}. A sampler takes a NumPy Generator "
            "and a count, and returns a table with that many observations."
        ) from error
    if _state(rng) == state:
        raise DataError(
            f"problem.sampler: {called} did not use the generator that it was given, so "
            "problem.seed would not control its samples. Draw from its first argument, as in "
            "rng.normal(size=count) or distribution.rvs(count, random_state=rng)."
        )
    table = _as_table(drawn, names, called)
    if len(table) != count:
        raise DataError(
            f"problem.sampler: {called} was asked for {count:,} observations, and returned a table "
            f"of length {len(table):,}. Return one line of the table for each observation."
        )
    return table


def _state(rng: np.random.Generator) -> tuple[Any, int]:
    """It changes with each draw, and with each generator that is spawned from this one."""
    seeds: Any = rng.bit_generator.seed_seq
    return rng.bit_generator.state, seeds.n_children_spawned


def _as_table(drawn: Any, names: Sequence[str], called: str) -> pd.DataFrame:
    if isinstance(drawn, pd.DataFrame):
        return drawn
    label = f"problem.sampler: {called}"
    try:
        if isinstance(drawn, Mapping):
            return pd.DataFrame(dict(drawn))
        if isinstance(drawn, list) and drawn and isinstance(drawn[0], Mapping):
            return pd.DataFrame(drawn)
        if isinstance(drawn, np.ndarray | pd.Series | list | tuple):
            return frame_of_array(np.asarray(drawn), names, label)
    except HedgerowError:
        raise
    except ValueError as error:
        raise DataError(
            f"{label} returned no table: {str(error).rstrip('.')}. Give each column one number "
            "for each observation."
        ) from error
    raise DataError(
        f"{label} returned {type(drawn).__name__}. Return a DataFrame, a dict of columns, or an "
        "array with a column for each uncertain entry."
    )


def _entries(name: str, parameters: Parameters) -> list[str]:
    """The uncertain entry of this name, or all those of the data of this name."""
    known = zip(parameters.names, parameters.aliases, strict=True)
    if found := [own for own, aliases in known if name in (own, *aliases)]:
        return found
    if found := [own for own in parameters.names if own.rpartition("[")[0] == name]:
        return found
    raise OptionError(
        f"problem.sampler names {name}, which is not uncertain.{choices(name, parameters.names)}"
    )


def _from_distribution(
    distribution: Any, names: Sequence[str], rng: np.random.Generator, count: int
) -> pd.DataFrame:
    if not is_distribution(distribution):
        raise OptionError(
            f"problem.sampler gives {distribution!r} for {few(names)}. Give a SciPy distribution, "
            "such as scipy.stats.norm(100, 20)."
        )
    try:
        values = _variates(distribution, rng, count, len(names)).reshape(count, len(names))
    except (TypeError, ValueError) as error:
        raise OptionError(
            f"problem.sampler: the distribution cannot be drawn for {few(names)}: "
            f"{str(error).splitlines()[0].rstrip('.')}. Give it valid parameters, for one "
            f"dimension or for {len(names):,}."
        ) from error
    return pd.DataFrame(values, columns=list(names))


def _variates(distribution: Any, rng: np.random.Generator, count: int, width: int) -> Floats:
    """A univariate distribution is drawn independently for each of `width` entries."""
    if not hasattr(distribution, "rvs"):
        has_arrays = np.ndim(distribution.median()) > 0
        return np.asarray(distribution.sample(count if has_arrays else (count, width), rng=rng))
    is_univariate = hasattr(distribution, "ppf")
    size = (count, width) if is_univariate else count
    return np.asarray(distribution.rvs(size=size, random_state=rng))
