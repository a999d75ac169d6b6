"""Writes docs/reference.md. Run it after a change to a public name's signature or docstring.

Signatures are read from the source's text, so the page is the same under any Python and NumPy.
"""

import ast
import inspect
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from types import ModuleType

PAGE = Path(__file__).parent.parent / "docs" / "reference.md"
# The public modules. One without a list here has an `__all__`.
MODULES: dict[str, list[str]] = {
    "osadapter": [],
    "osadapter.reliability": [],
    "osadapter.reliability.surrogate.learning": ["learn_surrogate", "Learned"],
    "osadapter.motions": [],
    "osadapter.trusses": [],
    "osadapter.models": ["BUNDLED", "bundled_file"],
}
# A constant does not know the module that defines it.
CONSTANTS = {"Margin": "osadapter.reliability._arrays", "BUNDLED": "osadapter.models"}
WIDTH = 100
HEAD = """\
# Python reference

Every public name, with its signature. [Python and notebooks](python.md) has examples.
`python .ci/write_reference.py` writes this page from the docstrings, so edit those.

| In a signature | Stands for |
| --- | --- |
| `Floats`, `Flags` | A NumPy array of floats; of truth values. The text gives its shape |
| `StudyLike` | A path, a bundled study's name, a dict or a `Study` |
| `Folder` | A path, as text or as a `Path` |
| `Margin` | A function from standard normals to [margins](#margin), negative in failure |
| `Interval` | A pair: the lower end and the upper |
| `Density` | The ground acceleration's two-sided spectral density, as a function of ω in rad/s |
"""


class _Numbers(ast.NodeTransformer):
    """Gives a default that is a module's constant as its number."""

    def __init__(self, home: ModuleType) -> None:
        self._names = vars(home)

    def visit_Name(self, node: ast.Name) -> ast.expr:
        value = self._names.get(node.id) if isinstance(node.ctx, ast.Load) else None
        return ast.Constant(value) if isinstance(value, int | float) else node


def page() -> str:
    parts = [HEAD.strip()]
    for title, listed in MODULES.items():
        module = import_module(title)
        parts += [f"## {title}", (module.__doc__ or "").partition("\n")[0]]
        names = sorted(listed or module.__all__, key=lambda name: (name[0].isupper(), name))
        for name in names:
            home = CONSTANTS.get(name) or getattr(module, name).__module__
            parts += [f"### `{name}`", *_entry(name, import_module(home))]
    return "\n\n".join(parts) + "\n"


def _entry(name: str, home: ModuleType) -> Iterator[str]:
    source = inspect.getsource(home)
    body = _Numbers(home).visit(ast.parse(source)).body
    for node, following in zip(body, [*body[1:], ast.Pass()], strict=True):
        if isinstance(node, ast.FunctionDef) and node.name == name:
            yield from (_code(_signature(name, node)), _text(name, node))
        elif isinstance(node, ast.ClassDef) and node.name == name:
            yield from _class(node, body, source.split("\n"))
        elif isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == name:
            yield from (_code(_source(node)), _text(name, ast.Module([following], [])))


def _class(node: ast.ClassDef, siblings: list[ast.stmt], lines: list[str]) -> Iterator[str]:
    """With the members of its private bases. A study's tables have a page of their own."""
    bases = [ast.unparse(base) for base in node.bases]
    private = [one for one in siblings if getattr(one, "name", "") in bases]
    owners = [one for one in private if isinstance(one, ast.ClassDef) and one.name[0] == "_"]
    members = [] if node.name == "Study" else [m for one in (*owners, node) for m in one.body]
    fields = [
        _field(one, lines[one.lineno - 1])
        for one in members
        if isinstance(one, ast.AnnAssign) and not ast.unparse(one.target).startswith("_")
    ]
    methods = {one.name: one for one in members if isinstance(one, ast.FunctionDef)}
    if fields:
        yield _code("\n".join([f"class {node.name}:", *fields]))
    elif "__init__" in methods:
        yield _code(_signature(node.name, methods["__init__"]).removesuffix(" -> None"))
    elif node.name.endswith("Error"):
        yield _code(f"class {node.name}({', '.join(bases)})")
    yield _text(node.name, node)
    if public := [one for name, one in methods.items() if not name.startswith("_")]:
        yield "\n".join(_member(node.name, one) for one in public)


def _field(node: ast.AnnAssign, line: str) -> str:
    """With its line's comment. `field(default=None, repr=False)` is shown as its default."""
    if isinstance(node.value, ast.Call):
        node.value = next((k.value for k in node.value.keywords if k.arg == "default"), None)
    return f"    {_source(node)}" + "".join(line.partition("  #")[1:])


def _member(owner: str, node: ast.FunctionDef) -> str:
    decorators = " ".join(map(ast.unparse, node.decorator_list))
    name = f"{owner}.{node.name}" if "classmethod" in decorators else node.name
    shown = _signature(name, node, wrap=False)
    if "property" in decorators:
        shown = shown.replace("() ->", ":")
    return f"- `{shown}`. {' '.join(_text(f'{owner}.{node.name}', node).split())}"


def _signature(name: str, node: ast.FunctionDef, wrap: bool = True) -> str:
    given = node.args

    def shown(argument: ast.arg, default: ast.expr | None = None) -> str:
        return ast.unparse(argument) + (f" = {_source(default)}" if default else "")

    defaults = [None] * (len(given.args) - len(given.defaults)) + list(given.defaults)
    words = [w for w in map(shown, given.args, defaults) if w not in ("self", "cls")]
    if given.kwonlyargs:
        words += ["*", *map(shown, given.kwonlyargs, given.kw_defaults)]
    if given.kwarg:
        words.append(f"**{shown(given.kwarg)}")
    result = _source(node.returns).strip('"') if node.returns else "None"
    line = f"{name}({', '.join(words)}) -> {result}"
    if wrap and len(line) > WIDTH:
        return "\n".join([f"{name}(", *(f"    {word}," for word in words), f") -> {result}"])
    return line


def _source(node: ast.AST) -> str:
    """With the quotes that ruff wants, which formats this page too."""
    return ast.unparse(node).replace("'", '"')


def _text(name: str, node: ast.FunctionDef | ast.ClassDef | ast.Module) -> str:
    if not (text := ast.get_docstring(node)):
        raise ValueError(f"{name} is public, and has no docstring")
    return text


def _code(text: str) -> str:
    """Fenced as `py`, since the tests run each block that is fenced as `python`."""
    return f"```py\n{text}\n```"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
