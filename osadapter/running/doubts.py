"""Warnings of input that is valid, but more likely a slip than meant."""

from collections.abc import Collection

import numpy as np

from ..core.problem import Layout
from ..study import Study
from .case import Case
from .ledger import Ledger

_LARGE_EXTENT = 300
_LARGE_COV = 2
_POINTS_A_CYCLE = 20  # joining the points by lines then loses under 1% of the response
_FAR_BELOW = 0.02
_PLAUSIBLE_PERIODS = (0.005, 30.0)


def doubt_study(study: Study, layout: Layout, used: Collection[str]) -> list[str]:
    """`used` names what the model and the limits read."""
    warnings = [
        f"The {kind} '{name}' was not read by the model at the means, nor by a limit. If it is "
        "misspelt, it has no effect on the answer."
        for kind, names in (("variable", study.variables), ("parameter", study.model.parameters))
        for name in names
        if name not in used
    ]
    warnings += [
        f"The c.o.v. of '{name}' is {variable.cov:.0%}. Give cov as a fraction."
        for name, variable in study.variables.items()
        if variable.cov and variable.cov >= _LARGE_COV
    ]
    if layout.next_motion and "takeover" not in study.model.model_fields_set:
        warnings.append(
            f"The script may go on to another earthquake ({layout.next_motion}), and only the "
            "first is analysed. Set model.takeover to the number of the one that is meant."
        )
    # A model in millimetres, shaken in m/s², would look a thousand times safer than it is.
    if study.excitation and "length_unit" not in study.excitation.model_fields_set:
        extent = max(np.ptp(axis) for axis in zip(*layout.nodes.values(), strict=False))
        if extent > _LARGE_EXTENT:
            warnings.append(
                f"The model is {extent:g} units across, and was shaken as if they were metres. "
                "Set excitation.length_unit to its unit."
            )
    return warnings


def doubt_periods(periods: list[float], case: Case) -> list[str]:
    if not periods:
        return []
    if _PLAUSIBLE_PERIODS[0] <= periods[0] <= _PLAUSIBLE_PERIODS[1]:
        step, needed = case.shaking.grid(0)[0] if case.shaking else 0, periods[0] / _POINTS_A_CYCLE
        return [
            f"The random process has too little power at the model's period of {periods[0]:.3g} s, "
            f"so simulation may give too low a Pf. Set excitation.dt below {needed:.2g} s."
        ] * bool(case.noise_size and step > needed)
    if np.isinf(periods[0]):
        return [
            "The model can move without stiffness. Check its supports and elements, unless a gap "
            "or a damper is meant to hold it."
        ]
    return [
        f"A first period of {periods[0]:.3g} s is implausible for a structure. Check that masses "
        "and stiffnesses are in consistent units."
    ]


def doubt_responses(ledger: Ledger) -> list[str]:
    """Of responses named alone: among a group of many, some may well carry nothing."""
    outcome, case = ledger.outcome, ledger.case
    if case.is_function or not outcome.ok.any():
        return []
    peaks, warnings = outcome.peak[outcome.ok].max(axis=0), []
    tops = dict(zip(case.limits.responses, case.limits.upper, strict=True))
    for i, response in enumerate(case.responses.items):
        if case.responses.grouped[i] or response.residual:
            continue
        if not peaks[i]:
            warnings.append(
                f"{response.name} is zero in every sample. Check its node or element, its dof, and "
                f"the direction of the {'shaking' if case.shaking else 'loads'}."
            )
        elif isinstance(top := tops.get(i), float) and peaks[i] < _FAR_BELOW * top < np.inf:
            others = ", the model and excitation.length_unit"
            warnings.append(
                f"{response.name} reaches only {peaks[i]:.3g}, against a limit of {top:g}. Check "
                f"that the limit{others if case.study.excitation else ' and the model'} are in the "
                "same units."
            )
    return warnings
