"""The command that says what a script is, and writes a study to start from."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import InputError


def inspect(
    script: Annotated[
        str, typer.Argument(help="FILE.py, FILE.ipynb, FILE.tcl or FILE.py:FUNCTION.")
    ],
    study: Annotated[Path | None, typer.Option(help="Write a study to start from.")] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="A parameter, or model.takeover."),
    ] = None,
) -> None:
    """Show what a script's model is, and which of its values could be random."""
    from ..api import load_study
    from ..inspection.measuring import inspect_script
    from ..inspection.starter import starter_study
    from ..inspection.summary import summary
    from ..study.overrides import overridden, parse_overrides
    from ..study.processes import Processes
    from .progress import shown_progress

    if study and study.exists():
        raise InputError(f"{study} exists already; nothing was written")
    folder = study.resolve().parent if study else Path.cwd()
    if not folder.is_dir():
        raise InputError(f"{study}: there is no folder {folder}")
    overrides = {
        key if key.startswith("model.") else f"model.parameters.{key}": _from(folder, value)
        for key, value in parse_overrides(settings or ()).items()
    }
    file, colon, function = script.rpartition(":")
    if not function.isidentifier() or len(file) < 2:
        file, colon, function = script, "", ""
    tables = overridden({"model": {"script": _from(folder, file) + colon + function}}, overrides)
    with shown_progress() as progress, Processes(progress=progress) as processes:
        found = inspect_script(load_study(tables).located(script, folder), processes)
    typer.echo(summary(found))
    if study:
        try:
            study.write_text(starter_study(found, tables["model"]), "utf-8")
        except OSError as error:
            raise InputError(f"{study}: cannot be written ({error.strerror})") from None
        typer.echo(f'\nWrote {study}. Read it, then: osadapter run "{study}"')


def _from(folder: Path, value: Any) -> Any:
    """A file's name as seen from the study's folder; any other value as it is."""
    try:
        if isinstance(value, str) and "." in value and Path(value).is_file():
            return Path(os.path.relpath(value, folder)).as_posix()
    except ValueError:  # on another drive
        return Path(value).resolve().as_posix()
    except OSError:
        pass
    return value
