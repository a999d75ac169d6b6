"""Warnings of input that is valid, but more likely a slip than meant.

What only a file's reader or the built model can see is noticed there, and comes in `Case.warnings`.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..core.cautions import Caution
from ..errors import blaming, listed
from ..results.answer import Answer
from ..results.findings import Findings
from ..running.runs import Runs
from ..scripts.values import is_number
from ..study.binding import trace_job
from ..study.case import Case
from ..study.processes import Processes
from ..workers import Reply
from .repeated_records import repeated_records
from .residuals import unsettled_residuals
from .unit_labels import unit_labels

_LARGE_EXTENT = 300
_LARGE_COV = 2
_POINTS_A_CYCLE = 20  # joining the points by lines then loses under 1% of the response
_FAR_BELOW, _FAR_ABOVE = 0.02, 20
_PLAUSIBLE_PERIODS = (0.005, 30.0)
_QUANTILES = (0.98, 0.02)  # at which a variable is tried


def slips_in_input(
    case: Case, processes: Processes, idle_keys: Mapping[str, Sequence[str]]
) -> list[Caution]:
    """All that can be told before a sample has run.

    `idle_keys` are those that the study's method does not use, each with the methods that do.
    """
    with blaming(case.study.source):
        warnings = [
            *case.warnings,
            *_in_script(case, processes),
            *_in_study(case),
            *_in_collapse(case),
            *unit_labels(case),
            *repeated_records(case),
        ]
    for key, (*others, last) in idle_keys.items():
        users = f"{', '.join(others)} or {last}" if others else last
        text = f"{key} is not used, because it needs the method {users}."
        warnings.append(Caution("key-not-used", text))
    return warnings


def slips_in_answer(
    case: Case, answer: Answer[Findings], periods: Sequence[float]
) -> list[Caution]:
    warnings = []
    if answer.findings.gives_pf and not case.is_random:
        if case.records > 1:
            text = f"Only the record is random, so Pf is a share of {case.records} analyses."
            warnings.append(Caution("only-record-random", text))
        else:
            text = "Nothing in this study is random, so Pf can only be 0 or 1."
            warnings.append(Caution("nothing-random", text))
    if answer.runs:
        warnings += _in_responses(answer.runs)
        warnings += unsettled_residuals(answer.runs.runner, periods)
    if periods:
        warnings += _in_period(case, periods[0])
    return warnings


def _in_script(case: Case, processes: Processes) -> Iterator[Caution]:
    """The script's commands should follow all of the study's variables, and nothing else."""
    if not case.study.model.script:
        return
    twice = processes.inspector(case.program).map([trace_job(case.study, case.means)] * 2)
    digest, again = (reply.result()[1] for _, reply in twice)
    if digest != again:
        yield Caution(
            "script-not-repeatable",
            "The script gives another model or motion each time it runs, as unseeded random "
            "numbers do. Then only monte-carlo gives a sound Pf, and the checks of the step mean "
            "nothing. Seed them in the script, or make them variables.",
        )
        return
    for name in _idle_variables(case, processes, digest):
        yield Caution(
            "variable-without-effect",
            f"The variable '{name}' changes nothing in the model that is analysed, so it has no "
            "effect on the answer. Check that the script uses the value that it replaces.",
        )
    for name in _idle_parameters(case, processes, digest):
        yield Caution(
            "parameter-without-effect",
            f"The parameter '{name}' changes nothing in the model that is analysed. If it should, "
            "check that the script does not give it another value later, such as from a file.",
        )


def _idle_parameters(case: Case, processes: Processes, digest: str) -> list[str]:
    """Numbers that take the place of the script's own. A 0 or a 1 may just switch a plot."""
    study, means = case.study, case.means
    inside = study.model.parameters.keys() - study.named_outside_model
    changed = {one.name for one in case.replaced if one.old != means.get(one.name)}
    names = sorted(n for n in inside & changed if is_number(means[n]) and means[n] not in (0, 1))
    jobs = [trace_job(study, {k: v for k, v in means.items() if k != name}) for name in names]
    replies = dict(processes.inspector(case.program).map(jobs))
    return [name for i, name in enumerate(names) if _is_same(replies[i], digest)]


def _is_same(trace: Reply, digest: str) -> bool:
    return bool(trace.status == "ok" and trace.value[1] == digest)


def _idle_variables(case: Case, processes: Processes, digest: str) -> list[str]:
    """Those whose value is put in, but never reaches OpenSees."""
    study, means = case.study, case.means
    in_model = study.variables.keys() - study.named_outside_model
    idle = [target.name for target in case.program.targets if target.name in in_model]
    for quantile in _QUANTILES:
        jobs = []
        for name in idle:
            value = float(case.nataf.marginal(name).ppf(quantile))
            jobs.append(trace_job(study, means | {name: value}))
        replies = dict(processes.inspector(case.program).map(jobs))
        idle = [name for i, name in enumerate(idle) if _is_same(replies[i], digest)]
    return idle


