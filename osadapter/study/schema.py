"""The tables and keys of a study file."""

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, ValidationError, field_validator, model_validator

from ..core.study_table import AnyCase, Positive, Table
from ..errors import suggest
from ..models import BUNDLED
from ..motions.excitation import Excitation
from ..opensees.settings import OpenSeesSettings
from .design_keys import Design
from .response_keys import Collapse, Limit, ResponseSpec

MAX_SAMPLES = 2_000_000
MAX_SWEEP_CASES = 200


class Placed(Table):
    """Where in a script a value goes, if its name does not say."""

    value: Any = None  # of a parameter
    at: str | None = None  # "file.py:line"
    replaces: float | None = None

    @staticmethod
    def describes(given: Any) -> bool:
        """Whether a parameter is such a table, and not a dict for the script."""
        keys = set(given) if isinstance(given, Mapping) else set()
        return {"value"} < keys <= {"value", "at", "replaces"}

    @property
    def file_and_line(self) -> tuple[str, int] | None:
        if self.at is None:
            return None
        file, _, line = self.at.rpartition(":")
        return file.strip().replace("\\", "/").removeprefix("./"), int(line)

    @model_validator(mode="after")
    def _names_a_line(self) -> Self:
        if self.at is not None and not re.fullmatch(r".+:\s*[0-9]{1,9}\s*", self.at):
            raise ValueError('at names a file and a line, as "members.py:3"')
        return self


class Model(Table):
    builtin: Annotated[str | None, AnyCase] = None
    script: str | None = None
    function: str | None = None
    parameters: dict[str, Any] = Field(default_factory=dict)
    takeover: int = Field(1, ge=1)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if [self.builtin, self.script, self.function].count(None) != 2:
            raise ValueError("give exactly one of builtin, script and function")
        if self.builtin is not None and self.builtin not in BUNDLED:
            raise ValueError(
                f"builtin: no model is called '{self.builtin}'. {suggest(self.builtin, BUNDLED)}"
            )
        if self.function is not None and not self.function.rpartition(":")[2].isidentifier():
            raise ValueError('function names a file and a function in it, as "beam.py:margin"')
        for name, value in self.parameters.items():
            if isinstance(value, float) and math.isnan(value):
                raise ValueError(f"parameters.{name} is not a number")
            if Placed.describes(value):
                try:
                    Placed.model_validate(value)
                except ValidationError as error:
                    raise ValueError(f"parameters.{name}: {error.errors()[0]['msg']}") from None
        if self.takeover > 1 and self.script is None:
            raise ValueError("takeover applies to a script only")
        return self


class Variable(Table):
    distribution: Any  # a name, or from Python any SciPy distribution
    mean: float | None = None
    std: float | None = None
    cov: float | None = None
    lower: float | None = None
    upper: float | None = None
    at: str | None = None
    replaces: float | None = None

    @property
    def place(self) -> Placed:
        return Placed(at=self.at, replaces=self.replaces)

    @property
    def lacks_mean(self) -> bool:
        """Then the mean is the script's own value."""
        spread = (self.std, self.cov) != (None, None)
        return isinstance(self.distribution, str) and self.mean is None and spread

    @property
    def is_positive(self) -> bool:
        name = "".join(filter(str.isalpha, str(self.distribution).lower()))
        return name in ("lognormal", "weibull", "gamma")

    def marginal(self, own: float | None = None) -> Any:
        """The SciPy distribution. `own` is the mean, if the study gives none."""
        from ..reliability.variables import make_distribution

        given = self.model_dump(exclude={"distribution", "at", "replaces"}, exclude_none=True)
        if own is not None:
            given.setdefault("mean", own)
        if isinstance(self.distribution, str):
            return make_distribution(self.distribution, **given)
        if given or not hasattr(self.distribution, "cdf"):
            raise ValueError("distribution is a name, or a SciPy distribution with no other key")
        return self.distribution

    @model_validator(mode="after")
    def _exists(self) -> Self:
        try:
            self.place  # noqa: B018
        except ValidationError as error:
            raise error.errors()[0]["ctx"]["error"] from None
        # Whether a spread fits between bounds can be told only once the mean is known.
        if not (self.lacks_mean and (self.lower, self.upper) != (None, None)):
            self.marginal(1.0 if self.lacks_mean else None)
        return self


class Correlation(Table):
    between: tuple[str, str]
    value: float = Field(ge=-1, le=1)


