"""The paths to play: for each, a row of parameter values for each period."""

from collections.abc import Mapping

from ...arrays import Floats
from ...data.observations import sample_values
from ...data.sample_format import SampleFormat
from ...errors import DataError, OptionError
from ...io.pyomo.problem import Samples
from ...io.tables import ReadOptions
from ...model.uncertain_model import Parameters
from ...options import check_number

_USUAL_COUNT = 5


def named_paths(
    tables: Mapping[str, Samples],
    parameters: Parameters,
    periods: int,
    options: ReadOptions,
    form: SampleFormat,
) -> dict[str, Floats]:
    if not isinstance(tables, Mapping) or not tables:
        raise OptionError(
            f"paths is {'empty' if isinstance(tables, Mapping) else f'a {type(tables).__name__}'}. "
            "Give a mapping of names to tables, or how many paths to cut from the test samples."
        )
    paths = {
        str(name): sample_values(
            table, parameters, f"observations of path {name}", options, form=form
        )
        for name, table in tables.items()
    }
    for name, path in paths.items():
        if len(path) != periods:
            raise DataError(
                f"The path {name} has {len(path)} rows, and the timeline has {periods} periods. "
                "Give a row for each period."
            )
    return paths


def cut_paths(
    test_samples: Samples | None,
    count: int | None,
    parameters: Parameters,
    periods: int,
    options: ReadOptions,
    form: SampleFormat,
) -> dict[str, Floats]:
    """Runs of consecutive test samples, so that whatever ties one to the next is kept."""
    check_number("paths", count, 1, whole=True)
    if test_samples is None:
        raise DataError(
            "There are no test samples to cut paths from. Give problem.test_samples, or paths as "
            "a mapping of names to tables with a row for each period."
        )
    values = sample_values(test_samples, parameters, "test samples", options, form=form)
    count = count or max(min(len(values) // periods, _USUAL_COUNT), 1)
    if len(values) < count * periods:
        raise DataError(
            f"{count * periods} test samples are needed, {periods} for each path, and there are "
            f"{len(values)}. Give more{', or ask for fewer paths' if count > 1 else ''}."
        )
    return {str(at + 1): values[at * periods : (at + 1) * periods] for at in range(count)}
