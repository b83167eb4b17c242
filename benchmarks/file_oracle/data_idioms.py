"""The ways in which a file makes its data `d`, and what it does with it before the model.

The code is in templates. `K` lists the keys, and `k` is one of them. `$entry` reads the number of
`k` from `d`, and `$other` reads it from `$v`, a fresh name. `$first` and `$last` read two chosen
entries, and `$c` is the uncertain column. `$numbers`, `$pairs` and `$csv` spell the numbers.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Container:
    """How to read an entry, name the data as uncertain, and multiply each entry in place."""

    entry: str
    uncertain: str = "d"
    multiply: str = "for k, factor in {$factors}.items():\n    $entry *= factor"


CONTAINERS = {
    "number": Container("d"),
    "dict": Container("d[k]"),
    "dict of pairs": Container("d[k, 1]"),
    "nested dict": Container('d[k]["$c"]', "d[*,$c]"),
    "list": Container("d[K.index(k)]"),
    "tuple": Container("d[K.index(k)]"),
    "records": Container('d[K.index(k)]["$c"]', "d[*,$c]"),
    "array": Container("d[K.index(k)]"),
    "matrix": Container("d[0, K.index(k)]", "d[0]"),
    "series": Container("d[k]"),
    "frame": Container('d.loc[k, "$c"]', "d[*,$c]"),
    "table": Container(
        'd.loc[d["name"] == k, "$c"].iloc[0]', "d[*,$c]", 'd["$c"] *= d["name"].map({$factors})'
    ),
    "param": Container("pyo.value(m.d[k])"),
}
ANY = tuple(CONTAINERS)
PLAIN = tuple(name for name in ANY if name != "param")
MUTABLE = tuple(name for name in PLAIN if name not in ("number", "tuple"))
FRAMES = ("frame", "table")
VECTORS = ("array", "series")
ASSIGNABLE = tuple(name for name in MUTABLE if name != "table")


@dataclass(frozen=True)
class Step:
    """Some statements of the file.

    Attributes:
        takes: The containers that `d` may be before it.
        term: An expression in `k` that the model is to use.
        gives: The container that `d` is after it, if that changes.
        column: The new name of the uncertain column.
        adds_column: Whether the model is to use the new column `$v` of `d`.
        scale, shift: It turns each number x of `d` into scale·x + shift.
        affine: Whether `term` is affine in the numbers. If not, it is still largest at a vertex.
    """

    takes: tuple[str, ...]
    code: str
    term: str = ""
    gives: str = ""
    column: str = ""
    adds_column: bool = False
    scale: float = 1
    shift: float = 0
    affine: bool = True

    @property
    def gives_new_numbers(self) -> bool:
        return (self.scale, self.shift) != (1, 0)


# An expression for each container, which one of BINDINGS then gives the name `d`.
LITERALS = {
    "number": ("number", "$numbers"),
    "dict": ("dict", "{$pairs}"),
    "dict from zip": ("dict", "dict(zip(K, [$numbers]))"),
    "dict from JSON": ("dict", "json.loads('{$pairs}')"),
    "defaultdict": ("dict", "defaultdict(float, {$pairs})"),
    "OrderedDict": ("dict", "OrderedDict({$pairs})"),
    "dict of pairs": ("dict of pairs", "{(k, 1): x for k, x in {$pairs}.items()}"),
    "nested dict": ("nested dict", '{k: {"demand": x, "cost": 3} for k, x in {$pairs}.items()}'),
    "list": ("list", "[$numbers]"),
    "tuple": ("tuple", "($numbers,)"),
    "records": ("records", '[{"demand": x, "cost": 3} for x in [$numbers]]'),
    "array": ("array", "np.array([$numbers])"),
    "array of floats": ("array", "np.array([$numbers], dtype=float)"),
    "matrix": ("matrix", "np.array([[$numbers], [3.0] * len(K)])"),
    "Series": ("series", "pd.Series({$pairs})"),
    "Series of floats": ("series", "pd.Series([$numbers], index=K, dtype=float)"),
    "indexed DataFrame": ("frame", 'pd.DataFrame({"demand": [$numbers], "cost": 3.0}, index=K)'),
    "indexed CSV": ("frame", 'pd.read_csv(io.StringIO("$csv"), index_col="name")'),
    "DataFrame": ("table", 'pd.DataFrame({"name": K, "demand": [$numbers], "cost": 3})'),
    "CSV": ("table", 'pd.read_csv(io.StringIO("$csv"))'),
}

BINDINGS = {
    "assigned": Step(PLAIN, "d = $literal"),
    "annotated": Step(PLAIN, "d: object = $literal"),
    "unpacked": Step(PLAIN, "d, $v = $literal, 7", "$v"),
    "assigned to two names": Step(MUTABLE, "$v = d = $literal", "$other"),
    "alias of another name": Step(MUTABLE, "$v = $literal\nd = $v", "$other"),
    "assigned to an attribute too": Step(
        MUTABLE, "p = SimpleNamespace()\np.data = d = $literal\n$v = p.data", "$other"
    ),
    "taken from a dict": Step(
        MUTABLE, 'case = {"data": $literal}\nd = case["data"]\n$v = case["data"]', "$other"
    ),
    "taken from a dataclass": Step(
        MUTABLE,
        "@dataclass\nclass Case:\n    data: object\ncase = Case($literal)\nd = case.data\n"
        "$v = case.data",
        "$other",
    ),
    "returned by a function": Step(PLAIN, "def load():\n    return $literal\nd = load()"),
    "returned with its sum": Step(
        MUTABLE,
        "def load():\n    $v = $literal\n    return $v, sum($other for k in K)\nd, total = load()",
        "total",
    ),
    "summed before it is named": Step(
        MUTABLE, "$v = $literal\ntotal = sum($other for k in K)\nd = $v", "total"
    ),
    "read where it is assigned": Step(
        PLAIN, "$v = [d := $literal, sum($entry for k in K)]", "$v[1]"
    ),
    "assigned in a try": Step(
        PLAIN, 'try:\n    d = {}["absent"]\nexcept KeyError:\n    d = $literal'
    ),
    "loop variable": Step(PLAIN, "for d in [$literal]:\n    $v = sum($entry for k in K)", "$v"),
    "class attribute": Step(
        MUTABLE,
        "class Case:\n    data = $literal\nd = Case.data",
        "[$other for $v in [Case.data]][0]",
    ),
    "returned by a cached function": Step(
        MUTABLE,
        "@cache\ndef load():\n    return $literal\nd = load()",
        "[$other for $v in [load()]][0]",
    ),
    "replaces None": Step(PLAIN, "d = None\nif d is None:\n    d = $literal"),
    "replaces other numbers": Step(PLAIN, "d = $unrelated\nd = $literal"),
    "replaces other numbers that were read": Step(
        PLAIN, "d = $unrelated\n$v = sum($entry for k in K)\nd = $literal", "$v"
    ),
}


def _filling(gives: str, code: str, term: str = "") -> Step:
    return Step((), code, term, gives)


_EACH = "for k, x in zip(K, [$numbers]):"

# Data that no single expression makes.
FILLINGS = {
    "filled in a loop": _filling("dict", f"d = {{}}\n{_EACH}\n    d[k] = x"),
    "filled by update": _filling("dict", "d = {}\nd.update({$pairs})"),
    "filled by setdefault": _filling("dict", f"d = {{}}\n{_EACH}\n    d.setdefault(k, x)"),
    "filled over zeros": _filling("dict", f"d = dict.fromkeys(K, 0)\n{_EACH}\n    d[k] += x"),
    "defaultdict filled": _filling("dict", f"d = defaultdict(float)\n{_EACH}\n    d[k] += x"),
    "filled through an alias": _filling(
        "dict", f"d = {{}}\n$v = d\n{_EACH}\n    $v[k] = x", "$other"
    ),
    "filled by a function": _filling("dict", "d = {}\ndef fill():\n    d.update({$pairs})\nfill()"),
    "filled as an argument": _filling(
        "dict", "d = {}\ndef fill(target):\n    target.update({$pairs})\nfill(d)"
    ),
    "filled by a nested function": _filling(
        "dict",
        f"d = {{}}\ndef load():\n    def put(k, x):\n        d[k] = x\n    {_EACH}\n"
        "        put(k, x)\nload()",
    ),
    "filled and summed by a function": _filling(
        "dict",
        "d = {}\ndef load():\n    d.update({$pairs})\n    return sum(d.values())\n$v = load()",
        "$v",
    ),
    "filled and summed in a loop": _filling(
        "dict", f"d = {{}}\n$v = 0\n{_EACH}\n    d[k] = x\n    $v += d[k]", "$v"
    ),
    "inner dicts filled": _filling(
        "nested dict", f'd = defaultdict(dict)\n{_EACH}\n    d[k]["demand"] = x'
    ),
    "inner dicts with names": _filling(
        "nested dict",
        '$v = [{"demand": x} for x in [$numbers]]\nd = dict(zip(K, $v))',
        '$v[K.index(k)]["demand"]',
    ),
    "inner dicts read as they are made": _filling(
        "records",
        f'd, $v = [], 0\n{_EACH}\n    row = {{"demand": x}}\n'
        '    $v += row["demand"]\n    d.append(row)',
        "$v",
    ),
    "parsed from text": _filling(
        "dict",
        'd = {}\nfor line in "$csv".splitlines()[1:]:\n'
        '    k, x, _ = line.split(",")\n    d[k] = float(x)',
    ),
    "appended": _filling("list", f"d = []\n{_EACH}\n    d.append(x)"),
    "array filled": _filling("array", "d = np.zeros(len(K))\nd[:] = [$numbers]"),
    "array filled through a view": _filling(
        "array", "d = np.zeros(len(K))\n$v = d[:]\n$v[:] = [$numbers]", "$other"
    ),
    "row of a matrix": _filling(
        "array", "$v = np.array([[$numbers]], dtype=float)\nd = $v[0]", "$v[0, K.index(k)]"
    ),
    "column added": _filling("frame", 'd = pd.DataFrame(index=K)\nd["demand"] = [$numbers]'),
    "cells filled": _filling(
        "frame", f'd = pd.DataFrame({{"demand": 0.0}}, index=K)\n{_EACH}\n    d.at[k, "demand"] = x'
    ),
    "column of a frame": _filling(
        "series", '$v = pd.DataFrame({"demand": [$numbers]}, index=K)\nd = $v["demand"]'
    ),
    "Param": _filling("param", "m.d = pyo.Param(K, initialize={$pairs})"),
    "mutable Param": _filling("param", "m.d = pyo.Param(K, initialize={$pairs}, mutable=True)"),
    "mutable Param filled": _filling(
        "param", f"m.d = pyo.Param(K, initialize=0, mutable=True)\n{_EACH}\n    m.d[k] = x"
    ),
}

DERIVED = {
    "comprehension": Step(ANY, "$v = {k: 0.2 * $entry for k in K}", "$v[k]"),
    "loop": Step(ANY, "$v = {}\nfor k in K:\n    $v[k] = 3000 - $entry", "$v[k]"),
    "sum": Step(ANY, "$v = sum($entry for k in K)", "$v"),
    "running sum": Step(ANY, "$v = 0\nfor k in K:\n    $v += $entry", "$v"),
    "one entry": Step(ANY, "$v = $first", "$v"),
    "difference": Step(ANY, "$v = 200 + $first - $last", "$v"),
    "float": Step(ANY, "$v = {k: float($entry) for k in K}", "$v[k]"),
    "through text": Step(ANY, "$v = {k: float(str($entry)) for k in K}", "$v[k]"),
    "through an array": Step(ANY, "$v = np.array([$entry for k in K]).mean()", "$v"),
    "function": Step(ANY, "def $v(k):\n    return 0.5 * $entry", "$v(k)"),
    "cached function": Step(ANY, "@cache\ndef $v(k):\n    return 0.5 * $entry\n$v(K[0])", "$v(k)"),
    "default argument": Step(ANY, "def $v(x=$first):\n    return 2 * x", "$v()"),
    "generator": Step(ANY, "$v = (2 * $entry for k in K)\n$v = dict(zip(K, $v))", "$v[k]"),
    "sum in a constructor": Step(
        PLAIN,
        "class Case_$v:\n    def __init__(self, $v):\n"
        "        self.total = sum($other for k in K)\n$v = Case_$v(d)",
        "$v.total",
    ),
    "printed": Step(ANY, "print([round($entry, 1) for k in K])"),
    "through JSON": Step(
        ("dict", "list", "nested dict"), "$v = json.loads(json.dumps(d))", "$other"
    ),
    "through eval": Step(PLAIN, '$v = eval("d")\n$v = sum($other for k in K)', "$v"),
    "class body": Step(ANY, "class $v:\n    reserve = 0.1 * $first", "$v.reserve"),
    "function with a side effect": Step(
        ANY, "$v = []\ndef note_$v():\n    $v.append($first)\nnote_$v()", "$v[0]"
    ),
    "merged into another frame": Step(
        ("table",), '$v = pd.DataFrame({"name": K, "lead": 2}).merge(d, on="name")', "2 * $other"
    ),
    "pivot_table": Step(("table",), '$v = d.pivot_table("$c", "name")', '$v.loc[k, "$c"]'),
    "asserted": Step(ANY, "assert all($entry > 0 for k in K)"),
    "values": Step(("dict",), "$v = sum(d.values()) / len(d)", "$v"),
    "items": Step(("dict", "series"), "$v = {k: x + 1 for k, x in d.items()}", "$v[k]"),
    "get": Step(("dict", "series"), "$v = {k: d.get(k, 0) for k in K}", "$v[k]"),
    "into a Series": Step(("dict",), "$v = pd.Series(d) * 3", "$v[k]"),
    "vector arithmetic": Step(VECTORS, "$v = 0.3 * d + 1", "$other"),
    "cumsum": Step(VECTORS, "$v = d.cumsum()", "$other"),
    "dot": Step((*VECTORS, "list"), "$v = np.dot(d, np.arange(len(K)) + 1)", "$v"),
    "column sum": Step(FRAMES, '$v = d["$c"].sum()', "$v"),
    "to_dict": Step(("frame",), '$v = d["$c"].to_dict()', "$v[k]"),
    "iterrows": Step(("frame",), '$v = {k: row["$c"] for k, row in d.iterrows()}', "$v[k]"),
    "itertuples": Step(("table",), "$v = {row.name: row.$c for row in d.itertuples()}", "$v[k]"),
    "groupby": Step(("table",), '$v = d.groupby("name")["$c"].sum()', "$v[k]"),
    "derived column": Step(FRAMES, 'd["$v"] = 0.2 * d.$c', adds_column=True),
    "assign": Step(FRAMES, "d = d.assign($v=0.4 * d.$c)", adds_column=True),
    "apply": Step(FRAMES, 'd["$v"] = d["$c"].apply(lambda x: x + 9)', adds_column=True),
    "derived field": Step(
        ("nested dict", "records"),
        'for k in K:\n    $record["$v"] = 0.2 * $entry',
        adds_column=True,
    ),
}

ALIASES = {
    "alias": Step(MUTABLE, "$v = d", "$other"),
    "copy": Step(PLAIN, "$v = copy.copy(d)", "$other"),
    "deep copy": Step(PLAIN, "$v = copy.deepcopy(d)", "$other"),
    "held in a list": Step(MUTABLE, "box_$v = [d]", "[$other for $v in box_$v][0]"),
    "held in an attribute": Step(
        MUTABLE, "p_$v = SimpleNamespace(data=d)", "[$other for $v in [p_$v.data]][0]"
    ),
    "held in a dataclass": Step(
        MUTABLE,
        "@dataclass\nclass Case_$v:\n    data: object\n    def need(self, k):\n"
        "        $v = self.data\n        return $other\ncase_$v = Case_$v(d)",
        "case_$v.need(k)",
    ),
    "held in a closure": Step(
        MUTABLE, "def reader_$v($v):\n    return lambda k: $other\n$v = reader_$v(d)", "$v(k)"
    ),
    "bound method": Step(("dict", "series"), "$v = d.get", "$v(k)"),
    "view of the values": Step(("dict",), "$v = d.values()", "sum($v)"),
    "inner container": Step(("nested dict", "records"), "k = K[0]\n$v = $record", '$v["$c"]'),
    "slice": Step(("array", "list", "tuple"), "$v = d[::-1]", "$v[K.index(k)]"),
    "transposed": Step(("matrix",), "$v = d.T", "$v[K.index(k), 0]"),
    "column": Step(("frame",), '$v = d["$c"]', "$v[k]"),
    "underlying array": Step(FRAMES, '$v = d["$c"].to_numpy()', "$v.sum()"),
}

CHANGES = {
    "pop and put back": Step(("dict",), "$v = d.pop(K[0])\nd[K[0]] = $v", "$v"),
    "pop from a list and put back": Step(("list",), "$v = d.pop()\nd.append($v)", "$v"),
    "another key popped": Step(("dict",), 'd["spare"] = 7\n$v = d.pop("spare")'),
    "rebound to a copy": Step(MUTABLE, "d = d.copy()"),
    "rebound through a function": Step(PLAIN, "def same_$v(x):\n    return x\nd = same_$v(d)"),
    "filtered": Step(("dict",), "d = {k: x for k, x in d.items() if k in K}"),
    "dict to Series": Step(("dict",), "d = pd.Series(d)", gives="series"),
    "dict to list": Step(("dict",), "d = [d[k] for k in K]", gives="list"),
    "Series to dict": Step(("series",), "d = d.to_dict()", gives="dict"),
    "list to array": Step(("list", "tuple"), "d = np.array(d)", gives="array"),
    "list to dict": Step(("list", "tuple", "array"), "d = dict(zip(K, d))", gives="dict"),
    "frame to dicts": Step(("frame",), 'd = d.to_dict("index")', gives="nested dict"),
    "astype": Step((*VECTORS, "matrix"), "d = d.astype(float)"),
    "set_index": Step(("table",), 'd = d.set_index("name")', gives="frame"),
    "set_index in place": Step(("table",), 'd.set_index("name", inplace=True)', gives="frame"),
    "index assigned": Step(("table",), 'd.index = list(d.pop("name"))', gives="frame"),
    "reset_index": Step(("frame",), 'd = d.rename_axis("name").reset_index()', gives="table"),
    "rename": Step(FRAMES, 'd = d.rename(columns={"$c": "need"})', column="need"),
    "rename in place": Step(
        FRAMES, 'd.rename(columns={"$c": "load"}, inplace=True)', column="load"
    ),
    "columns assigned": Step(
        FRAMES, 'd.columns = [c.replace("$c", "sales") for c in d.columns]', column="sales"
    ),
    "sort_values": Step(FRAMES, 'd = d.sort_values("$c")'),
    "sort_values in place": Step(FRAMES, 'd.sort_values("$c", ascending=False, inplace=True)'),
    "sort by name and reset_index": Step(
        ("table",), 'd = d.sort_values("name", ascending=False).reset_index(drop=True)'
    ),
    "sort_values and reset_index": Step(
        ("table",), 'd = d.sort_values("$c").reset_index(drop=True)'
    ),
    "sort_index": Step(("frame", "series"), "d = d.sort_index(ascending=False)"),
    "merge": Step(("table",), 'd = pd.DataFrame({"name": K[::-1], "$v": 2}).merge(d, on="name")'),
    "join": Step(("frame",), 'd = d.join(pd.Series(2, index=K, name="$v"))'),
    "fillna": Step((*FRAMES, "series"), "d = d.fillna(0)"),
    "dropna in place": Step((*FRAMES, "series"), "d.dropna(inplace=True)"),
    "query": Step(FRAMES, 'd = d.query("$c > 0")'),
    "columns selected": Step(FRAMES, "d = d[list(d.columns[::-1])]"),
    "concat": Step((*FRAMES, "series"), "d = pd.concat([d.iloc[1:], d.iloc[:1]])"),
    "column taken": Step(("frame",), 'd = d["$c"]', gives="series"),
    "dict reordered": Step(("dict", "nested dict"), "d = dict(reversed(d.items()))"),
    "scaled by a function": Step(
        ASSIGNABLE, "def double_$v():\n    for k in K:\n        $entry *= 2\ndouble_$v()", scale=2
    ),
    "scaled through an alias": Step(ASSIGNABLE, "$v = d\nfor k in K:\n    $other *= 2", scale=2),
    "scaled": Step((*VECTORS, "number"), "d = d * 2", scale=2),
    "scaled in place": Step((*VECTORS, "number"), "d *= 2", scale=2),
    "scaled in a loop": Step(ASSIGNABLE, "for k in K:\n    $entry *= 2", scale=2),
    "scaled by a comprehension": Step(("dict",), "d = {k: 2 * x for k, x in d.items()}", scale=2),
    "column scaled": Step(FRAMES, 'd["$c"] = d["$c"] * 2', scale=2),
    "shifted in a loop": Step(ASSIGNABLE, "for k in K:\n    $entry += 5", shift=5),
}


def _nonlinear(expression: str) -> Step:
    return Step(ANY, f"$v = {expression}", "$v", affine=False)


NONLINEAR = {
    "max of a difference": _nonlinear("max($first - $last, 0)"),
    "max of a rare difference": _nonlinear("max($first - $last - $rare, 0)"),
    "absolute difference": _nonlinear("abs($first - $last)"),
    "largest entry": _nonlinear("max($entry for k in K)"),
    "branch": Step(ANY, "$v = 10\nif $first - $last > $rare:\n    $v = 40", "$v", affine=False),
    "capped": _nonlinear("min($first, 100)"),
    "threshold": _nonlinear("40 if $first > 100 else 10"),
    "product": _nonlinear("$first * $last / 100"),
    "reciprocal": _nonlinear("1000 / $first"),
    "rounded up": _nonlinear("math.ceil($first / 7)"),
    "square root": _nonlinear("math.sqrt($first)"),
}

STEPS = DERIVED | ALIASES | CHANGES | NONLINEAR
