"""The headers under which a table holds the uncertain data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..errors import OptionError
from ..io.pyomo.names import few
from ..io.tables import Column
from ..io.tables.entry_names import split_name
from ..spelling import did_you_mean


@dataclass(frozen=True)
class Headers:
    """The columns to ask a table for.

    Attributes:
        columns: Each once, though several names may share one.
        of_name: The name of the column that holds each of the model's names.
        index_sets: As `Schema` takes them.
    """

    columns: list[Column]
    of_name: dict[str, str]
    index_sets: Mapping[str, Sequence[str]]


def headers_for(
    own: Sequence[Column], index_sets: Mapping[str, Sequence[str]], given: Mapping[str, str]
) -> Headers:
    """The model's `own` columns, renamed as `problem.columns` says.

    A key is one of their names, or that of indexed data, whose column in a long table it gives. A
    column that the user has named must be there.
    """
    if not given:
        return Headers(list(own), {column.name: column.name for column in own}, index_sets)
    columns: dict[str, Column] = {}
    of_name, used = {}, set()
    needed = {split_name(column.name)[0] for column in own if column.required}
    for column in own:
        owner, index = split_name(column.name)
        key = next((name for name in (column.name, *column.aliases) if name in given), None)
        if key is not None:
            renamed = Column(given[key], required=True)
        elif index and owner in given:
            key, name = owner, given[owner] + column.name.removeprefix(owner)
            renamed = Column(name, required=column.required or owner not in needed)
            needed.add(owner)
        else:
            renamed = column
        used.add(key)
        columns[renamed.name], of_name[column.name] = renamed, renamed.name
    for key in given:
        if key not in used:
            names = list(dict.fromkeys(split_name(column.name)[0] for column in own))
            names += [column.name for column in own if column.name not in names[:100]][:100]
            raise OptionError(
                f"problem.columns names {key}, which needs no column.{did_you_mean(key, names)} "
                f"The uncertain data is {few(names)}."
            )
    sets = {given.get(owner, owner): names for owner, names in index_sets.items()}
    return Headers(list(columns.values()), of_name, sets)


def check_roles(data: Sequence[Column], others: Sequence[Column]) -> None:
    """`others` are the columns of dates, times and covariates."""
    taken = (
        {name for column in data for name in (column.name, *column.aliases)} if others else set()
    )
    for column in others:
        if column.name in taken:
            raise OptionError(
                f"The column {column.name!r} is given two roles. A column is the date, an "
                "uncertain parameter, or something known before each decision, and only one."
            )
        taken.add(column.name)
