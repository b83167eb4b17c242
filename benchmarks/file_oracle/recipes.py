"""Composing idioms at random, and writing the file for any numbers."""

import random
import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from string import Template, ascii_lowercase

from .data_idioms import (
    ALIASES,
    BINDINGS,
    CHANGES,
    CONTAINERS,
    DERIVED,
    FILLINGS,
    LITERALS,
    NONLINEAR,
    STEPS,
    Step,
)
from .model_idioms import IMPORTS, LAYOUTS, NEIGHBOUR, USES

DEVIATION = 0.1
MODEL = "plan"


@dataclass(frozen=True)
class Recipe:
    """A model file, as the names of its idioms.

    Attributes:
        source: One of `LITERALS`, with one of `BINDINGS` as `binding`; or one of `FILLINGS`.
        uses: How each term enters the model. They are taken in turn.
        pair: The positions of the two entries that some steps single out.
        moved_after: For the reference alone. The numbers in the text stay as they are, and `d` is
            multiplied by other ones after the step at this position.
    """

    numbers: tuple[float, ...]
    source: str
    binding: str = ""
    steps: tuple[str, ...] = ()
    uses: tuple[str, ...] = ("rule",)
    layout: str = "script"
    pair: tuple[int, int] = (0, -1)
    moved_after: int | None = None

    def __str__(self) -> str:
        return "; ".join(filter(None, [self.source, self.binding, *self.steps, self.layout]))

    @property
    def affine(self) -> bool:
        return all(STEPS[name].affine for name in self.steps)

    @property
    def uncertain(self) -> str:
        """The name of the data, as `problem.uncertain` takes it."""
        return _Writer(self, self.numbers).uncertain

    def ranges(self) -> list[tuple[float, float]]:
        """The ends of each number in the text that take the last value of `d` over its box."""
        if self.moved_after is not None:
            return [(1 - DEVIATION, 1 + DEVIATION)] * len(self.numbers)
        scale, shift = 1.0, 0.0
        for step in map(STEPS.__getitem__, self.steps):
            scale, shift = step.scale * scale, step.scale * shift + step.shift
        widths = [DEVIATION * (number + shift / scale) for number in self.numbers]
        return [(x - width, x + width) for x, width in zip(self.numbers, widths, strict=True)]

    def modules(self, numbers: Sequence[float] | None = None) -> dict[str, str]:
        """The text of each module by its name, the model's last."""
        return _Writer(self, numbers or self.numbers).modules()

    def later_readings(self) -> Iterator["Recipe"]:
        """The same file, if `d` is uncertain only from a step that gives it its last numbers."""
        for at, name in reversed(list(enumerate(self.steps))):
            if name in CHANGES and self._container_after(at + 1) != "tuple":
                yield replace(self, moved_after=at)
            if STEPS[name].gives_new_numbers:
                return

    def simpler(self) -> Iterator["Recipe"]:
        """The recipes that have one idiom fewer."""
        shorter = [self.steps[:at] + self.steps[at + 1 :] for at in range(len(self.steps))]
        candidates = [replace(self, steps=steps) for steps in shorter]
        candidates += [replace(self, layout="script"), replace(self, uses=("rule",))]
        candidates.append(replace(self, binding=self.binding and "assigned"))
        if len(self.numbers) > 2:
            candidates.append(replace(self, numbers=self.numbers[:2], pair=(0, -1)))
        return (each for each in candidates if each != self and each._steps_fit())

    def _steps_fit(self) -> bool:
        steps = enumerate(self.steps)
        return all(self._container_after(at) in STEPS[name].takes for at, name in steps)

    def _container_after(self, count: int) -> str:
        container = _container_of(self.source)
        for name in self.steps[:count]:
            container = STEPS[name].gives or container
        return container


def draw_recipe(draw: random.Random) -> Recipe:
    """Idioms that fit their containers. A few such files do not run, as Python would tell."""
    source = draw.choice([*LITERALS, *LITERALS, *FILLINGS])
    container = _container_of(source)
    binding = ""
    if source in LITERALS:
        binding = "assigned" if draw.random() < 0.4 else _fitting(draw, BINDINGS, container)
    count = 1 if container == "number" else draw.choice([2, 2, 3, 3, 3, 3, 4, 4, 5, 6])
    numbers = [draw.randint(85, 115) for _ in range(count)]
    if draw.random() < 0.2:  # equal numbers cannot be told apart by their values
        numbers = [100] * count
    steps = []
    for _ in range(draw.randint(0, 5)):
        kinds = draw.choices([DERIVED, ALIASES, CHANGES, NONLINEAR], [8, 4, 8, 1])[0]
        if name := _fitting(draw, kinds, container):
            steps.append(name)
            container = STEPS[name].gives or container
    first, last = draw.sample(range(count), 2) if count > 1 else (0, 0)
    return Recipe(
        tuple(map(draw.choice([int, float]), numbers)),
        source,
        binding,
        tuple(steps),
        tuple(draw.choices(list(USES), k=3)),
        draw.choice(["script", "script", *LAYOUTS]),
        (first, last),
    )


