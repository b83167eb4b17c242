"""Random stochastic programs: their SMPS files, and their optimum by an extensive form.

The data is a dict. A key is `(column, row)`, `("RHS", row)`, `("RNG", row)`, or `("LO", column)`
or `("UP", column)`. Each row has two dear slacks, so that every program has an optimum.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

OPERATIONS = {
    "REPLACE": lambda core, stated: stated,
    "ADD": lambda core, stated: core + stated,
    "MULTIPLY": lambda core, stated: core * stated,
}


@dataclass
class Style:
    """How the files are written. With `gap=None`, in fixed columns and with blanks in names."""

    gap: str | None = "  "
    indent: str = " "
    newline: str = "\n"
    encoding: str = "utf-8"
    number: str = "{:g}"
    name: str = "{}"
    comments: bool = False
    explicit_time: bool = False


class RandomProgram:
    def __init__(self, seed, stages, section, operation="REPLACE"):
        self.rng = np.random.default_rng(seed)
        self.stages, self.section, self.operation = stages, section, operation
        self.sign = self._pick(1, -1)  # -1 to maximise
        self.columns, self.rows, self.types = {}, {}, {}
        self.core = {("RHS", "obj"): self._pick(0, 7)}
        self.random = {stage: self._add_stage(stage) for stage in range(stages)}
        self.stoch = []  # the lines of the section
        self.paths = self._tree() if section == "SCENARIOS" else self._blocks()

    def _pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def _add_stage(self, stage):
        """Add its columns and rows to the core, and return the keys that will be random."""
        keys = {}
        for column in (f"x{stage}", f"y{stage}"):
            self.columns[column] = stage
            keys[column, "obj"] = self.sign * self._pick(-3, -1, 1, 2)
            keys["LO", column], keys["UP", column] = self._pick(-1, 1), self._pick(3, 5)
        decisions = [column for column in self.columns if column[0] in "xy"]
        for row in (f"a{stage}", f"b{stage}"):
            self.rows[row], self.types[row] = stage, self._pick("L", "G", "E")
            keys["RHS", row] = self._pick(-2, 1, 4)
            keys |= {(column, row): self._pick(-2, -1, 1, 2) for column in decisions}
            if self._pick(True, False):
                keys["RNG", row] = self._pick(-2, 3)
            for slack, sign in ((f"p{row}", 1), (f"m{row}", -1)):
                self.columns[slack] = stage
                self.core |= {(slack, row): sign, (slack, "obj"): self.sign * 4}
        self.core |= keys
        return [list(keys)[at] for at in self.rng.choice(len(keys), 2, replace=False)]

    def _draw(self, keys):
        """A value to state for each key, and the value that results."""
        operation, changes = self.operation, {}
        for key in keys:
            step = self._pick(0, 1)
            stated = {"REPLACE": self.core[key] + step, "ADD": step, "MULTIPLY": 1 + step}[
                operation
            ]
            changes[key] = stated, OPERATIONS[operation](self.core[key], stated)
        return changes

    def _blocks(self):
        blocks = []
        for stage in range(1, self.stages):
            keys = self.random[stage]
            for group in [[key] for key in keys] if self.section == "INDEP" else [keys]:
                first, second = self._draw(group), self._draw(group)
                blocks.append((stage, [(0.25, first), (0.75, second)]))
                for probability, changes in blocks[-1][1]:
                    if self.section == "INDEP":
                        key, period = group[0], self._pick(f"T{stage}", "")
                        self.stoch.append([*_entry(key, changes[key][0]), period, probability])
                        continue
                    self.stoch.append(["BL", f"B{stage}", f"T{stage}", probability])
                    self._list(changes, {} if changes is first else first)
        paths = []
        for choice in itertools.product((0, 1), repeat=len(blocks)):
            chosen = [outcomes[at] for at, (_, outcomes) in zip(choice, blocks, strict=True)]
            known = [sum(stage <= now for stage, _ in blocks) for now in range(self.stages)]
            changes = {key: value for _, each in chosen for key, value in each.items()}
            probability = math.prod(each for each, _ in chosen)
            paths.append((probability, [choice[:count] for count in known], changes))
        return paths

    def _tree(self):
        paths, drawn = [], {}
        branches = list(itertools.product((0, 1), repeat=self.stages - 1))
        weights = self.rng.multinomial(20 - len(branches), [1 / len(branches)] * len(branches)) + 1
        for number, branch in enumerate(branches):
            nodes, changes = [branch[:stage] for stage in range(self.stages)], {}
            for stage in range(1, self.stages):
                changes |= drawn.setdefault(nodes[stage], self._draw(self.random[stage]))
            parent, start, inherited = self._pick("ROOT", "'ROOT'"), self._pick(0, 1), {}
            if number:
                start = max(stage for stage, at in enumerate(branch, start=1) if at)
                sibling = branches.index((*branch[: start - 1], *[0] * (self.stages - start)))
                parent, inherited = f"S{sibling}", paths[sibling][2]
            probability = weights[number] / 20
            self.stoch.append(["SC", f"S{number}", parent, probability, f"T{start}"])
            self._list(changes, inherited)
            paths.append((probability, nodes, changes))
        return paths

    def _list(self, changes, inherited):
        for key, change in changes.items():
            if inherited.get(key) != change:
                self.stoch.append(_entry(key, change[0]))

    def optimum(self):
        """The best mean, with a copy of each column for each node of its stage."""
        copies = {}
        for _, nodes, _ in self.paths:
            for column, stage in self.columns.items():
                copies.setdefault((column, nodes[stage]), len(copies))
        cost, lower, upper = (np.zeros(len(copies)) for _ in range(3))
        constraints = []
        for probability, nodes, changes in self.paths:
            data = self.core | {key: value for key, (_, value) in changes.items()}
            own = {column: copies[column, nodes[stage]] for column, stage in self.columns.items()}
            for column, at in own.items():
                cost[at] += probability * data[column, "obj"]
                lower[at], upper[at] = data.get(("LO", column), 0), data.get(("UP", column), np.inf)
            for row, kind in self.types.items():
                factors = np.zeros(len(copies))
                factors[list(own.values())] = [data.get((column, row), 0) for column in own]
                limits = _limits(kind, data["RHS", row], data.get(("RNG", row)))
                constraints.append(LinearConstraint(factors, *limits))
        found = milp(self.sign * cost, constraints=constraints, bounds=Bounds(lower, upper))
        return self.sign * found.fun - self.core["RHS", "obj"]

    def write(self, folder, style):
        """Write the three files, and return the path of the core."""
        core = ["NAME random", *(["OBJSENSE", ["", "MAX"]] if self.sign < 0 else [])]
        core += ["ROWS", ["N", "obj"], *([kind, row] for row, kind in self.types.items())]
        sections = {"COLUMNS": self.columns, "RHS": ["RHS"], "RANGES": ["RNG"]}
        for header, names in (sections | {"BOUNDS": ["LO", "UP"]}).items():
            core.append(header)
            for name in names:
                core += [_entry(key, value) for key, value in self.core.items() if key[0] == name]
        time = ["TIME random", "PERIODS"]
        if style.explicit_time:
            time += [["", f"T{stage}"] for stage in range(self.stages)]
            for header, stages in (("ROWS", self.rows), ("COLUMNS", self.columns)):
                time += [header, *(["", name, f"T{stage}"] for name, stage in stages.items())]
        else:
            time += [["", f"x{at}", f"a{at}", "", f"T{at}"] for at in range(self.stages)]
        stoch = ["STOCH random", f"{self.section} DISCRETE {self.operation}", *self.stoch]
        for suffix, lines in (("cor", core), ("tim", time), ("sto", stoch)):
            texts = [self._text(line, style) for line in [*lines, "ENDATA"]]
            if style.comments:
                texts = [each for text in texts for each in ("* größe 1 2", text + " ", "")]
            (folder / f"p.{suffix}").write_bytes(style.newline.join(texts).encode(style.encoding))
        return folder / "p.cor"

    def _text(self, line, style):
        if isinstance(line, str):
            return line
        fields = []
        for field in line:
            if not isinstance(field, str):
                field = style.number.format(field)
            elif field in self.columns or field in self.rows:
                field = f"{field[0]} {field[1:]}" if style.gap is None else style.name.format(field)
            fields.append(field)
        if style.gap is None:
            return " {:2} {:8}  {:8}  {:12}   {:8}  {:12}".format(*fields, *[""] * 6)
        words = list(filter(None, fields))
        indent = style.indent if len(words) > 1 else " "  # or it would be a header
        return indent + style.gap.join(words)


def _entry(key, value):
    return [key[0], "BND", key[1], value] if key[0] in ("LO", "UP") else ["", *key, value]


def _limits(kind, rhs, width):
    if width is None:
        return {"L": (-np.inf, rhs), "G": (rhs, np.inf), "E": (rhs, rhs)}[kind]
    far = rhs + {"L": -abs(width), "G": abs(width), "E": width}[kind]
    return min(rhs, far), max(rhs, far)
