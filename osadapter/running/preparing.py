"""From a study to its case: reading the files, building the model once, resolving the names."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from pydantic import ValidationError

from .. import opensees
from ..core.problem import Floats, Layout, Program, Response, Samples
from ..errors import InputError, suggest
from ..motions.excitation import Excitation
from ..motions.own import ScriptMotion
from ..motions.shaking import GroundMotions
from ..native import recorder
from ..reliability.nataf import Nataf
from ..study import Study
from ..study.loading import explain
from ..study.schema import ResponseSpec
from ..workers import inspect_function
from ..workers.scripts import stop_own_study
from .binding import Binder, Binding
from .case import Case, at_means
from .doubts import doubt_study
from .limits import Capacity, resolve_limits
from .program import find_program
from .responses import ResponseSet, expand, time_grid
from .session import Session


def prepare(study: Study, session: Session) -> Case:
    """Read and check all that the study names, building the model once."""
    try:
        return _prepare(study, session)
    except InputError as error:
        raise type(error)(f"{study.source}: {error}") from None


def bind_model(study: Study, session: Session) -> tuple[Binder, Binding]:
    """Find the user's code, and the places in it that take the study's values."""
    program, parameters = find_program(study)
    stop_own_study(program)
    defaults = None
    if program.form == "build":
        defaults = session.ask(program, "defaults", None, study.analysis.timeout)
    if study.model.builtin:
        _known_parameters(study, defaults or {}, _named_outside(study))
    binder = Binder(study, session, {**(defaults or {}), **parameters}, _named_outside(study))
    binding = binder.bind(program)
    session.release(binding.program)
    return binder, binding


def _named_outside(study: Study) -> set[str]:
    """The variables and parameters that a limit or the excitation uses."""
    given = [bound for limit in study.limits.values() for bound in (limit.max, limit.min)]
    given.append(study.excitation.scale if study.excitation else None)
    return {name for name in given if isinstance(name, str)}


def _prepare(study: Study, session: Session) -> Case:
    shaking: GroundMotions | ScriptMotion | None = None
    excitation = study.excitation and _scaled(study, study.excitation)
    timeout = study.analysis.timeout
    read: set[str] = set()

    def hook(name: str) -> dict[str, Any]:
        found, keys = session.ask(program, "call", (name, p), timeout)
        read.update(keys)
        return dict(found)

    binder, binding = bind_model(study, session)
    program, parameters = binding.program, binder.parameters
    nataf = _nataf(study, binding.means)
    p = at_means(parameters, nataf)
    warnings: list[str] = []

    if program.kind == "function":
        found = inspect_function(session.pool(program), p, timeout)
        layout = Layout({}, {}, found.read, calls_opensees=found.calls_opensees)
        time = time_grid(found.duration, len(found.names)) if found.duration else np.zeros(1)
        items = tuple(Response(name, "element-response", arguments=(name,)) for name in found.names)
        responses = ResponseSet(items, ("",) * len(items), {})
    else:
        if session.loads_opensees:
            directions = excitation.direction if excitation else ()
            layout = opensees.inspect_model(session.pool(program), p, timeout, directions)
        else:
            layout = recorder.inspect_model(session.recorder(program), p, timeout)
        session.tell_if_slow(layout)
        session.read_as += layout.read_as
        warnings += [warning for how in layout.read_as for warning in how.warnings]
        if excitation:
            shaking = GroundMotions(excitation, study.folder, study.analysis.seed, layout.vertical)
            session.read_as += shaking.read_as
            warnings += shaking.warnings
        else:
            shaking = _own_motion(program, layout, session, p, timeout, warnings)
        specs = dict(study.responses)
        wanted = {limit.response for limit in study.limits.values()}
        if study.model.builtin or not specs or wanted - specs.keys():
            specs = _specs(hook("responses")) | specs
        if not specs:
            raise InputError("responses: name at least one response to record")
        responses = expand(specs, layout, study.excitation.length_unit if study.excitation else "")
        time = time_grid(shaking.duration, len(responses.items)) if shaking else np.zeros(1)
        warnings += [*binding.warnings, *binder.unheeded(binding)]

    def capacities(samples: Samples, wanted: list[Capacity]) -> Floats:
        request = (parameters, samples.names, samples.values, wanted)
        return np.asarray(session.ask(program, "capacities", request, timeout))

    bounds = [bound for limit in study.limits.values() for bound in (limit.max, limit.min)]
    scripted = hook("capacities") if any(isinstance(b, str) for b in bounds) else {}
    names = tuple(nataf.names)
    limits = resolve_limits(study.limits, responses, names, parameters, scripted, capacities)
    _distinct("response", responses.names)
    _distinct("limit", limits.names)
    used = read | layout.read | _named_outside(study) | {target.name for target in program.targets}
    warnings = [*layout.warnings, *warnings, *doubt_study(study, layout, used)]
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
        tuple(warnings),
        tuple(binding.replaced),
    )


def _own_motion(
    program: Program,
    layout: Layout,
    session: Session,
    p: Mapping[str, Any],
    timeout: float,
    warnings: list[str],
) -> ScriptMotion | None:
    """For a study without [excitation]. None makes it static."""
    if not (layout.shakes or layout.analyses):
        raise InputError(
            f"excitation: this table is needed, because {program.path.name} only builds its "
            "model, and runs no analysis of its own"
        )
    if not session.loads_opensees:
        raise InputError(
            "excitation: without this table the script's own analysis is followed, and that "
            f"needs OpenSeesPy, which cannot be loaded ({opensees.availability().reason})"
        )
    if not layout.shakes:
        return None
    found = opensees.find_own_motion(session.pool(program), p, timeout)
    warnings += found.warnings
    return ScriptMotion(found.name, found.directions, found.step, found.ground)


def _scaled(study: Study, excitation: Excitation) -> Excitation:
    """For a fragility, the motions are scaled to its highest level."""
    if study.analysis.method != "fragility" or not (table := study.fragility):
        return excitation
    fixed = isinstance(excitation.scale, float) and excitation.scale != 1
    if excitation.process or excitation.target or fixed:
        raise InputError(
            "fragility: it scales records itself; remove pga, epa, sa, process or a fixed scale"
        )
    return excitation.model_copy(update={table.measure: table.levels[-1], "period": table.period})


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