def _container_of(source: str) -> str:
    return LITERALS[source][0] if source in LITERALS else FILLINGS[source].gives


def _fitting(draw: random.Random, steps: dict[str, Step], container: str) -> str:
    """One of the steps that take this container. Those that are special to it are likelier."""
    names = [name for name, step in steps.items() if container in step.takes]
    weights = [len(steps[name].takes) ** -0.5 for name in names]
    return draw.choices(names, weights)[0] if names else ""


class _Writer:
    """Follows what `d` is from one step to the next, and fills the templates in."""

    def __init__(self, recipe: Recipe, numbers: Sequence[float]) -> None:
        self._recipe = recipe
        self._keys = list(ascii_lowercase[: len(numbers)])
        self._container, self._column = _container_of(recipe.source), "demand"
        self._data = [f"K = {self._keys}"]
        self._terms: list[tuple[str, bool]] = []  # each with whether it is affine
        self._columns: list[str] = []
        self._spelt = self._spelling(numbers)
        if recipe.moved_after is not None:
            factors = self._spelt["pairs"]
            self._spelt = self._spelling(list(map(float, recipe.numbers))) | {"factors": factors}
        if recipe.source in LITERALS:
            literal = Template(LITERALS[recipe.source][1])
            self._spelt["literal"] = literal.substitute(self._spelt)
            unrelated = self._spelling(range(40, 40 + len(numbers)))
            self._spelt["unrelated"] = literal.substitute(unrelated)
        self._add(BINDINGS[recipe.binding] if recipe.binding else FILLINGS[recipe.source])
        for at, name in enumerate(recipe.steps):
            self._add(STEPS[name])
            if at == recipe.moved_after:
                self._add(Step((), CONTAINERS[self._container].multiply))

    @property
    def uncertain(self) -> str:
        return Template(CONTAINERS[self._container].uncertain).substitute(c=self._column)

    def modules(self) -> dict[str, str]:
        layout = LAYOUTS[self._recipe.layout]
        parts = {"data": "\n".join(self._data), "model": self._model()}
        texts = {NEIGHBOUR: layout.neighbour, MODEL: layout.code}
        return {name: _laid_out(text, parts) for name, text in texts.items() if text}

    def _spelling(self, numbers: Sequence[float]) -> dict[str, str]:
        pairs = list(zip(self._keys, numbers, strict=True))
        return {
            "numbers": ", ".join(map(repr, numbers)),
            "pairs": ", ".join(f'"{key}": {x!r}' for key, x in pairs),
            "csv": "name,demand,cost" + "".join(rf"\n{key},{x!r},3" for key, x in pairs),
        }

    def _entry(self, column: str) -> str:
        return Template(CONTAINERS[self._container].entry).substitute(c=column)

    def _add(self, step: Step) -> None:
        fresh, entry = f"v{len(self._data)}", self._entry(self._column)
        first, last = (self._recipe.numbers[at] for at in self._recipe.pair)
        words = self._spelt | {
            "v": fresh,
            "c": self._column,
            "entry": entry,
            "record": entry.rpartition("[")[0],
            "other": re.sub(r"\bd\b", fresh, entry),
            "first": re.sub(r"\bk\b", f"K[{self._recipe.pair[0]}]", entry),
            "last": re.sub(r"\bk\b", f"K[{self._recipe.pair[1]}]", entry),
            # The difference passes this only with its two entries near opposite ends.
            "rare": f"{first - last + 0.75 * DEVIATION * (first + last):g}",
        }
        self._data.append(Template(step.code).substitute(words))
        if step.term:
            self._terms.append((Template(step.term).substitute(words), step.affine))
        if step.adds_column:
            self._columns.append(fresh)
        self._container, self._column = step.gives or self._container, step.column or self._column

    def _model(self) -> str:
        terms = [(self._entry(column), True) for column in [self._column, *self._columns]]
        lines, costs, uses = [], [], self._recipe.uses
        for at, (term, affine) in enumerate(terms + self._terms):
            use = USES[uses[at % len(uses)]]
            if not (affine or use.limit):
                use = USES["rule"]
            lines.append(Template(use.code).substitute(y=f"y{at}", term=term))
            costs.append(Template(use.cost).substitute(y=f"y{at}", term=term))
        # Unequal weights, so that entries which are mixed up change the optimum.
        total = f"sum((K.index(k) + 1) * ({' + '.join(costs)}) for k in K)"
        return "\n".join([*lines, f"m.cost = pyo.Objective(rule=lambda m: {total})"])


def _laid_out(layout: str, parts: dict[str, str]) -> str:
    code = re.sub(
        r"^( *)\$(\w+)$", lambda at: textwrap.indent(parts[at[2]], at[1]), layout, flags=re.M
    )
    imports = dict.fromkeys(line for sign, line in IMPORTS.items() if sign in code)
    return "\n".join([*imports, "", code, ""])
