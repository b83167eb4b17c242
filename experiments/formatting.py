"""Numbers and names as text, alike in the terminal and in the report."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence

MISSING = "-"
MOST_NAMES = 4  # of the jobs that share a message
POLICIES = {"rolling": "rolling plan", "once": "planned once", "hindsight": "with hindsight"}
ROLLING_FIGURES = {
    "shortfall": "shortfall",
    "failed_periods": "failed periods",
    "fallbacks": "fallbacks to a smaller set",
}
VALUES_OF_INFORMATION = {
    "stochastic_solution": "the stochastic solution",
    "perfect_information": "perfect information",
}


def sample_figures(*metrics: Mapping[str, float]) -> dict[str, str]:
    """The name of each figure on the test samples, for the runs that have these metrics."""
    shares = {each.get("test_tail_share") for each in metrics if "violation_rate" in each} or {None}
    tail = "tail"
    if len(shares) == 1:
        tail = f"worst {100 * only:g}%" if (only := shares.pop()) else "worst tenth"
    return {"test_mean": "mean", "test_tail": tail, "test_worst": "worst"}


def varies(objective: str, metrics: Mapping[str, float]) -> bool:
    """Whether its values on the test samples say more than the one that was reported."""
    mean, worst = (metrics.get(f"{kind}.{objective}") for kind in ("test_mean", "test_worst"))
    if mean is None or worst is None:
        return False
    reported = metrics.get(f"objective.{objective}", mean)
    return not (math.isclose(mean, worst) and math.isclose(mean, reported))


def judged_by(measures: Mapping[str, str]) -> str:
    """Such as `Over the samples, cost is judged by the mean.` It is empty for worst cases."""
    names: dict[str, list[str]] = {}
    for name, measure in measures.items():
        names.setdefault(measure, []).append(name)
    parts = [
        f"{listed(own)} {'is' if len(own) == 1 else 'are'} judged by the {measure}"
        for measure, own in names.items()
    ]
    regrets = [name for name, measure in measures.items() if measure.endswith("regret")]
    rest = f" Every figure of {listed(regrets)} is a regret." if regrets else ""
    return f"Over the samples, {', and '.join(parts)}.{rest}" if parts else ""


def chance_levels(metrics: Mapping[str, float]) -> dict[str, float]:
    """The probability with which each chance constraint may fail, by its name."""
    parts = ((key.partition("."), level) for key, level in metrics.items())
    return {name: level for (kind, _, name), level in parts if kind == "chance_level"}


def amount(value: float | None) -> str:
    """For a table: the nearest whole number, or six figures where that would be fewer."""
    if value is None or math.isnan(value):
        return MISSING
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:z,.6g}"


def compact(value: float | None) -> str:
    """For a narrow table: as `amount`, but large numbers keep six figures. M stands for million."""
    if value is not None and 1e7 <= abs(value) < 1e12:
        decimals = 11 - int(math.log10(abs(value)))
        return f"{value / 1e6:,.{decimals}f}M"
    if value is not None and abs(value) >= 1e12:
        return f"{value:.6g}"
    return amount(value)


def rounded(value: float) -> str:
    """For a sentence: about four figures."""
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if size <= abs(value) < 1e12:
            return f"{value / size:,.4g} {word}"
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e6 else f"{value:z.4g}"


def share(value: float | None) -> str:
    if value is None or math.isnan(value):
        return MISSING
    # A small rate must not read as none at all.
    return f"{value:z.2%}" if 5e-5 <= abs(value) < 0.01 else f"{value:z.1%}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def point_label(index: int, chosen: bool) -> str:
    return f"{index} (chosen)" if chosen else str(index)


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def spoken(name: str) -> str:
    """One of our own names, such as `cutting_planes`. Those from a user's data stay as they are."""
    return name.replace("_", " ")


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def listed(items: Sequence[str]) -> str:
    """Such as `a, b and c`."""
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} and {items[-1]}"


def merged_notes(notes: Iterable[tuple[str, str]], jobs: int) -> list[tuple[str, str]]:
    """Pairs of whose note it is and its text, from pairs of a job's name and a note.

    Replications repeat their notes with other numbers, so of many such notes only one is kept.
    Where all `jobs` have the same note, it is nobody's.
    """
    alike: dict[str, dict[str, list[str]]] = {}
    for name, note in notes:
        pattern = re.sub(r"\d[\d,.]*", "0", note)
        alike.setdefault(pattern, {}).setdefault(note, []).append(name)
    merged = []
    for versions in alike.values():
        if len(versions) > 2:
            note, names = next(iter(versions.items()))
            others = sum(map(len, versions.values())) - 1
            merged.append((f"{names[0]}, and {others:,} more with their own figures", note))
        else:
            merged += [("" if len(own) == jobs else some(own), n) for n, own in versions.items()]
    return merged


def some(names: Sequence[str]) -> str:
    """All of a few names, or the first of many."""
    if len(names) <= MOST_NAMES:
        return ", ".join(names)
    return f"{', '.join(names[: MOST_NAMES - 2])} and {len(names) - MOST_NAMES + 2:,} more"
