"""From a study to its case: reading the files, building the model once, resolving the names."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from pydantic import ValidationError

from .. import opensees
from ..core.cautions import Caution
from ..core.problem import Floats, Layout, Program, Response, Samples
from ..errors import InputError, blaming, suggest
from ..motions.own import ScriptMotion
from ..motions.shaking import GroundMotions
from ..native import recorder
from ..reliability.nataf import Nataf
from ..workers import inspect_function
from ..workers.scripts import stop_own_study
from .binding import Binder, Binding
from .case import Case, Intensities, at_means
from .expansion import Expansion
from .limits import Capacity, resolve_limits
from .loading import explain
from .periods import first_period
from .processes import Processes
from .program import find_program
from .response_keys import Limit, ResponseSpec
from .responses import time_grid
from .schema import Study


def bind_model(study: Study, processes: Processes) -> tuple[Binder, Binding]:
    """Find the user's code, and the places in it that take the study's values."""
    program, parameters = find_program(study)
    processes.cluster_wait = study.analysis.cluster_wait or min(
        study.analysis.timeout, _CLUSTER_WAIT
    )
    stop_own_study(program)
    defaults = None
    if program.form == "build":
        defaults = processes.ask(program, "defaults", None, study.analysis.timeout)
    if study.model.builtin:
        _known_parameters(study, defaults or {}, study.named_outside_model)
    binder = Binder(study, processes, {**(defaults or {}), **parameters}, study.named_outside_model)
    binding = binder.bind(program)
    processes.release(binding.program)
    return binder, binding


_CLUSTER_WAIT = 120.0
_FUNCTION_VALUES = 8000  # with another number, a function's stored samples would be run again


def prepare(study: Study, processes: Processes, intensities: Intensities | None = None) -> Case:
    """Read and check all that the study names, building the model once."""
    with blaming(study.source):
        return _prepare(study, processes, intensities)


def _prepare(study: Study, processes: Processes, intensities: Intensities | None) -> Case:
    shaking: GroundMotions | ScriptMotion | None = None
    excitation = study.excitation
    if excitation and intensities:
        excitation = intensities.applied_to(excitation)
    timeout, collapse, asked = study.analysis.timeout, study.analysis.collapse, study.limits
    if collapse and not asked:
        asked = {"collapse": Limit(response=collapse.response, max=collapse.max)}
    read: set[str] = set()

    def hook(name: str) -> dict[str, Any]:
        found, keys = processes.ask(program, "call", (name, p), timeout)
        read.update(keys)
        return dict(found)

    binder, binding = bind_model(study, processes)
    program, parameters = binding.program, binder.parameters
    nataf = _nataf(study, binding.means)
    p = at_means(parameters, nataf)
    warnings: list[Caution] = []

    if program.kind == "function":
        found = inspect_function(processes.pool(program), p, timeout)
        layout = Layout({}, {}, found.read, calls_opensees=found.calls_opensees)
        time = (
            time_grid(found.duration, len(found.names), _FUNCTION_VALUES)
            if found.duration
            else np.zeros(1)
        )
        items = tuple(Response(name, "element-response", arguments=(name,)) for name in found.names)
        responses = Expansion(layout, "", items).of(study.responses)
    else:
        if processes.loads_opensees:
            directions = excitation.direction if excitation else ()
            survey = partial(
                opensees.inspect_model, processes.pool(program), p, timeout, directions
            )
            layout = processes.remembered("layout", (program, p, directions), survey)
        else:
            layout = recorder.inspect_model(processes.recorder(program), p, timeout)
        processes.tell_if_slow(layout)
        processes.read_as += layout.read_as
        warnings += [warning for how in layout.read_as for warning in how.warnings]
        if excitation:
            layout = replace(layout, vertical=excitation.vertical or layout.vertical)
            t1 = partial(first_period, processes, program, p, timeout)
            shaking = GroundMotions(
                excitation, study.folder, study.analysis.seed, layout.vertical, t1
            )
            processes.read_as += shaking.read_as
            unsaid = intensities.unsaid if intensities else ()
            warnings += [warning for warning in shaking.warnings if warning.code not in unsaid]
        else:
            shaking = _own_motion(program, layout, processes, p, timeout, warnings)
        specs = dict(study.responses)
        wanted = {limit.response for limit in asked.values()}
        wanted |= {name for spec in specs.values() for name in spec.named}
        wanted |= {collapse.response} if collapse else set()
        if study.model.builtin or not specs or wanted - specs.keys():
            specs = _specs(hook("responses")) | specs
        if not specs:
            raise InputError("responses: name at least one response to record")
        responses = Expansion(layout, excitation.length_unit if excitation else "").of(specs)
        time = time_grid(shaking.duration, len(responses.recorded)) if shaking else np.zeros(1)
        warnings += binding.warnings

    def capacities(samples: Samples, wanted: list[Capacity]) -> Floats:
        request = (parameters, samples.names, samples.values, wanted)
        return np.asarray(processes.ask(program, "capacities", request, timeout))

    bounds = [bound for limit in asked.values() for bound in limit.bounds]
    scripted = hook("capacities") if any(isinstance(b, str) for b in bounds) else {}
    names = tuple(nataf.names)
    limits = resolve_limits(asked, responses, names, parameters, scripted, capacities, collapse)
    _distinct("response", responses.names)
    _distinct("limit", limits.names)
    used = (
        layout.read | read | study.named_outside_model | {target.name for target in program.targets}
    )
    return Case(
        study,
        program,
        parameters,
        nataf,
        shaking,
        layout,
        responses,
        limits,
        time,
        (*layout.warnings, *warnings, *responses.warnings),
        tuple(binding.replaced),
        used,
        intensities,
    )


def _own_motion(
    program: Program,
    layout: Layout,
    processes: Processes,
    p: Mapping[str, Any],
    timeout: float,
    warnings: list[Caution],
) -> ScriptMotion | None:
    """For a study without [excitation]. None makes it static."""
    if not (layout.shakes or layout.analyses):
        raise InputError(
            f"excitation: this table is needed, because {program.path.name} only builds its "
            "model, and runs no analysis of its own"
        )
    if not processes.loads_opensees:
        raise InputError(
            "excitation: without this table the script's own analysis is followed, and that "
            f"needs OpenSeesPy, which cannot be loaded ({opensees.availability().reason})"
        )
    if not layout.shakes:
        return None
    found = opensees.find_own_motion(processes.pool(program), p, timeout)
    warnings += found.warnings
    return ScriptMotion(found.name, found.directions, found.step, found.ground)


def _nataf(study: Study, means: Mapping[str, float]) -> Nataf:
    marginals = {}
    for name, variable in study.variables.items():
        try:
            marginals[name] = variable.marginal(means.get(name))
        except ValueError as error:
            own = f"the script's own value is {means.get(name)}"
            raise InputError(f"variables.{name}: {error}; {own}") from None
    try:
        return Nataf(marginals, {pair.between: pair.value for pair in study.correlations})
    except ValueError as error:
        raise InputError(
            f"{'correlations' if study.correlations else 'variables'}: {error}"
        ) from None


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
