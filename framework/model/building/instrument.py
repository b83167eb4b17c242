"""Compiling the user's source so that it shows its named data to a `Watch` as it runs.

After each statement that may have changed `demand`, the code gains, in effect,
`demand = watch.see(..., demand)`. Only the syntax tree changes: the file and its lines do not.
"""

import ast
from collections.abc import Collection, Iterable, Iterator
from types import CodeType

SEE = "__hedgerow_see__"

_FUNCTIONS = ast.FunctionDef, ast.AsyncFunctionDef
_SCOPES = (*_FUNCTIONS, ast.ClassDef, ast.Lambda)
_LOOPS = ast.For, ast.While
_SHOW = """\
try: {name}
except NameError: pass
else: {name} = {see}({scope!r}, {line}, {name!r}, {name}, {assigned})
"""


def instrumented(
    source: bytes, file: str, scope: str, names: Collection[str] | None, *, asserts: bool
) -> CodeType:
    """The code of a module whose top level is called `scope`. `names` of None stands for all."""
    optimize = -1 if asserts else 1
    if names is not None and not names:
        return compile(source, file, "exec", dont_inherit=True, optimize=optimize)
    tree = ast.parse(source, file)
    functions = list(_functions(tree.body))
    changed_by_calls = {name for function in functions for name in _Uses(function.body).changed}
    for function in functions:
        _instrument_function(function, f"{function.name}()", names)
    watched = set(_Uses(tree.body).assigned | changed_by_calls if names is None else names)
    tree.body = _instrumented(tree.body, scope, watched, watched & changed_by_calls)
    return compile(tree, file, "exec", dont_inherit=True, optimize=optimize)


class _Uses:
    """The names that some statements assign, change in place or read, in their own scope."""

    def __init__(self, statements: Iterable[ast.AST]) -> None:
        self.assigned: set[str] = set()
        self.changed: set[str] = set()  # assigned, or changed in place
        self.read: set[str] = set()
        self.counters: set[str] = set()  # the targets of loops
        self.calls = self.imports_all = False
        pending = [(node, False) for node in statements]
        while pending:
            node, changes = pending.pop()
            if not isinstance(node, ast.Constant):
                pending += self._visit(node, changes)
        self.changed |= self.assigned

    def _visit(self, node: ast.AST, changes: bool) -> list[tuple[ast.AST, bool]]:
        match node:
            case ast.Name(id=name, ctx=ast.Store()):
                self.assigned.add(name)
            case ast.Name(id=name):
                (self.changed if changes else self.read).add(name)
            case ast.alias(name=name, asname=alias):
                self.assigned.add(alias or name)
                self.imports_all |= name == "*"
            case ast.Subscript(value=owner, slice=index, ctx=context):
                return [(owner, changes or isinstance(context, ast.Store)), (index, False)]
            case ast.Attribute(value=owner, ctx=context):
                return [(owner, changes or isinstance(context, ast.Store))]
            case ast.Expr(value=ast.Call(func=ast.Attribute(value=owner)) as call):
                self.calls = True  # as in demand.append(5)
                return [(owner, True), *((part, False) for part in (*call.args, *call.keywords))]
            case ast.For(target=target) | ast.comprehension(target=target):
                self.counters |= _Uses([target]).assigned
                return [(part, False) for part in ast.iter_child_nodes(node) if part is not target]
            case _ if not isinstance(node, _SCOPES):
                self.calls |= isinstance(node, ast.Call)
                return [(part, False) for part in ast.iter_child_nodes(node)]
        return []


def _functions(body: list[ast.stmt]) -> Iterator[ast.FunctionDef | ast.AsyncFunctionDef]:
    """Functions and methods. Those inside a function are nearly always Pyomo's rules."""
    for statement in body:
        if isinstance(statement, _FUNCTIONS):
            yield statement
        else:
            for block in _blocks(statement):
                yield from _functions(block)


def _blocks(statement: ast.stmt) -> list[list[ast.stmt]]:
    parts = [*getattr(statement, "handlers", ()), *getattr(statement, "cases", ())]
    own = [getattr(statement, field, None) for field in ("body", "orelse", "finalbody")]
    return [block for block in (*own, *(part.body for part in parts)) if block]


def _instrument_function(
    function: ast.FunctionDef | ast.AsyncFunctionDef, scope: str, names: Collection[str] | None
) -> None:
    signature, uses = function.args, _Uses(function.body)
    arguments = {each.arg for each in (*signature.posonlyargs, *signature.args)}
    arguments |= {each.arg for each in signature.kwonlyargs}
    watched = {name for name in (arguments | uses.assigned) - uses.counters if name.isidentifier()}
    if watched := watched if names is None else watched & set(names):
        start = int(ast.get_docstring(function) is not None)
        entry = [_show(name, scope, function, True) for name in sorted(watched & arguments)]
        function.body[start:] = entry + _instrumented(function.body[start:], scope, watched, set())


def _instrumented(
    body: list[ast.stmt], scope: str, watched: set[str], changed_by_calls: set[str]
) -> list[ast.stmt]:
    result: list[ast.stmt] = []
    for statement in body:
        result.append(statement)
        if isinstance(statement, _SCOPES) or getattr(statement, "module", "") == "__future__":
            continue
        uses = _Uses([statement])
        inner = watched - uses.counters
        if isinstance(statement, _LOOPS):
            # Looking in every round is slow, and needed only if a round reads what it wrote.
            inner &= uses.changed & uses.read
        for block in _blocks(statement) if inner else ():
            block[:] = _instrumented(block, scope, inner, changed_by_calls & inner)
        touched = watched if uses.imports_all else watched & (uses.changed | uses.read)
        for name in sorted((touched | (changed_by_calls if uses.calls else set())) - uses.counters):
            if name.isidentifier():
                result.append(_show(name, scope, statement, name in uses.assigned))
    return result


def _show(name: str, scope: str, after: ast.stmt, assigned: bool) -> ast.stmt:
    text = _SHOW.format(name=name, see=SEE, scope=scope, line=after.lineno, assigned=assigned)
    (statement,) = ast.parse(text).body
    for node in ast.walk(statement):
        ast.copy_location(node, after)
    return statement
