"""Compiling the user's source so that it shows its data to a `Watch` as it runs.

After each statement that may have changed `demand`, the code gains, in effect,
`demand = watch.see(site, demand)`. So it does for each variable that `demand` may come from, and
for whatever is changed in place, which may be an alias. Only the syntax tree changes: the file and
its lines do not.
"""

import ast
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from types import CodeType
from typing import Any

from .flow import FUNCTIONS, Flow, arguments, assignment_targets, parameters, spelt, walk
from .sites import Event, Site

SEE = "__hedgerow_see__"

_LOOPS = ast.For, ast.While
_COMPREHENSIONS = ast.ListComp, ast.DictComp, ast.GeneratorExp
_NEW_DATA = ast.Dict, ast.List, ast.DictComp, ast.ListComp, ast.Call
_HARMLESS = ast.Name, ast.Constant, ast.Tuple, ast.BinOp, ast.operator, ast.expr_context
_INDEXERS = {"loc", "iloc", "at", "iat", "flat"}
# Methods that rearrange data. They compute no number from it, and keep no reference to it.
_REARRANGING = {
    *("set_index", "reset_index", "rename", "sort_values", "sort_index", "sort", "reverse"),
    *("drop", "dropna", "fillna", "astype", "copy", "merge", "reshape", "to_dict", "tolist"),
}
_SHOW = """\
try: {path}
except (NameError, AttributeError): pass
else: {target}{see}({number}, {path}{index})
"""


@dataclass(frozen=True)
class Instrumented:
    """A module's code, which calls `SEE` with the position of one of `sites` and a value.

    Attributes:
        related: The names that its data may come from, here or in the modules that it imports.
    """

    code: CodeType
    sites: list[Site]
    related: frozenset[str]


def instrumented(
    source: bytes,
    file: str,
    scope: str,
    names: Collection[str] | None,
    related: Collection[str],
    *,
    asserts: bool,
) -> Instrumented:
    """The code of a module whose top level is called `scope`. `names` of None stands for all."""
    options: dict[str, Any] = {"dont_inherit": True, "optimize": -1 if asserts else 1}
    if names is not None and not names:
        return Instrumented(compile(source, file, "exec", **options), [], frozenset())
    tree = ast.parse(source, file)
    flow = Flow(tree, None if names is None else {*names, *related})
    writer = _Writer(file, scope, names, flow)
    tree.body = writer.block(tree.body, _Scope(scope, _Uses(tree.body).assigned, is_module=True))
    code = compile(tree, file, "exec", **options)
    return Instrumented(code, writer.sites, frozenset(flow.related or ()))


class _Uses:
    """What some statements assign, change in place or read, in their own scope."""

    def __init__(self, statements: Iterable[ast.AST]) -> None:
        self.assigned: set[str] = set()
        self.written: set[str] = set()  # changed in place; such as `demand` or `self.demand`
        self.read: set[str] = set()
        self.called: set[str] = set()
        self.counters: set[str] = set()  # the targets of loops
        self.declared: dict[str, type] = {}  # global or nonlocal
        self.imports_all = False
        pending = list(statements)
        while pending:
            if not isinstance(node := pending.pop(), ast.Constant):
                pending += self._visit(node)

    def _visit(self, node: ast.AST) -> Iterable[ast.AST]:
        match node:
            case ast.Name(id=name, ctx=context):
                (self.assigned if isinstance(context, ast.Store) else self.read).add(name)
            case ast.alias(name=name, asname=alias):
                self.assigned.add(alias or name)
                self.imports_all |= name == "*"
            case ast.Global(names=names) | ast.Nonlocal(names=names):
                self.declared |= dict.fromkeys(names, type(node))
            case ast.Subscript(ctx=ast.Store() | ast.Del()):
                return self._write(node)
            case ast.Attribute(value=owner, ctx=ast.Store()):
                return self._write(owner)
            case ast.Expr(value=ast.Call(func=ast.Attribute(value=owner, attr=name)) as call):
                self.called.add(name)  # as in demand.append(5)
                return [*self._write(owner), *arguments(call)]
            case ast.Call(func=ast.Name(id="setattr"), args=[owner, *others]):
                return [*self._write(owner), *others]
            case ast.For(target=target) | ast.comprehension(target=target):
                self.counters |= _Uses([target]).assigned
                return [part for part in ast.iter_child_nodes(node) if part is not target]
            case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name)):
                self.called.add(name)
                return ast.iter_child_nodes(node)
            case ast.Attribute(attr=name):
                self.read.add(f".{name}")
                return [node.value]
            case _ if not isinstance(node, (*FUNCTIONS, ast.ClassDef)):
                return ast.iter_child_nodes(node)
        return []

    def _write(self, node: ast.expr) -> list[ast.expr]:
        """Note the variable or attribute that a target lies in. Returns what the target reads."""
        path: list[str] = []
        read: list[ast.expr] = []
        while not isinstance(node, ast.Name):
            match node:
                case ast.Attribute(value=owner, attr=name):
                    path = [] if name in _INDEXERS else [name, *path]
                case ast.Subscript(value=owner, slice=index):
                    path, read = [], [*read, index]
                case ast.Call(func=ast.Name(id="vars"), args=[owner]):
                    path = []
                case ast.Call(func=ast.Attribute(value=owner)):
                    path, read = [], [*read, *arguments(node)]
                case _:
                    return [*read, node]
            node = owner
        self.written.add(".".join([node.id, *path]))
        return read


