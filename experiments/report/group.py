"""The jobs of a sweep that belong together, and what tells them apart."""

from dataclasses import dataclass
from functools import cached_property

from hedgerow.framework import Objective, registry

from ..formatting import capital, spoken
from .saved import Entry


@dataclass
class Group:
    entries: list[Entry]
    sweep: list[Entry]  # every job, so that a set looks the same in all groups

    @property
    def title(self) -> str:
        first = self.entries[0]
        return first.title or capital(spoken(first.group)) or "The comparison"

    @property
    def solved(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.solved]

    @property
    def protected(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.solved and entry.solved.protected]

    @property
    def has_measures(self) -> bool:
        """Whether some job judges an objective by other than its worst case."""
        return any(entry.run and entry.run.result.measures for entry in self.entries)

    @property
    def mixes_measures(self) -> bool:
        """If so, the values that the jobs report do not compare. Those on test samples do."""
        return len({repr(run.result.measures) for e in self.protected if (run := e.run)}) > 1

    @property
    def mixes_problems(self) -> bool:
        """If so, no job is better than another: they answer different questions."""
        return len({entry.problem for entry in self.solved}) > 1

    @property
    def objectives(self) -> list[Objective]:
        runs = filter(None, (entry.run for entry in self.entries))
        return list({each.name: each for run in runs for each in run.result.objectives}.values())

    @cached_property
    def varied(self) -> list[str]:
        """The options that differ between jobs with the same plugin. Its defaults do not count."""
        found = []
        for key in self.entries[0].options:
            kind = "" if key in registry.KINDS else key.partition(".")[0]
            values = {(e.options.get(kind), e.options[key]) for e in self.entries}
            if key != "uncertainty" and len(values) > len({plugin for plugin, _ in values}):
                found.append(key)
        return found

    @cached_property
    def swept(self) -> str | None:
        """The varied option that takes the most numbers, which the figures run along."""
        counts = {
            key: len({number(entry, key) for entry in self.entries} - {None}) for key in self.varied
        }
        return max((key for key in counts if counts[key] > 1), key=counts.__getitem__, default=None)

    def label(self, entry: Entry, without: str | None = None) -> str:
        """Such as `cutting planes, scale 0.5`."""
        words = [spoken(entry.options["uncertainty"])]
        for key in self.varied:
            if key == "measure" and entry.solved and not entry.solved.protected:
                continue  # one point has no worst case to speak of
            if key != without and (value := entry.options[key]):
                shown = value.removesuffix(".0")
                shown = "no forecast" if (key, shown) == ("forecast", "none") else shown
                if key in registry.KINDS:
                    shown = spoken(shown)
                elif key != "label":
                    shown = f"{option_name(key)} {shown}"
                words.append(shown)
        return ", ".join(filter(None, words))

    def lines(self) -> dict[str, list[Entry]]:
        """The solved jobs that differ only in the swept option, in its order, by their label."""
        found: dict[str, list[Entry]] = {}
        for entry in self.solved:
            found.setdefault(self.label(entry, self.swept), []).append(entry)
        return {
            label: sorted(line, key=lambda entry: number(entry, self.swept) or 0.0)
            for label, line in found.items()
        }

    def series(self, entry: Entry) -> int | None:
        """Which look the job's line takes. The nominal plan has its own."""
        name = entry.options["uncertainty"]
        if set(self.varied) - {self.swept}:
            return list(self.lines()).index(self.label(entry, self.swept))
        sets = dict.fromkeys(each.options["uncertainty"] for each in self.sweep)
        return None if name == "nominal" else [key for key in sets if key != "nominal"].index(name)


def groups(sweep: list[Entry]) -> list[Group]:
    names = dict.fromkeys(entry.group for entry in sweep)
    return [Group([entry for entry in sweep if entry.group == name], sweep) for name in names]


def number(entry: Entry, key: str | None) -> float | None:
    try:
        return float(entry.options.get(key or "", ""))
    except ValueError:
        return None


def option_name(key: str) -> str:
    return spoken(key.partition(".")[2].removeprefix("params.") or key)