def _in_study(case: Case) -> Iterator[Caution]:
    study, layout = case.study, case.layout
    for kind, names in (("variable", study.variables), ("parameter", study.model.parameters)):
        for name in names:
            if name not in case.used:
                yield Caution(
                    "name-not-read",
                    f"The {kind} '{name}' was not read by the model at the means, nor by a limit. "
                    "If it is misspelt, it has no effect on the answer.",
                )
    for name, variable in study.variables.items():
        if variable.cov and variable.cov >= _LARGE_COV:
            text = f"The c.o.v. of '{name}' is {variable.cov:.0%}. Give cov as a fraction."
            yield Caution("cov-too-large", text)
    if layout.next_motion and "takeover" not in study.model.model_fields_set:
        yield Caution(
            "several-earthquakes",
            f"The script may go on to another earthquake ({layout.next_motion}), and only the "
            "first is analysed. Set model.takeover to the number of the one that is meant.",
        )
    # A model in millimetres, shaken in m/s², would look a thousand times safer than it is.
    if study.excitation and "length_unit" not in study.excitation.model_fields_set:
        extent = max(np.ptp(axis) for axis in zip(*layout.nodes.values(), strict=False))
        if extent > _LARGE_EXTENT:
            yield Caution(
                "length-unit",
                f"The model is {extent:g} units across, and was shaken as if they were metres. "
                "Set excitation.length_unit to its unit.",
            )


def _in_collapse(case: Case) -> Iterator[Caution]:
    limits, beyond = case.limits, []
    for name, members in limits.states.items():
        size, sources = (
            limits.size[members[0]],
            case.responses.sources(limits.responses[members[0]]),
        )
        bounds = [limits.collapse.get(i, np.inf) * factor for i, factor in sources.items()]
        if isinstance(size, float) and 1.001 * max(bounds) < size < np.inf:
            beyond.append(name)
    if beyond:
        yield Caution(
            "limit-beyond-collapse",
            f"A sample collapses before it can reach {listed(beyond)}, so that is the same as "
            "collapse. Check that analysis.collapse is in the unit of its response.",
        )


def _in_period(case: Case, period: float) -> Iterator[Caution]:
    needed = period / _POINTS_A_CYCLE
    if np.isinf(period):
        yield Caution(
            "no-stiffness",
            "The model can move without stiffness. Check its supports and elements, unless a gap "
            "or a damper is meant to hold it.",
        )
    elif not _PLAUSIBLE_PERIODS[0] <= period <= _PLAUSIBLE_PERIODS[1]:
        yield Caution(
            "period-implausible",
            f"A first period of {period:.3g} s is implausible for a structure. Check that masses "
            "and stiffnesses are in consistent units.",
        )
    elif case.noise_size and case.motion_steps([0])[0] > needed:
        yield Caution(
            "process-too-coarse",
            f"The random process has too little power at the model's period of {period:.3g} s, so "
            f"simulation may give too low a Pf. Set excitation.dt below {needed:.2g} s.",
        )


def _in_responses(runs: Runs) -> Iterator[Caution]:
    """Some of a group may well carry nothing, so it is judged by the one nearest its limit."""
    outcome, case = runs.outcome, runs.case
    if not outcome.ok.any():
        return
    responses, peaks = case.responses, outcome.peak[outcome.ok].max(axis=0)
    tightest, least = case.tightest_limits, outcome.peak[outcome.ok].min(axis=0)
    alone = {r.name: [i] for i, r in enumerate(responses.items) if not responses.grouped[i]}
    groups = {name: list(tags.values()) for name, tags in responses.groups.items()}
    for name, members in (alone | groups).items():
        if responses.items[members[0]].residual:
            continue
        limited = [i for i in members if tightest[i] < np.inf]
        nearest = max(limited, key=lambda i: peaks[i] / tightest[i], default=None)
        if not peaks[members].any():
            # A function may say no more than yes or no.
            if case.is_function or members[0] in responses.largest:
                continue
            yield Caution(
                "response-zero",
                f"{name} is zero in every sample. Check its node or element, its dof, and the "
                f"direction of the {'shaking' if case.shaking else 'loads'}.",
            )
        elif (
            nearest is not None
            and not case.is_function
            and least[nearest] > _FAR_ABOVE * tightest[nearest]
        ):
            yield Caution(
                "limit-far-below",
                f"{name} is at least {least[nearest]:.3g} in every sample, against a limit of "
                f"{tightest[nearest]:g}. Check that both are in the same unit: one may be in per "
                "cent, and the other a ratio.",
            )
        elif nearest is not None and peaks[nearest] < _FAR_BELOW * tightest[nearest]:
            others = ", the model and excitation.length_unit"
            yield Caution(
                "limit-far-above",
                f"{name} reaches only {peaks[nearest]:.3g}, against a limit of "
                f"{tightest[nearest]:g}. Check that the limit"
                f"{others if case.study.excitation else ' and the model'} are in the same units.",
            )
