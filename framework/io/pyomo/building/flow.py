"""Which variables of a source file may hold named data before it has its name, or beside it.

The analysis goes by spelling alone, and errs towards too many. It only chooses what to watch: the
objects that a run then shows decide what is an alias.
"""

import ast
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

FUNCTIONS = ast.FunctionDef, ast.AsyncFunctionDef
_ACCESSORS = {"get", "setdefault", "values", "items", "enumerate", "zip"}
_BY_NAME = {"setattr", "vars", ".__dict__"}


class Flow:
    """The flow of data in one module. An attribute is spelt with its dot, as `.demand`.

    Attributes:
        related: The names, and all that their values may come from; None for every name.
        defined: The module's own functions and classes.
    """

    def __init__(self, tree: ast.Module, names: Collection[str] | None) -> None:
        self._sources: dict[str, set[str]] = defaultdict(set)
        self._aliases: dict[str, set[str]] = defaultdict(set)
        self._parameters: dict[str, list[list[str]]] = defaultdict(list)
        nodes = [node for node in walk(tree) if not isinstance(node, ast.Name)]
        self.defined = {n.name for n in nodes if isinstance(n, (*FUNCTIONS, ast.ClassDef))}
        self._mentions: dict[str, set[str]] = defaultdict(set)
        self._any_attribute: set[str] = set()  # the sources of those that are set by their names
        for node in nodes:
            self._define(node)
        for node in nodes:
            self._connect(node)
        self.related = None if names is None else _reached(names, self._sources)
        if self.related and any(name.startswith(".") for name in self.related):
            self.related |= _reached(self._any_attribute, self._sources)

    def relates(self, names: Iterable[str]) -> bool:
        return self.related is None or not self.related.isdisjoint(names)

    def aliases(self, names: Iterable[str]) -> set[str]:
        """The names that may be bound to the same objects as these, or to parts of them."""
        return _reached(names, self._aliases)

    def reachable(self, names: Iterable[str]) -> set[str]:
        """These names, and all that the module's functions and classes among them may use."""
        return _reached(names, self._mentions)

    def _define(self, node: ast.AST) -> None:
        if isinstance(node, (*FUNCTIONS, ast.ClassDef)):
            self._mentions[node.name] |= _mentioned(node)
        elif isinstance(node, ast.Assign) and isinstance(node.value, ast.Lambda):
            for name in spelt(node.targets[0]):
                self._mentions[name] |= _mentioned(node.value)
        if isinstance(node, ast.ClassDef):
            for member in node.body:
                if isinstance(member, FUNCTIONS) and member.name == "__init__":
                    self._parameters[node.name].append(parameters(member))
                for target in assignment_targets(member):
                    self._sources[node.name] |= spelt(target)
        elif isinstance(node, FUNCTIONS):
            self._parameters[node.name].append(parameters(node))
            for part in walk(node):
                if isinstance(part, ast.Return | ast.Yield | ast.YieldFrom) and part.value:
                    self._flows({node.name}, part.value)
            signature = node.args
            positional = [*signature.posonlyargs, *signature.args]
            pairs = [*zip(positional[::-1], signature.defaults[::-1], strict=False)]
            for argument, default in [
                *pairs,
                *zip(signature.kwonlyargs, signature.kw_defaults, strict=True),
            ]:
                self._flows({argument.arg}, default)

    def _connect(self, node: ast.AST) -> None:
        if isinstance(node, ast.Expr | ast.Assign) and _BY_NAME & (names := spelt(node)):
            self._any_attribute |= names
        match node:
            case ast.Assign(targets=targets, value=value):
                names = {name for target in targets for name in spelt(target)}
                self._flows(names, value, binds=not isinstance(targets[0], ast.Subscript))
                if len(targets) > 1:
                    self._join(names)
                    for name in names:
                        self._sources[name] |= names
            case ast.AnnAssign() | ast.AugAssign() | ast.NamedExpr():
                self._flows(spelt(node.target), node.value)
            case ast.For() | ast.comprehension():
                self._flows(spelt(node.target), node.iter)
            case ast.withitem(context_expr=value, optional_vars=ast.expr() as target):
                self._flows(spelt(target), value)
            case ast.alias(name=name, asname=str(alias)):
                self._sources[alias].add(name)
            case ast.Expr(value=ast.Call(func=ast.Attribute(value=owner)) as call):
                for argument in arguments(call):
                    self._flows(spelt(owner), argument, binds=False)
            case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name)):
                for own in self._parameters.get(name, ()):
                    own = own[own[:1] in (["self"], ["cls"]) :]
                    for parameter, argument in zip(own, node.args, strict=False):
                        spread = isinstance(argument, ast.Starred)
                        self._flows(set(own) if spread else {parameter}, argument)
                    for keyword in node.keywords:
                        self._flows({keyword.arg} if keyword.arg else set(own), keyword.value)

    def _flows(self, targets: set[str], value: ast.expr | None, binds: bool = True) -> None:
        if value is not None:
            sources = spelt(value)
            for target in targets:
                self._sources[target] |= sources
            if binds and _may_be_alias(value):
                self._join(targets | (sources - {f".{n}" for n in _ACCESSORS} - _ACCESSORS))

    def _join(self, names: set[str]) -> None:
        for name in names:
            self._aliases[name] |= names


