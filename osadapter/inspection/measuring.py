"""Learning what a script is, for `osadapter inspect`."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise, zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from .. import opensees
from ..core.problem import Layout, Problem, Program, Target
from ..errors import AnalysisError, InputError
from ..native.recorder import Recorder
from ..opensees import description
from ..opensees.description import Description
from ..opensees.own_motion import OwnMotion
from ..scripts.forms import names_read
from ..scripts.sites import EVERY_NAME
from ..scripts.tcl import sources as tcl_sources
from ..scripts.values import Assignment, is_number
from ..study.periods import as_periods
from ..study.preparing import bind_model
from ..study.processes import Processes
from ..study.schema import Study
from ..tables.units import LENGTHS, G
from ..workers import Job
from . import effects
from .effects import Footprint

# Names that engineers give to what is as a rule uncertain, by kind, most telling first.
_PHYSICAL = {
    "strength": r"f_?[ycu]\w*|fpc\w*|sig(ma)?_?y\w*|m_?y|\w*strength\w*",
    "stiffness": r"e[sc0]?|e_\w+|e(mod|steel|conc)\w*|k\d?|\w*stiffness\w*",
    "mass": r"m\d?|\w*mass\w*|\w*weight\w*",
    "damping": r"xi|zeta|\w*damp(ing)?(_?ratio)?\d?",
}
# Units, constants, tags, the settings of an analysis, and what follows from the eigenvalues.
_NOT_PHYSICAL = re.compile(
    r"g|grav(ity)?|pi|[kcm]?m[234]?|in(ch|ches)?\d?|f(t|oot|eet)\d?|meters?|k?n|kips?|lbf?|[kp]s[if]|pcf|[kmg]?pa|sec|kg|ton"
    r"|\w*(tag|(?<!w)id|node|tol|iter|step|flag|switch|dof|eigen|time)\w*|d?t|dt_?\w+|n(um)?_\w+|ok"
    r"|_\w*|(omega|lambda|freq|period)\w*|[wt]\d|a[01]|alpha_?m|beta_?k\w*"
)
_UNIT_NAMES = {"mm": "mm", "cm": "cm", "ft": "ft", "inch": "in", "inches": "in", "meter": "m"}
_USUAL_STOREY = 3.6  # metres
_FEWEST_TRIED, _TRYING_SECONDS = 6, 10.0  # each name that is tried costs a run of the script
_NUDGE = 1.0137  # which leaves no usual tag or count a whole number
# A value this small is a token, such as a hinge's stiffness, if the model does not feel ten times
# as much. Its size alone does not tell: steel's density is 7.85e-9 t/mm³.
_SMALL = 1e-6


@dataclass(frozen=True)
class Candidate:
    """A name that could be a random variable."""

    name: str
    value: float
    place: str
    kind: str = ""  # a key of _PHYSICAL, if the name suggests one


@dataclass(frozen=True)
class Inspection:
    program: Program
    layout: Layout
    model: Description
    periods: list[float]
    mass: list[float]  # along each axis
    damping: float | None
    unit: str | None
    unit_reason: str
    motion: OwnMotion | None
    candidates: list[Candidate]
    chosen: list[Candidate]  # a few of them that were seen to change the model
    refusal: str | None  # of the native solver

    @property
    def is_static(self) -> bool:
        return not (self.motion or any(self.mass))


def inspect_script(study: Study, processes: Processes) -> Inspection:
    if not processes.loads_opensees:
        raise AnalysisError(f"OpenSeesPy cannot be loaded: {opensees.availability().reason}")
    processes.say("Running the script")
    binder, binding = bind_model(study, processes)
    program, p, timeout = binding.program, dict(binder.parameters), study.analysis.timeout
    pool = processes.pool(program)
    noting = replace(program, targets=(*program.targets, Target(EVERY_NAME)))
    job = Job(f"{description.__name__}:describe", p, timeout)
    model: Description = processes.pool(noting).call(job).result()
    measured = pool.call(Job(f"{description.__name__}:measure", p, timeout)).value
    element_mass, damping = measured or ([0.0] * model.dimensions, None)
    mass = [nodal + own for nodal, own in zip(model.nodal_mass, element_mass, strict=True)]
    directions = (1,) if any(mass) and not model.takeover else ()
    layout = opensees.inspect_model(pool, p, timeout, directions)
    processes.tell_if_slow(layout)
    has_motion = model.takeover and not model.lacking
    motion = opensees.find_own_motion(pool, p, timeout) if has_motion else None
    candidates = _candidates(program, model.assignments, p, study.model.parameters)
    affordable = _by_turns(candidates)[: max(_FEWEST_TRIED, int(_TRYING_SECONDS / layout.seconds))]
    tried = [one for one in candidates if one in affordable]
    kept, chosen = _try_out(tried, program, p, processes, timeout)
    return Inspection(
        program,
        layout,
        model,
        as_periods(model.eigenvalues) if any(mass) else [],
        mass,
        damping,
        *_likely_unit(model, max(mass)),
        motion,
        [one for one in candidates if one in kept or one not in tried],
        chosen,
        _refusal(Problem(program, p, (), None, np.zeros(1), timeout=timeout), processes),
    )


def _refusal(problem: Problem, processes: Processes) -> str | None:
    program = problem.program
    try:
        Recorder(problem, processes.recorder(program), processes.pool(program), problem.parameters)
    except InputError as error:
        return str(error)
    return None


def _candidates(
    program: Program, assignments: list[Assignment], p: dict[str, Any], fixed: dict[str, Any]
) -> list[Candidate]:
    if program.form == "build":
        given = [(name, value) for name, value in p.items() if is_number(value) and value]
        found = [Candidate(n, value, "--set" if n in fixed else "DEFAULTS") for n, value in given]
    else:
        found = []
    by_name = defaultdict(list)
    files = {program.path, *(Path(assignment.file) for assignment in assignments)}
    used = set().union(*map(tcl_sources.names_read if program.is_tcl else names_read, files))
    for assignment in assignments:
        if assignment.target == EVERY_NAME and assignment.name not in p:
            by_name[assignment.name].append(assignment)
    for name, (first, *others) in by_name.items():
        agreed = is_number(first.own) and all(other.own == first.own for other in others)
        if agreed and first.typed and first.own and np.isfinite(first.own) and name in used:
            found.append(Candidate(name, first.own, first.place))
    kept = []
    for one in found:
        name = one.name.lower()
        kind = next((k for k, pattern in _PHYSICAL.items() if re.fullmatch(pattern, name)), "")
        # A small whole number is as a rule a count or a tag, and a 1 a unit.
        is_count = isinstance(one.value, int) and abs(one.value) < 20
        if _NOT_PHYSICAL.fullmatch(name) and not (kind and one.value != 1 and "tag" not in name):
            continue
        if not is_count:
            kept.append(replace(one, kind=kind))
    return sorted(kept, key=lambda one: [*_PHYSICAL, ""].index(one.kind))


def _try_out(
    candidates: list[Candidate],
    program: Program,
    p: dict[str, Any],
    processes: Processes,
    timeout: float,
) -> tuple[list[Candidate], list[Candidate]]:
    """Those that prove to be properties of the model; and of them, one of each kind."""
    targets = [Target(one.name) for one in candidates if one.name not in p]
    changed = replace(program, targets=(*program.targets, *targets))
    small = [abs(one.value) <= _SMALL for one in candidates]
    requests = [(p, any(small))] + [
        (p | {one.name: one.value * (10 if is_small else _NUDGE)}, is_small)
        for one, is_small in zip(candidates, small, strict=True)
    ]
    jobs = [Job(f"{effects.__name__}:footprint", request, timeout) for request in requests]
    replies = dict(processes.pool(changed).map(jobs))
    usual: Footprint | None = replies[0].value
    if not usual:
        return candidates, []
    kept, chosen = [], dict[str, Candidate]()
    following: set[str] = set()  # as Ec follows fc: making it random would cut that link
    for number, one in enumerate(candidates, 1):
        other: Footprint | None = replies[number].value
        if not other or other.behaves_as(usual):  # it must be a whole number, or is a token
            continue
        change = usual.first_change(other)
        # A parameter that builds nothing may still serve `capacities`.
        if change == "model" or (change is None and program.form == "build" and one.name in p):
            kept.append(one)
        if change == "model" and one.kind not in chosen and one.name not in following:
            chosen[one.kind] = one
            following |= {a.name for a in other.assignments if a not in usual.assignments}
    # A name of no known kind is taken only for want of any other.
    return kept, [one for one in chosen.values() if one.kind] or list(chosen.values())


def _by_turns(candidates: list[Candidate]) -> list[Candidate]:
    """The first of each kind, then the second of each, and so on."""
    by_kind = [[one for one in candidates if one.kind == kind] for kind in (*_PHYSICAL, "")]
    return [one for turn in zip_longest(*by_kind) for one in turn if one]


def _likely_unit(model: Description, mass: float) -> tuple[str | None, str]:
    """The acceleration of gravity tells it best."""
    clues = [
        (one.own, f"the script sets {one.name} = {one.own:g}")
        for one in model.assignments
        if one.name.lower() in ("g", "grav", "gravity") and is_number(one.own)
    ]
    if mass:
        clues.append(
            (model.weight / mass, f"the weight is {model.weight / mass:.4g} times the mass")
        )
    clues += [(factor, f"the motion's factor is {factor:g}") for factor in model.motion_factors]
    for value, reason in clues:
        for unit, metres in LENGTHS.items():
            if abs(abs(value) * metres / G - 1) < 0.03:
                return unit, reason
    for one in model.assignments:
        if (named := _UNIT_NAMES.get(one.name.lower())) and is_number(one.own):
            for unit, metres in LENGTHS.items():
                if math.isclose(one.own * metres, LENGTHS[named], rel_tol=1e-3):
                    return unit, f"the script sets {one.name} = {one.own:g}"
    if not model.floors:
        return None, "nothing in the model tells it"
    storey = float(np.median([b - a for a, b in pairwise([0.0, *model.floors])]))
    unit = min(LENGTHS, key=lambda name: abs(np.log(storey * LENGTHS[name] / _USUAL_STOREY)))
    return unit, f"only a guess, from a storey height of {storey:g}"
