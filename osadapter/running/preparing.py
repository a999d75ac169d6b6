"""From a study to its case: reading the files, building the model once, resolving the names."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from pydantic import ValidationError

from .. import opensees
from ..errors import InputError, suggest
from ..files import resolve_path
from ..models import bundled_file
from ..motions.excitation import Excitation
from ..motions.shaking import GroundMotions
from ..native import recording
from ..problem import Floats, Layout, Program, Response, Samples
from ..reliability.nataf import Nataf
from ..study import Study
from ..study.loading import explain
from ..study.schema import ResponseSpec
from ..workers import inspect_function
from .case import Case, at_means
from .doubts import doubt_study
from .limits import Capacity, resolve_limits
from .responses import ResponseSet, expand, time_grid
from .session import Session


def prepare(study: Study, session: Session) -> Case:
    """Read and check all that the study names, building the model once."""
    try:
        return _prepare(study, session)
    except InputError as error:
        raise type(error)(f"{study.source}: {error}") from None


def _prepare(study: Study, session: Session) -> Case:
    nataf = _nataf(study)
    shaking = None
    if study.excitation:
        shaking = GroundMotions(_scaled(study, study.excitation), study.folder, study.analysis.seed)
    program, parameters = _program(study)
    timeout = study.analysis.timeout
    read: set[str] = set()

    def hook(name: str) -> dict[str, Any]:
        found, keys = session.ask(program, "call", (name, p), timeout)
        read.update(keys)
        return dict(found)

    defaults = session.ask(program, "defaults", None, timeout)
    parameters = {**(defaults or {}), **parameters}
    p = at_means(parameters, nataf)
    bounds = {b for limit in study.limits.values() for b in (limit.max, limit.min)}
    named = {bound for bound in bounds if isinstance(bound, str)}
    if study.excitation and isinstance(study.excitation.scale, str):
        named.add(study.excitation.scale)
    if study.model.builtin:
        _known_parameters(study, defaults, named)

    if shaking is None or study.excitation is None:
        found = inspect_function(session.pool(program), p, timeout)
        layout = Layout({}, {}, found.read)
        time = time_grid(found.duration, len(found.names)) if found.duration else np.zeros(1)
        items = tuple(Response(name, "element-response", arguments=(name,)) for name in found.names)
        responses = ResponseSet(items, ("",) * len(items), {})
    else:
        if session.has_opensees:
            layout = opensees.inspect_model(session.pool(program), p, timeout)
        else:
            layout = recording.inspect_model(session.recorder(program), p, timeout)
        specs = dict(study.responses)
        wanted = {limit.response for limit in study.limits.values()}
        if study.model.builtin or not specs or wanted - specs.keys():
            specs = _specs(hook("responses")) | specs
        if not specs:
            raise InputError("responses: name at least one response to record")
        responses = expand(specs, layout, study.excitation.length_unit)
        time = time_grid(shaking.duration, len(responses.items))

    def capacities(samples: Samples, wanted: list[Capacity]) -> Floats:
        request = (parameters, samples.names, samples.values, wanted)
        return np.asarray(session.ask(program, "capacities", request, timeout))

    scripted = hook("capacities") if any(isinstance(b, str) for b in bounds) else {}
    names = tuple(nataf.names)
    limits = resolve_limits(study.limits, responses, names, parameters, scripted, capacities)
    _distinct("response", responses.names)
    _distinct("limit", limits.names)
    warnings = [*layout.warnings, *(shaking.warnings if shaking else ())]
    warnings += doubt_study(study, layout, read | layout.read | named)
    return Case(
        study, program, parameters, nataf, shaking, layout, responses, limits, time, tuple(warnings)
    )


def _scaled(study: Study, excitation: Excitation) -> Excitation:
    """For a fragility, the motions are scaled to its highest level."""
    if study.analysis.method != "fragility" or not (table := study.fragility):
        return excitation
    scaled = excitation.pga or excitation.epa or excitation.sa
    fixed = isinstance(excitation.scale, float) and excitation.scale != 1
    if excitation.process or scaled or fixed:
        raise InputError(
            "fragility: it scales records itself; remove pga, epa, sa, process or a fixed scale"
        )
    return excitation.model_copy(update={table.measure: table.levels[-1], "period": table.period})


def _nataf(study: Study) -> Nataf:
    marginals = {name: variable.marginal() for name, variable in study.variables.items()}
    try:
        return Nataf(marginals, {pair.between: pair.value for pair in study.correlations})
    except ValueError as error:
        raise InputError(
            f"{'correlations' if study.correlations else 'variables'}: {error}"
        ) from None


def _program(study: Study) -> tuple[Program, dict[str, Any]]:
    """The user's code, and the parameters with those that name a file made absolute."""
    model, parameters, files = study.model, dict(study.model.parameters), []
    for name, value in parameters.items():
        if isinstance(value, str) and "." in value and len(value) < 250 and value.isprintable():
            path = resolve_path(value, study.folder)
            if path.is_file():
                files.append(path.resolve())
                parameters[name] = str(files[-1])
    if model.builtin:
        script = bundled_file(model.builtin, ".py")
        return Program(script, "build", "script", tuple(files)), parameters
    text, _, entry = (model.function or f"{model.script}:build").rpartition(":")
    path = resolve_path(text, study.folder).resolve()
    if not path.is_file():
        key = "function" if model.function else "script"
        hint = suggest(path.name, [near.name for near in path.parent.glob("*.py")])
        raise InputError(f"model.{key}: there is no file {path}. {hint}")
    return Program(
        path, entry, "function" if model.function else "script", tuple(files)
    ), parameters


def _known_parameters(study: Study, defaults: Mapping[str, Any], named: set[str]) -> None:
    for name, value in study.model.parameters.items():
        key = f"model.parameters.{name}"
        if name not in defaults and name not in named:
            raise InputError(f"{key}: the model has no such parameter. {suggest(name, defaults)}")
        default = defaults.get(name)
        for kind, words in ((bool, "true or false"), (int | float, "a number")):
            if isinstance(default, kind) and not isinstance(value, kind):
                raise InputError(f"{key}: should be {words}, not {value!r}")
    for name in study.variables.keys() - defaults.keys() - named:
        hint = suggest(name, defaults)
        raise InputError(f"variables.{name}: neither the model nor a limit uses it. {hint}")


def _specs(tables: Mapping[str, Any]) -> dict[str, ResponseSpec]:
    try:
        return {name: ResponseSpec.model_validate(table) for name, table in tables.items()}
    except ValidationError as error:
        raise InputError(explain(error, "the script's responses(p)")) from None


def _distinct(kind: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"more than one {kind} is called '{name}'; rename one")
