"""Reading a study file, with errors that name the file and the key."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ..core.files import read_text
from ..errors import InputError, suggest
from ..models import BUNDLED, bundled_file
from .overrides import new_names, overridden
from .schema import Study, dotted

StudyLike = str | os.PathLike[str] | Study | Mapping[str, Any]
AnyStudy = TypeVar("AnyStudy", bound=Study)

_BACKSLASH = "Write a Windows path in single quotes, or with forward slashes."


def read_study(
    schema: type[AnyStudy], study: StudyLike, overrides: Mapping[str, Any] | None
) -> AnyStudy:
    """Validate it against `schema`, which is `Study` with the methods' keys added."""
    if isinstance(study, Study):
        tables, source, folder = study.model_dump(exclude_unset=True), study.source, study.folder
    elif isinstance(study, Mapping):
        tables, source, folder = dict(study), "study", Path.cwd()
    elif str(study) in BUNDLED and not Path(study).is_file():
        tables, source, folder = _read(bundled_file(str(study), ".toml")), str(study), Path.cwd()
    elif Path(study).suffix in (".py", ".ipynb", ".tcl"):
        raise InputError(
            f"{study}: give a study file, whose model.script names this script. To write one: "
            f"osadapter inspect {study} --study study.toml"
        )
    elif Path(study).exists() or Path(study).suffix:
        tables, source, folder = _read(Path(study)), str(study), Path(study).resolve().parent
    else:
        raise InputError(f"{study}: no such file or bundled study. {suggest(str(study), BUNDLED)}")
    try:
        return schema.model_validate(overridden(tables, overrides or {})).located(source, folder)
    except ValidationError as error:
        hints = new_names(tables, overrides or {})
        raise InputError("\n".join([explain(error, source), *hints])) from None


def _read(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip() if place else ""
        if "\\" in line:
            hint = _BACKSLASH
        elif re.search("[“”‘’，＝：（）\u3000\u00a0]", line):
            hint = "Use plain quotes, commas and spaces, not typographic or full-width ones."
        else:
            hint = ""
        parts = (f"{path}: not valid TOML: {error}", line[:200], hint)
        raise InputError("\n  ".join(filter(None, parts))) from None
    for key, value in dotted(tables):
        # "data\records" is valid TOML, but holds a carriage return.
        texts = value if isinstance(value, list) else [value]
        if key != "title" and any(isinstance(t, str) and re.search("[\b-\r]", t) for t in texts):
            raise InputError(f"{path}: {key}: a backslash was read as an escape. {_BACKSLASH}")
    return tables


def explain(error: ValidationError, source: str) -> str:
    """One line for each wrong key."""
    problems: dict[str, list[str]] = {}
    for detail in error.errors():
        # pydantic adds the branch of a union, such as 'float', to the key.
        parts = [
            str(part)
            for part in detail["loc"]
            if not re.fullmatch(r"int|float|str|bool|constrained-\w+|.*\[.*\]", str(part))
        ]
        if detail["type"] == "key":
            parts.append(str(detail["ctx"]["key"]))
        problems.setdefault(".".join(parts), []).append(_sentence(detail))
    return "\n".join(
        ": ".join(filter(None, (source, key, "; or it ".join(dict.fromkeys(sentences)))))
        for key, sentences in problems.items()
    )


def _sentence(detail: ErrorDetails) -> str:
    kind, given = detail["type"], detail["input"]
    if kind == "missing":
        return "is required"
    if kind == "key":
        return detail["msg"]
    if kind == "value_error":
        return str(detail["ctx"]["error"])
    if kind == "literal_error" and isinstance(given, str):
        choices = re.findall(r"'([^']*)'", detail["ctx"]["expected"])
        return f"cannot be '{given}'. {suggest(given, choices)}"
    if kind in ("model_type", "dict_type"):
        return f"should be a table, not {given!r}"
    rule = re.sub(r"^(Input|Tuple|List) ", "", detail["msg"]).replace("tuple", "list")
    return f"{rule.split(', unable')[0].removesuffix(' after validation')} (found {given!r:.60})"