@dataclass(frozen=True)
class _Scope:
    """`label` is empty where variables cannot be named: in a class, or in an inner function."""

    label: str
    own: set[str]
    is_module: bool = False
    outer: dict[str, str] = field(default_factory=dict)  # the labels of global and nonlocal names
    in_function: bool = False
    is_class: bool = False
    gives_data: bool = False  # whether named data may come from what the function returns


class _Writer:
    """Adds the calls of `SEE` to a module."""

    def __init__(self, file: str, top: str, names: Collection[str] | None, flow: Flow) -> None:
        self.sites: list[Site] = []
        self._file, self._top, self._names, self._flow = file, top, names, flow

    def block(
        self, body: list[ast.stmt], scope: _Scope, put_off: frozenset[str] | None = None
    ) -> list[ast.stmt]:
        """`put_off` is None outside loops. Inside, it has what is shown only after the loop."""
        result: list[ast.stmt] = []
        fused = [_is_rearranged_next(body, at) for at in range(len(body))]
        for statement, passed_on in zip(body, fused, strict=True):
            result.append(statement)
            if isinstance(statement, FUNCTIONS):
                self._function(statement, scope)
            elif isinstance(statement, ast.ClassDef):
                own = _Uses(statement.body).assigned
                inner = _Scope("", own, in_function=scope.in_function, is_class=True)
                statement.body = self.block(statement.body, inner)
            elif getattr(statement, "module", "") != "__future__":
                uses = _Uses([statement])
                self._inside(statement, uses, scope, put_off)
                if not passed_on:
                    result += self._after(statement, uses, scope, put_off)
        return result

    def _function(self, function: ast.FunctionDef | ast.AsyncFunctionDef, around: _Scope) -> None:
        uses, given = _Uses(function.body), parameters(function)
        outer = {
            name: self._top if kind is ast.Global else around.label
            for name, kind in uses.declared.items()
        }
        label = "" if around.in_function else f"{function.name}()"
        own = {*given, *uses.assigned, *uses.counters, *outer}
        gives_data = self._flow.relates([function.name])
        scope = _Scope(label, own, outer=outer, in_function=True, gives_data=gives_data)
        entry = [
            self._show(name, scope, function, Event.PASSED)
            for name in given
            if self._flow.relates([name])
        ]
        start = int(ast.get_docstring(function) is not None)
        function.body[start:] = entry + self.block(function.body[start:], scope)

    def _inside(
        self, statement: ast.stmt, uses: _Uses, scope: _Scope, put_off: frozenset[str] | None
    ) -> None:
        if isinstance(statement, _LOOPS):
            # Looking in every round is slow, and needed only if a round may read what it wrote.
            read = self._flow.reachable(uses.read | uses.called)
            unread = {
                path
                for path in uses.written
                if read.isdisjoint(self._flow.aliases([_last_part(path)]))
            }
            put_off = frozenset(unread | (put_off or set()))
        for block in _blocks(statement):
            block[:] = self.block(block, scope, put_off)
        if isinstance(statement, ast.For) and self._names is not None:
            counters = sorted(_Uses([statement.target]).assigned)
            statement.body[:0] = [
                self._show(name, scope, statement, Event.PASSED)
                for name in counters
                if self._flow.relates([name])
            ]
        if self._names is not None or scope.is_class:
            self._show_values(statement, scope)

    def _show_values(self, statement: ast.stmt, scope: _Scope) -> None:
        """Show the values that can be read or shared before the statement binds a variable."""
        value = getattr(statement, "value", None) or getattr(statement, "test", None)
        if value is None:
            return
        targets = assignment_targets(statement)
        bound = {name for target in targets for name in _bound(target)}
        giver = value if isinstance(value, ast.Yield) else statement
        gives = scope.gives_data and isinstance(giver, ast.Return | ast.Yield)
        related = gives or self._flow.relates(bound)
        for node in list(walk(value)):
            if isinstance(node, ast.NamedExpr) and self._flow.relates([node.target.id]):
                node.value = self._shown(node.value)
            elif related and isinstance(node, ast.Call):
                self._show_operands(node)
            elif related and isinstance(node, ast.Lambda) and isinstance(node.body, _NEW_DATA):
                node.body = node.body if node.args.args else self._shown(node.body)
            elif related and isinstance(node, _COMPREHENSIONS):
                self._show_iterables(node)
        if related and isinstance(statement, ast.Assign | ast.AnnAssign):
            if scope.is_class or len(targets) > 1 or isinstance(targets[0], ast.Attribute):
                statement.value = self._shown(value, ast.unparse(targets[-1]))
        elif gives and isinstance(giver, ast.Return | ast.Yield) and giver.value:
            giver.value = self._shown_in_parts(giver.value)  # a cache may give it to others

    def _shown_in_parts(self, value: ast.expr) -> ast.expr:
        if isinstance(value, ast.Tuple):
            value.elts = [self._shown_in_parts(part) for part in value.elts]
        is_seen = isinstance(value, ast.Tuple | ast.Name | ast.Starred)
        return value if is_seen else self._shown(value)

    def _show_iterables(self, node: ast.ListComp | ast.DictComp | ast.GeneratorExp) -> None:
        """A comprehension may both store a number and compute from it."""
        used = spelt(node.value if isinstance(node, ast.DictComp) else node.elt)
        for loop in reversed(node.generators):
            if used & spelt(loop.target):
                used |= spelt(loop.iter)
                loop.iter = self._shown(loop.iter, getattr(loop.iter, "id", ""), loops=True)

    def _show_operands(self, call: ast.Call) -> None:
        function = call.func
        if isinstance(function, ast.Name) and function.id in self._flow.defined:
            call.args = [self._shown(a) if isinstance(a, _NEW_DATA) else a for a in call.args]
            for keyword in call.keywords:
                if isinstance(keyword.value, _NEW_DATA):
                    keyword.value = self._shown(keyword.value)
        elif isinstance(function, ast.Attribute) and isinstance(function.value, ast.Call):
            reads = function.attr not in _REARRANGING
            function.value = self._shown(function.value) if reads else function.value

    def _after(
        self, statement: ast.stmt, uses: _Uses, scope: _Scope, put_off: frozenset[str] | None
    ) -> list[ast.stmt]:
        if isinstance(statement, ast.Return | ast.Raise):
            return []
        events: dict[str, Event] = {}
        if put_off is None:
            is_call = isinstance(statement, ast.Expr)  # as in shuffle(demand)
            for name in filter(self._is_named, uses.read & scope.own):
                events[name] = Event.WRITTEN if is_call else Event.READ
        if isinstance(statement, _LOOPS) or not _blocks(statement):
            events |= dict.fromkeys(uses.written - (put_off or set()), Event.WRITTEN)
        if not _blocks(statement):
            assigned = set(self._names or ()) if uses.imports_all else uses.assigned
            for name in assigned:
                if self._flow.relates([name]):
                    events[name] = Event.ASSIGNED
        repeated = put_off is not None or scope.in_function
        return [
            self._show(path, scope, statement, events[path], path in uses.read, repeated)
            for path in sorted(events)
            if all(map(str.isidentifier, path.split(".")))
            and (path not in uses.counters or events[path] is Event.WRITTEN)
        ]

    def _is_named(self, name: str) -> bool:
        return self._names is None or name in self._names

    def _show(
        self,
        path: str,
        scope: _Scope,
        after: ast.stmt,
        event: Event,
        reads: bool = False,
        repeated: bool = False,
    ) -> ast.stmt:
        own = path in scope.own or (scope.is_module and "." not in path)
        label = scope.outer.get(path, scope.label) if own and self._is_named(path) else ""
        related = self._flow.relates([_last_part(path)])
        discards = isinstance(after, ast.Delete | ast.Expr) and not reads
        number = len(self.sites)
        loops = event is Event.PASSED and isinstance(after, ast.For)
        site = Site(self._file, number, after.lineno, path, label, event, related, reads, discards)
        self.sites.append(site._replace(loops=loops))
        target = f"{path} = " if own and not scope.is_class else ""  # an Enum allows no second one
        index = _stored_index(after, path) if repeated else ""
        (statement,) = ast.parse(
            _SHOW.format(path=path, target=target, see=SEE, number=number, index=index)
        ).body
        for node in ast.walk(statement):
            ast.copy_location(node, after)
        return statement

    def _shown(self, value: ast.expr, variable: str = "", loops: bool = False) -> ast.expr:
        number = ast.Constant(at := len(self.sites))
        site = Site(self._file, at, value.lineno, variable, "", Event.ASSIGNED, loops=loops)
        self.sites.append(site)
        call = ast.Call(ast.Name(SEE, ast.Load()), [number, value], [])
        for node in (call, call.func, number):
            ast.copy_location(node, value)
        return call


