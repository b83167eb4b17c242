"""The stoch file: which numbers of the core are random, and their distribution."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from .core_file import Core
from .elements import Element, bound_elements, core_value, is_bound, label, own_stage, row_elements
from .outcomes import Outcome, block_vector, tree_vector
from .random_vectors import ContinuousVector, DiscreteVector, RandomVector
from .sections import Line, Section, in_fixed_columns, read_sections
from .time_file import Periods

_DISTRIBUTIONS = {
    "INDEP": ("DISCRETE", "UNIFORM", "NORMAL"),
    "BLOCKS": ("DISCRETE",),
    "SCENARIOS": ("DISCRETE",),
}
_OPERATIONS = ("REPLACE", "ADD", "MULTIPLY")
_INFINITE = 1e20  # as for HiGHS, which reads the core


def read_stoch(
    path: Path, encoding: str | None, core: Core, periods: Periods
) -> tuple[list[RandomVector], dict[Element, float]]:
    """The random vectors, and the elements that the file gives one value in all outcomes."""
    reader = _StochReader(core, periods)
    for section in read_sections(path, encoding, _DISTRIBUTIONS):
        reader.read(in_fixed_columns(section) if core.has_blanks_in_names else section)

    vectors: list[RandomVector] = []
    constants: dict[Element, float] = {}
    for vector in reader.vectors():
        if isinstance(vector, DiscreteVector):
            vector = _without_constants(vector, constants)
        if vector.elements:
            reader.check(vector)
            vectors.append(vector)
    vectors.sort(key=lambda vector: min(vector.stages))
    return vectors, constants


def _without_constants(vector: DiscreteVector, constants: dict[Element, float]) -> DiscreteVector:
    """Move what does not vary to `constants`."""
    varies = (vector.values != vector.values[0]).any(axis=0)
    for at in np.flatnonzero(~varies):
        constants[vector.elements[at]] = float(vector.values[0, at])
    kept = np.flatnonzero(varies)
    return replace(
        vector,
        elements=[vector.elements[at] for at in kept],
        stages=[vector.stages[at] for at in kept],
        values=vector.values[:, kept],
    )


class _StochReader:
    def __init__(self, core: Core, periods: Periods) -> None:
        self._core, self._periods = core, periods
        self._blocks: dict[str, list[Outcome]] = {}  # an INDEP element is a block of its own
        self._scenarios: dict[str, Outcome] = {}
        self._scenario_numbers: dict[str, int] = {}
        self._continuous: list[ContinuousVector] = []
        self._owners: dict[Element, tuple[str, Line]] = {}
        self._operation = "REPLACE"

    def read(self, section: Section) -> None:
        distribution, self._operation = _options(section)
        if section.name == "INDEP":
            for line in section.lines:
                self._independent(line, distribution)
            return
        code, start = ("BL", self._block) if section.name == "BLOCKS" else ("SC", self._scenario)
        current = None
        for line in section.lines:
            if self._starts_outcome(line, code):
                current = start(line)
            elif current is None:
                raise line.error(f"no {code} line comes before it. Start each outcome with one.")
            else:
                self._entries(line, *current)

    def vectors(self) -> list[RandomVector]:
        blocks = [block_vector(name, each, self._core) for name, each in self._blocks.items()]
        tree = [tree_vector(self._scenarios, self._core, self._periods)] if self._scenarios else []
        return [*blocks, *tree, *self._continuous]

    def check(self, vector: RandomVector) -> None:
        """Refuse random data that a tree with one root, or an affine model, cannot have."""
        for at, element in enumerate(vector.elements):
            if vector.stages[at] == 0:
                raise self._owners[element][1].error(
                    f"{label(element)} is random and known in the first period, which must be "
                    "certain. Give it a later period."
                )
            if element.kind == "range" and (
                isinstance(vector, ContinuousVector)
                or vector.values[:, at].min() < 0 < vector.values[:, at].max()
            ):
                raise self._owners[element][1].error(
                    f"{label(element)} must be discrete and keep its sign. Write the row as two "
                    "rows, with random right-hand sides."
                )

    def _starts_outcome(self, line: Line, code: str) -> bool:
        if line.fields[0].upper() != code:
            return False
        is_column = line.fields[0] in self._core.columns and len(line.fields) in (3, 5)
        return not (is_column and line.fields[1] in self._core.rows)

    def _independent(self, line: Line, distribution: str) -> None:
        last = {"DISCRETE": "probability", "UNIFORM": "upper end", "NORMAL": "variance"}
        form = f"a column, a row, a value, perhaps a period, and the {last[distribution]}"
        if is_bound(line, self._core) and line.fields[1] not in self._core.rows:
            line.expect([5, 6], form)
            elements, (first, *period, second) = bound_elements(line), line.fields[3:]
        else:
            line.expect([4, 5], form)
            name, row, first, *period, second = line.fields
            elements = row_elements(line, name, row, self._core)
        if not elements:
            return
        if period:
            stage = self._periods.stage(line, period[0])
        else:
            stage = own_stage(elements[0], self._core, self._periods)
        if distribution != "DISCRETE":
            numbers = line.value(first), line.value(second)
            self._add_continuous(line, elements, stage, distribution, *numbers)
            return
        name = " and ".join(map(label, elements))
        outcome = Outcome(line, _probability(line, second), stage)
        self._blocks.setdefault(name, []).append(outcome)
        self._change(line, name, outcome, elements, line.value(first))

    def _add_continuous(
        self,
        line: Line,
        elements: list[Element],
        stage: int,
        distribution: str,
        first: float,
        second: float,
    ) -> None:
        is_normal = distribution == "NORMAL"
        if is_normal and second < 0:
            raise line.error("the variance is negative. Give the mean, and then the variance.")
        if not is_normal and second < first:
            raise line.error("the interval is empty. Give its lower end, and then its upper end.")
        spread = math.sqrt(second) if is_normal else second - first
        offsets = np.array([self._applied(element, first) for element in elements])
        factors = np.full(len(elements), spread)
        if self._operation == "MULTIPLY":
            factors *= [core_value(element, self._core) for element in elements]
        if not np.isfinite([offsets, factors]).all():
            raise line.error(f"{label(elements[0])} is not finite. Give finite numbers for it.")
        for element in elements:
            self._claim(line, f"line {line.number}", element)
        stages = [stage] * len(elements)
        self._continuous.append(ContinuousVector(elements, stages, is_normal, offsets, factors))

    def _block(self, line: Line) -> tuple[str, Outcome]:
        line.expect([4], "BL, the name of the block, its period and the probability")
        _, block, period, probability = line.fields
        name = f"the block {block}"
        outcomes = self._blocks.setdefault(name, [])
        stage = self._periods.stage(line, period)
        parent = 0 if outcomes else None  # later outcomes list what differs from the first
        outcomes.append(Outcome(line, _probability(line, probability), stage, parent))
        return name, outcomes[-1]

    def _scenario(self, line: Line) -> tuple[str, Outcome]:
        line.expect([5], "SC, the name of the scenario, its parent, its probability and its period")
        _, name, parent_name, probability, period = line.fields
        if name in self._scenarios:
            raise line.error(f"there is already a scenario {name!r}. Give each its own name.")
        parent = self._scenario_numbers.get(parent_name)
        if parent is None and parent_name.strip("'\"").upper() != "ROOT":
            raise line.error(f"no scenario {parent_name!r} comes before it. Name one, or ROOT.")
        stage = self._periods.stage(line, period)
        self._scenario_numbers[name] = len(self._scenarios)
        self._scenarios[name] = Outcome(line, _probability(line, probability), stage, parent)
        return "the scenarios", self._scenarios[name]

    def _entries(self, line: Line, owner: str, outcome: Outcome) -> None:
        if len(line.fields) == 4 and is_bound(line, self._core):
            self._change(line, owner, outcome, bound_elements(line), line.value(line.fields[3]))
            return
        line.expect([3, 5], "a column, and then one or two rows, each with its value")
        for row, value in line.pairs(1):
            elements = row_elements(line, line.fields[0], row, self._core)
            self._change(line, owner, outcome, elements, value)

    def _change(
        self, line: Line, owner: str, outcome: Outcome, elements: list[Element], stated: float
    ) -> None:
        for element in elements:
            self._claim(line, owner, element)
            value = self._applied(element, stated)
            if element in outcome.changes and outcome.changes[element] != value:
                raise line.error(f"{label(element)} has two values in this outcome. Give it one.")
            outcome.changes[element] = value

    def _applied(self, element: Element, stated: float) -> float:
        if self._operation == "ADD":
            stated += core_value(element, self._core)
        elif self._operation == "MULTIPLY":
            stated *= core_value(element, self._core)
        return math.copysign(math.inf, stated) if abs(stated) >= _INFINITE else stated

    def _claim(self, line: Line, owner: str, element: Element) -> None:
        known, first = self._owners.setdefault(element, (owner, line))
        if known != owner:
            raise line.error(
                f"{label(element)} already has a distribution, from line {first.number}. "
                "Give it only one."
            )


def _options(section: Section) -> tuple[str, str]:
    """The distribution, and how its values change those of the core."""
    words, supported = section.options, _DISTRIBUTIONS[section.name]
    operation = words.pop() if words and words[-1] in _OPERATIONS else "REPLACE"
    distribution = " ".join(words) or "DISCRETE"
    if distribution not in supported:
        raise section.header.error(
            f"the section {section.name} {distribution} is not supported. After {section.name}, "
            f"write {' or '.join(supported)}, and then perhaps {' or '.join(_OPERATIONS)}."
        )
    return distribution, operation


def _probability(line: Line, text: str) -> float:
    if not 0 <= (probability := line.value(text)) <= 1:
        raise line.error(f"the probability is {text}. Give one from 0 to 1.")
    return probability
