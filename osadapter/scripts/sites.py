"""The places in a script's syntax tree that give a value, and rewriting them to ask for ours."""

import ast
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..core.problem import Target

EVERY_NAME = "*"  # as a target's name
VALUE_HOOK, GUARD_HOOK = "__osadapter_value__", "__osadapter_guard__"


@dataclass(frozen=True)
class _Site:
    name: str  # that gets the value; for a number typed inline, what it is used in
    value: ast.expr  # the expression that gives it
    line: int
    plain: bool = False  # a variable, or the default of an argument
    statement: ast.stmt | None = None  # an assignment or a loop, with what it assigns to
    assigned: ast.expr | None = None

    @property
    def node(self) -> ast.AST:
        """The value, if this name alone gets it: an Enum's member cannot be assigned again."""
        if isinstance(self.statement, ast.Assign) and self.statement.targets == [self.assigned]:
            return self.value
        return self.statement or self.value


def rewritten(tree: ast.Module, path: Path, targets: Sequence[Target]) -> ast.Module:
    """345 becomes `hook(..., 345)`. Of `a = b = 345`, `b` is assigned again: `b = hook(..., b)`."""
    rewriter = _Rewriter(path)
    named = list(_named_sites(tree)) if targets else []
    for target in targets:
        for site in _matches(target, tree, named, path):
            rewriter.chosen[site.node].append((target, site))
    rewriter.visit(tree)
    return ast.fix_missing_locations(tree)


def is_at(target: Target, path: Path, first: int, last: int | None = None) -> bool:
    """Whether its `at` names this file, and one of these lines."""
    assert target.at
    file, line = target.at
    is_file = path.as_posix().lower().endswith(f"/{file.rpartition('../')[2]}".lower())
    return is_file and first <= line <= (last or first)


def _matches(target: Target, tree: ast.Module, named: list[_Site], path: Path) -> list[_Site]:
    if target.is_argument:
        return []
    sites = named if target.replaces is None else list(_numbers(tree, target.replaces, ""))
    if target.at:
        sites = [site for site in sites if is_at(target, path, site.line, site.value.end_lineno)]
    if target.replaces is not None:
        return sites
    if target.name == EVERY_NAME:
        return [site for site in sites if site.plain]
    same = [site for site in sites if site.name == target.name]
    if not target.at:
        return [site for site in same if site.plain or target.anywhere]
    # The study may call the value otherwise, if the line leaves no doubt which is meant.
    alone = [site for site in sites if site.statement] or sites
    return same or (alone if len(alone) == 1 else [])


def _named_sites(tree: ast.Module) -> Iterator[_Site]:
    for node in ast.walk(tree):
        for site in _sites_of(node):
            # `fy = fy * MPa` carries our value on; it is no second source.
            mentioned = {_name_of(part) for part in ast.walk(site.value)}
            if site.name not in mentioned:
                yield site


def _sites_of(node: ast.AST) -> Iterator[_Site]:
    if isinstance(node, ast.Assign):
        for assigned in node.targets:
            yield from _assigned(node, assigned, node.value)
    elif isinstance(node, ast.AnnAssign) and node.value:
        yield from _assigned(node, node.target, node.value)
    elif isinstance(node, ast.For):
        yield from _assigned(node, node.target, node.iter)
    elif isinstance(node, ast.arguments):
        positional = reversed([*node.posonlyargs, *node.args])
        pairs: list[tuple[ast.arg, ast.expr | None]] = [
            *zip(positional, reversed(node.defaults), strict=False),
            *zip(node.kwonlyargs, node.kw_defaults, strict=True),
        ]
        for argument, default in pairs:
            if default:
                yield _Site(argument.arg, default, default.lineno, not _is_none(default))
    elif isinstance(node, ast.keyword) and node.arg:
        yield _Site(node.arg, node.value, node.lineno)
    elif isinstance(node, ast.Dict):
        for key, value in zip(node.keys, node.values, strict=True):
            if isinstance(key, ast.Constant) and isinstance(key.value, str):
                yield _Site(key.value, value, key.lineno)


