"""The Python text of a script or a notebook, and its syntax tree."""

import ast
import json
import linecache
import re
from collections.abc import Iterator
from pathlib import Path

from ..core.files import read_python, read_text
from ..errors import InputError

# These cell magics run the cell as Python; under any other it is another language, or a file.
_PYTHON_CELLS = {"time", "timeit", "capture", "prun"}
_MAGIC = re.compile(r"(\s*)(?:[\w, ]+=\s*)?[%!]\s*(\w*)\s*(.*)|(\s*)(?:\?+[\w.]+|[\w.]+\?+)\s*")


def parse(path: Path) -> ast.Module:
    """A notebook's lines are counted through its code cells, from the first."""
    text = _notebook(path) if path.suffix.lower() == ".ipynb" else read_python(path)
    # Tracebacks and reports then quote these lines, and not the notebook's JSON.
    lines = [f"{line}\n" for line in text.split("\n")]
    linecache.cache[str(path)] = (len(text), None, lines, str(path))
    return ast.parse(text, str(path))


def calls(tree: ast.AST) -> Iterator[tuple[str, ast.Call]]:
    """Each call, with the name of its function or method."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Call):
            yield getattr(node.func, "attr", getattr(node.func, "id", "")), node


def _notebook(path: Path) -> str:
    try:
        cells = json.loads(read_text(path))["cells"]
        texts = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"{path}: not a Jupyter notebook of format 4 ({error!r:.80})") from None
    return "\n".join(line for text in texts for line in _cell(text))


def _cell(text: str) -> list[str]:
    """The cell's lines as plain Python, one for one."""
    lines = text.splitlines()
    if magic := re.match(r"\s*%%(\w+)", text):
        if magic[1] not in _PYTHON_CELLS:
            return [""] * len(lines)
        lines[magic[0].count("\n")] = ""
    # Only a line that Python rejects is a magic: "% 2" may well continue an expression.
    while (number := _first_fault("\n".join(lines))) and number <= len(lines):
        found = _MAGIC.fullmatch(lines[number - 1])
        if not found:
            break
        lines[number - 1] = (found[1] or found[4] or "") + _in_python(found[2], found[3], found[0])
    return lines


def _first_fault(text: str) -> int | None:
    try:
        ast.parse(text)
    except SyntaxError as error:
        return error.lineno
    except ValueError:
        return None  # the whole notebook is parsed next, which reports it
    return None


def _in_python(magic: str | None, rest: str, line: str) -> str:
    """What a magic line does to the model: most do nothing."""
    if magic in ("time", "timeit") and line.lstrip().startswith("%") and not _first_fault(rest):
        return rest or "pass"
    if magic == "run" and (file := re.search(r"""["']([^"']+)["']|(?<!\S)([^-\s]\S*)""", rest)):
        return f"__osadapter_run__({file[1] or file[2]!r}, globals())"
    if magic == "cd" and line.lstrip().startswith("%"):
        folder = rest.strip("\"' ")
        return f"__import__('os').chdir({folder!r})"
    return "pass"
