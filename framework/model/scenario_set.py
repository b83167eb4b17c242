"""A finite distribution of the uncertain parameters."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Indices, Mask

_MOST_NAMED = 4  # parameters, in the description of a scenario


@dataclass(frozen=True)
class ScenarioSet:
    """Scenarios with their probabilities and their tree. `len` gives their number.

    Attributes:
        values: A row for each scenario, and a column for each uncertain parameter.
        probabilities: They sum to 1. A scenario that only the uncertainty set contributes has 0.
        in_set: Which scenarios belong to the uncertainty set, and so count in a worst case.
        names: A name for each scenario, or "" where its values describe it.
        nodes: A row for each scenario, and a column for each stage. Scenarios with the same number
            in a column cannot be told apart at that stage, so they share its decisions.
    """

    values: Floats
    probabilities: Floats
    in_set: Mask
    names: Sequence[str]
    nodes: Indices

    @classmethod
    def of_samples(cls, samples: Floats, probabilities: Floats | None = None) -> "ScenarioSet":
        """Samples are equally likely by default. Whether they are in the set is not yet known."""
        count = len(samples)
        return cls(
            samples,
            np.full(count, 1 / count) if probabilities is None else probabilities,
            np.zeros(count, dtype=bool),
            [f"scenario {at + 1}" for at in range(count)],
            _two_stage_tree(samples),
        )

    @classmethod
    def of_members(cls, members: Floats) -> "ScenarioSet":
        """Members of an uncertainty set, where no measure needs their probabilities."""
        count = len(members)
        return replace(
            cls.of_samples(members), in_set=np.ones(count, dtype=bool), names=[""] * count
        )

    @classmethod
    def separate(cls, values: Floats) -> "ScenarioSet":
        """Scenarios that each have their own recourse, even where their values are equal."""
        nodes = np.column_stack([np.zeros(len(values), dtype=int), np.arange(len(values))])
        return replace(cls.of_members(values), nodes=nodes)

    def __len__(self) -> int:
        return len(self.values)

    def with_members(self, members: Floats) -> "ScenarioSet":
        """These scenarios, and then members of the uncertainty set that have no probability."""
        values, count = np.vstack([self.values, members]), len(members)
        return ScenarioSet(
            values,
            np.append(self.probabilities, np.zeros(count)),
            np.append(self.in_set, np.ones(count, dtype=bool)),
            [*self.names, *[""] * count],
            _two_stage_tree(values),
        )

    def with_tree(self, revealed: Indices, stage_count: int) -> "ScenarioSet":
        """Scenarios share a node while they agree in the parameters that have been `revealed`."""
        nodes = [np.zeros(len(self), dtype=int)]
        for stage in range(1, stage_count):
            nodes.append(_numbered(np.column_stack([nodes[-1], self.values[:, revealed == stage]])))
        return replace(self, nodes=np.column_stack(nodes))

    def take(self, chosen: Indices) -> "ScenarioSet":
        """Some of the scenarios, with their probabilities scaled to sum to 1."""
        weights = self.probabilities[chosen]
        weights = weights if weights.any() else np.ones(len(weights))
        return ScenarioSet(
            self.values[chosen],
            weights / weights.sum(),
            self.in_set[chosen],
            [self.names[at] for at in chosen.tolist()],
            self.nodes[chosen],
        )

    @property
    def sampled(self) -> Indices:
        """The scenarios that have a probability."""
        return np.flatnonzero(self.probabilities > 0)

    def first_in_node(self, stage: int) -> Indices:
        """For each scenario, the first one that shares its node at this stage."""
        _, first, node = np.unique(self.nodes[:, stage], return_index=True, return_inverse=True)
        return np.asarray(first[node])

    def describe(self, at: int, parameter_names: Sequence[str]) -> str:
        """A scenario's name, or else its first values."""
        if self.names[at]:
            return self.names[at]
        pairs = zip(parameter_names, self.values[at, :_MOST_NAMED].tolist(), strict=False)
        more = ", …" if len(parameter_names) > _MOST_NAMED else ""
        return f"the scenario ({', '.join(f'{name} = {value:.4g}' for name, value in pairs)}{more})"


def _two_stage_tree(values: Floats) -> Indices:
    """A root, and a leaf for each distinct row, so that the same data get the same recourse."""
    return np.column_stack([np.zeros(len(values), dtype=int), _numbered(values)])


def _numbered(values: Floats) -> Indices:
    """A number for each row, which equal rows share."""
    numbers: dict[bytes, int] = {}
    return np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in values + 0.0], int)
