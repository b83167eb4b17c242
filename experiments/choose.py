"""`hedgerow choose`: another point of a saved front. Nothing is solved."""

from pathlib import Path

from hedgerow.framework import OptionError, Result, csv_bytes, write_atomically

from .formatting import compact, with_unit
from .run_folder import writing
from .terminal.table import Row, table


def choose_saved(
    folder: Path, rule: str, weights: str | None, goals: str | None, solution: Path | None
) -> None:
    """Print the point, and write its plan to `solution` if that is given."""
    result = Result.open(folder).choose(
        rule, weights=_numbers("--weights", weights), goals=_numbers("--goals", goals)
    )
    assert result.chosen is not None
    values = result.points[result.chosen].objectives
    rows: list[Row] = [
        [with_unit(each.name, each.unit), compact(values[each.name])] for each in result.objectives
    ]
    print(table([[f"point {result.chosen}"]], rows))
    if solution:
        plan = result.plan()
        with writing(solution):
            write_atomically(solution, csv_bytes(plan[plan != 0].reset_index()))
    else:
        print("\nTo write its plan, add --solution FILE.")


def _numbers(flag: str, text: str | None) -> list[float | None] | None:
    if text is None:
        return None
    try:
        words = [word.strip() for word in text.strip("[]").split(",")]
        return [None if word in ("", "null") else float(word) for word in words]
    except ValueError:
        raise OptionError(
            f"{flag} is {text!r}. Give a number for each objective, with commas between them."
        ) from None