def walk(node: ast.AST) -> Iterator[ast.AST]:
    """As `ast.walk`, without the constants, of which a file may have very many."""
    pending = [node]
    while pending:
        yield (node := pending.pop())
        pending += [part for part in ast.iter_child_nodes(node) if type(part) is not ast.Constant]


def spelt(expression: ast.AST) -> set[str]:
    """The variables and attributes in an expression, but for those that are only subscripts."""
    found, pending = set(), [expression]
    while pending:
        match node := pending.pop():
            case ast.Constant():
                pass
            case ast.Name(id=name):
                found.add(name)
            case ast.Subscript(value=owner):
                pending.append(owner)
            case ast.Attribute(value=owner, attr=name):
                found.add(f".{name}")
                pending.append(owner)
            case _:
                pending += ast.iter_child_nodes(node)
    return found


def parameters(function: ast.FunctionDef | ast.AsyncFunctionDef) -> list[str]:
    signature = function.args
    positional = [*signature.posonlyargs, *signature.args, signature.vararg]
    return [each.arg for each in (*positional, *signature.kwonlyargs, signature.kwarg) if each]


def assignment_targets(statement: ast.stmt) -> list[ast.expr]:
    if isinstance(statement, ast.AnnAssign | ast.AugAssign):
        return [statement.target]
    return statement.targets if isinstance(statement, ast.Assign) else []


def arguments(call: ast.Call) -> list[ast.expr]:
    return [*call.args, *(keyword.value for keyword in call.keywords)]


def _mentioned(node: ast.AST) -> set[str]:
    parts = list(walk(node))
    names = {part.id for part in parts if isinstance(part, ast.Name)}
    return names | {f".{part.attr}" for part in parts if isinstance(part, ast.Attribute)}


def _may_be_alias(value: ast.expr) -> bool:
    if isinstance(value, ast.Call):
        return getattr(value.func, "attr", getattr(value.func, "id", "")) in _ACCESSORS
    if isinstance(value, ast.Tuple | ast.List):
        return any(map(_may_be_alias, value.elts))
    return isinstance(value, ast.Name | ast.Attribute | ast.Subscript | ast.IfExp | ast.BoolOp)


def _reached(names: Iterable[str], links: dict[str, set[str]]) -> set[str]:
    found, pending = set[str](), list(names)
    while pending:
        if (name := pending.pop()) not in found:
            found.add(name)
            # An attribute may be a variable of a module or a class, or a method.
            pending += [*links.get(name, ()), name.removeprefix(".")]
    return found