def _blocks(statement: ast.stmt) -> list[list[ast.stmt]]:
    parts = [*getattr(statement, "handlers", ()), *getattr(statement, "cases", ())]
    own = [getattr(statement, field, None) for field in ("body", "orelse", "finalbody")]
    return [block for block in (*own, *(part.body for part in parts)) if block]


def _stored_index(statement: ast.stmt, path: str) -> str:
    """`, [i, j]` for `path[i][j] = ...`, if evaluating the subscripts again does no harm."""
    match statement:
        case ast.Assign(targets=[target]) | ast.AugAssign(target=target):
            subscripts: list[ast.expr] = []
            while isinstance(target, ast.Subscript):
                subscripts.insert(0, target.slice)
                target = target.value
            harmless = all(isinstance(n, _HARMLESS) for each in subscripts for n in walk(each))
            if subscripts and harmless and ast.unparse(target) == path:
                return f", [{', '.join(map(ast.unparse, subscripts))}]"
    return ""


def _last_part(path: str) -> str:
    """`demand` for itself, and `.demand` for `self.demand`."""
    return path[max(path.rfind("."), 0) :]


def _bound(target: ast.expr) -> set[str]:
    return {f".{target.attr}"} if isinstance(target, ast.Attribute) else spelt(target)


def _is_rearranged_next(body: list[ast.stmt], at: int) -> bool:
    """Whether a statement sets one variable, which the next only rearranges. Nothing reads it."""
    match body[at]:
        case ast.Assign(targets=[ast.Name(id=name)]):
            following = (each for each in body[at + 1 : at + 5] if not _is_print(each))
            return _rearranges(next(following, None), name)
    return False


def _is_print(statement: ast.stmt) -> bool:
    match statement:
        case ast.Expr(value=ast.Call(func=ast.Name(id="print"))):
            return True
    return False


def _rearranges(statement: ast.stmt | None, name: str) -> bool:
    match statement:
        case ast.Assign(targets=[ast.Name(id=target)], value=ast.Call() as step) if target == name:
            pass
        case ast.Expr(value=ast.Call() as step):
            pass
        case _:
            return False
    node: ast.expr = step
    while isinstance(node, ast.Call):
        match node:
            case ast.Call(func=ast.Name(id="sorted"), args=[inner]):
                node = inner
            case ast.Call(func=ast.Attribute(value=inner, attr=method)) if method in _REARRANGING:
                if any(name in spelt(argument) for argument in arguments(node)):
                    return False
                node = inner
            case _:
                return False
    rebinds = isinstance(statement, ast.Assign) or isinstance(step.func, ast.Attribute)
    return rebinds and isinstance(node, ast.Name) and node.id == name