class Analysis(Table):
    """The keys that do not belong to one method. Each method adds its own."""

    method: str
    dt: Positive | None = None
    samples: int | None = Field(None, ge=1, le=MAX_SAMPLES)
    seed: int = Field(1, ge=0, lt=2**63)
    verify: bool | None = None
    timeout: Positive = 600.0
    cluster_wait: Positive | None = None
    tolerance: float = Field(0.01, gt=0, lt=1)
    sampling: Annotated[Literal["random", "latin-hypercube", "sobol"], AnyCase] = "random"
    target_cov: float | None = Field(None, gt=0, le=1)
    target_beta: float | None = Field(None, gt=0, le=8)
    collapse: Collapse | None = None
    opensees: OpenSeesSettings = Field(default_factory=OpenSeesSettings)


class Study(Table):
    """The tables that every method shares. `methods.schema` adds the methods' own."""

    title: str | None = None
    model: Model
    variables: dict[str, Variable] = Field(default_factory=dict)
    correlations: tuple[Correlation, ...] = ()
    excitation: Excitation | None = None
    responses: dict[str, ResponseSpec] = Field(default_factory=dict)
    limits: dict[str, Limit] = Field(default_factory=dict)
    analysis: Analysis
    design: Design | None = None
    sweep: tuple[dict[str, tuple[object, ...]], ...] = ()

    _source: str = PrivateAttr("study")
    _folder: Path = PrivateAttr(default_factory=Path.cwd)

    @property
    def source(self) -> str:
        """The file or bundled name, for messages."""
        return self._source

    @property
    def folder(self) -> Path:
        """Where relative paths start."""
        return self._folder

    @property
    def named_outside_model(self) -> set[str]:
        """The variables and parameters that a limit or the excitation uses."""
        given = [bound for limit in self.limits.values() for bound in limit.bounds]
        given.append(self.excitation.scale if self.excitation else None)
        return {name for name in given if isinstance(name, str)}

    def located(self, source: str, folder: Path) -> Self:
        copy = self.model_copy()
        copy._source, copy._folder = source, folder
        return copy

    @field_validator("variables", mode="before")
    @classmethod
    def _bare_distributions(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        return {
            name: {"distribution": value} if hasattr(value, "cdf") else value
            for name, value in given.items()
        }

    @field_validator("sweep", mode="before")
    @classmethod
    def _sweep_tables(cls, given: Any) -> Any:
        tables = [given] if isinstance(given, Mapping) else given
        if not isinstance(tables, list | tuple):
            return given
        return [dict(dotted(table)) if isinstance(table, Mapping) else table for table in tables]

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        if both := sorted(self.variables.keys() & self.model.parameters.keys()):
            raise ValueError(f"model.parameters.{both[0]}: is a random variable too; keep one")
        pairs = [frozenset(correlation.between) for correlation in self.correlations]
        for pair in pairs:
            for name in sorted(pair):
                self._require_variable("correlations.between", name)
            if len(pair) == 1 or pairs.count(pair) > 1:
                names = " and ".join(sorted(pair))
                raise ValueError(f"correlations.between: name two variables, once ({names})")
        if self.excitation and isinstance(self.excitation.scale, str):
            self._require_variable("excitation.scale", self.excitation.scale)
        return self

    def _require_variable(self, key: str, name: str) -> None:
        if name not in self.variables:
            hint = suggest(name, self.variables)
            raise ValueError(f"{key}: no variable is called '{name}'. {hint}")

    @model_validator(mode="after")
    def _tables_fit(self) -> Self:
        if self.model.builtin is not None and self.excitation is None:
            raise ValueError("excitation: this table is needed to shake a bundled model")
        for name, variable in self.variables.items() if self.model.function else ():
            if variable.lacks_mean or variable.at or variable.replaces is not None:
                raise ValueError(
                    f"variables.{name}: a function gets its values from p, so a variable takes "
                    "mean, and neither at nor replaces"
                )
        measures = any(not spec.largest for spec in self.responses.values())
        if self.model.function is not None and (self.excitation or measures):
            raise ValueError(
                "model.function: a function shakes and measures its model itself; "
                "remove [excitation] and all [responses] but a largest, or use a script"
            )
        sizes = [math.prod(map(len, table.values())) for table in self.sweep]
        if 0 in sizes or sum(sizes) > MAX_SWEEP_CASES:
            raise ValueError(f"sweep: give each key a value, and at most {MAX_SWEEP_CASES} cases")
        return self


def dotted(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The values of nested tables under their dotted keys."""
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from dotted(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
