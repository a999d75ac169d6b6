"""The base of every table of the study file."""

import os
from typing import Annotated, Any

from pydantic import AliasChoices, BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from pydantic_core import PydanticCustomError

from ..errors import suggest


class Table(BaseModel):
    """Immutable, with no unknown key and no NaN or infinity."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        fields = dict(cls.model_fields)
        for field in cls.model_fields.values():
            if isinstance(field.validation_alias, AliasChoices):
                fields.update({str(alias): field for alias in field.validation_alias.choices})
        for key, value in given.items():
            if key not in fields:
                problem = f"unknown key. {suggest(str(key), fields)}"
            elif isinstance(value, bool) and "bool" not in str(fields[key].annotation):
                # pydantic would read it as the number 0 or 1.
                problem = "true or false is not a value for this key."
            elif key in ("script", "function") and callable(value):
                problem = "models run in other processes, so name a file, as 'beam.py:margin'."
            else:
                continue
            raise PydanticCustomError("key", "{problem}", {"key": key, "problem": problem})
        return {k: os.fspath(v) if isinstance(v, os.PathLike) else v for k, v in given.items()}


def as_list(value: Any) -> Any:
    return value if value is None or isinstance(value, list | tuple) else [value]


def _fold(value: Any) -> Any:
    if isinstance(value, str):
        return value.strip().lower().replace("_", "-").replace(" ", "-")
    return value


AnyCase = BeforeValidator(_fold)
Positive = Annotated[float, Field(gt=0)]