def _assigned(statement: ast.stmt, assigned: ast.expr, value: ast.expr) -> Iterator[_Site]:
    if isinstance(assigned, ast.Tuple | ast.List):
        values = [value] * len(assigned.elts)
        paired = isinstance(value, ast.Tuple | ast.List) and not isinstance(statement, ast.For)
        if paired and len(parts := getattr(value, "elts", [])) == len(values):
            values = parts
        for part, its_value in zip(assigned.elts, values, strict=True):
            yield from _assigned(statement, part, its_value)
    elif name := _name_of(assigned):
        plain = isinstance(assigned, ast.Name) and not _is_none(value)
        yield _Site(name, value, statement.lineno, plain, statement, assigned)


def _name_of(node: ast.AST) -> str | None:
    """fy, of `fy`, `steel.fy` and `steel["fy"]`."""
    if isinstance(node, ast.Name):
        return node.id
    if isinstance(node, ast.Attribute):
        return node.attr
    if isinstance(node, ast.Subscript) and isinstance(node.slice, ast.Constant):
        return node.slice.value if isinstance(node.slice.value, str) else None
    return None


def _is_none(value: ast.expr) -> bool:
    return isinstance(value, ast.Constant) and value.value is None


def _numbers(node: ast.AST, wanted: float, role: str) -> Iterator[_Site]:
    """Each literal equal to `wanted`, named after the command or the assignment that holds it."""
    if isinstance(node, ast.Constant | ast.UnaryOp) and _literal(node) == wanted:
        yield _Site(role, node, node.lineno)
    elif not isinstance(node, ast.pattern):  # `case 5:` cannot hold a call
        if isinstance(node, ast.Assign):
            role = ast.unparse(node.targets[0])
        for child in ast.iter_child_nodes(node):
            inner = role
            if isinstance(node, ast.Call) and child in node.args:
                inner = f"argument {node.args.index(child) + 1} of {_name_of(node.func)}"
            yield from _numbers(child, wanted, inner)


def _literal(node: ast.expr) -> float | None:
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        size = _literal(node.operand)
        return None if size is None else -size
    value = getattr(node, "value", None)
    return value if type(value) in (int, float) else None


class _Rewriter(ast.NodeTransformer):
    def __init__(self, path: Path) -> None:
        self.chosen: dict[ast.AST, list[tuple[Target, _Site]]] = defaultdict(list)
        self._path = path

    def visit(self, node: ast.AST) -> Any:
        self.generic_visit(node)
        if isinstance(node, ast.ExceptHandler):
            # A bare `except:` would swallow the signal that ends the script at the takeover.
            guard = ast.Expr(ast.Call(ast.Name(GUARD_HOOK, ast.Load()), [], []))
            node.body.insert(0, ast.copy_location(guard, node))
        chosen = self.chosen.get(node, [])
        if isinstance(node, ast.expr):
            for target, site in chosen:
                node = ast.copy_location(self._hook(target, site, node), site.value)
            return node
        again = [ast.copy_location(self._assign_again(*pair), node) for pair in chosen]
        if isinstance(node, ast.For):
            node.body[:0] = again
            return node
        return [node, *again] if again else node

    def _assign_again(self, target: Target, site: _Site) -> ast.stmt:
        assert site.assigned
        own = ast.parse(ast.unparse(site.assigned), mode="eval").body
        for part in ast.walk(own):
            ast.copy_location(part, site.assigned)
        return ast.Assign([site.assigned], self._hook(target, site, own))

    def _hook(self, target: Target, site: _Site, own: ast.expr) -> ast.expr:
        parts = list(ast.walk(site.value))
        typed = any(_literal(part) is not None for part in parts if isinstance(part, ast.Constant))
        derived = any(isinstance(part, ast.Name) and part.id != VALUE_HOOK for part in parts)
        facts: tuple[Any, ...] = (
            target.name,
            str(self._path),
            site.line,
            site.name,
            typed,
            derived,
        )
        return ast.Call(ast.Name(VALUE_HOOK, ast.Load()), [*map(ast.Constant, facts), own], [])
