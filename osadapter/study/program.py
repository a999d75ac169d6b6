"""From a study's [model] table to the user's code and its parameters."""

from pathlib import Path
from typing import Any, Literal

from ..core.files import resolve_path
from ..core.problem import Program
from ..errors import InputError, suggest
from ..models import bundled_file
from ..scripts.forms import defines_build
from .schema import Placed, Study


def find_program(study: Study) -> tuple[Program, dict[str, Any]]:
    """The user's code, and the parameters with those that name a file made absolute."""
    model = study.model
    if model.builtin:
        path, entry = bundled_file(model.builtin, ".py"), "build"
    else:
        key = "function" if model.function else "script"
        path, entry = _locate(key, model.function or model.script or "", study.folder)
    form: Literal["build", "program", "call"] = "build"
    if model.script and not (entry in ("", "build") and defines_build(path)):
        form = "call" if entry else "program"
    parameters, files = {}, []
    for name, given in model.parameters.items():
        value = parameters[name] = given["value"] if Placed.describes(given) else given
        if not (
            isinstance(value, str) and "." in value and len(value) < 250 and value.isprintable()
        ):
            continue
        if (file := resolve_path(value, study.folder)).is_file():
            files.append(file.resolve())
            # An ordinary script may put a folder before the name, which suits no absolute path.
            if form == "build" or (path.parent / value).resolve() != files[-1]:
                parameters[name] = str(files[-1])
    if model.function:
        return Program(path, entry, "function", tuple(files)), parameters
    roots = () if form == "build" else _import_roots(path, study.folder)
    entry = "build" if form == "build" else entry
    program = Program(path, entry, "script", tuple(files), form, model.takeover, roots=roots)
    return program, parameters


def _locate(key: str, text: str, folder: Path) -> tuple[Path, str]:
    file, colon, entry = text.rpartition(":")
    if not (colon and entry.isidentifier() and len(file) > 1):  # "C:frame" names a drive
        file, entry = text, ""
    path = resolve_path(file, folder).resolve()
    if not path.is_file():
        near = [
            one.name
            for pattern in ("*.py", "*.ipynb", "*.tcl")
            for one in path.parent.glob(pattern)
        ]
        raise InputError(f"model.{key}: there is no file {path}. {suggest(path.name, near)}")
    if path.suffix.lower() == ".tcl" and (entry or key == "function"):
        raise InputError(f'model.{key}: a Tcl file runs as a whole; write script = "{file}"')
    return path, entry


def _import_roots(script: Path, study_folder: Path) -> tuple[Path, ...]:
    """A script in a subfolder is as a rule started from the top of its project."""
    roots = [script.parent.parent] if (script.parent / "__init__.py").exists() else []
    if study_folder.resolve() in script.parent.parents:
        roots.append(study_folder.resolve())
    return tuple(dict.fromkeys(roots))
