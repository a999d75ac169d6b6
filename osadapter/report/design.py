"""The design value in a sentence, a table and a figure."""

import numpy as np

from ..display.canvas import Figures, literal, panels
from ..display.numbers import chance, number, span
from ..display.tables import Column, TextTable, tabulate
from ..reliability import reliability_index
from ..results.design import DesignFindings, DesignTrial


def _is_bound(trial: DesignTrial) -> bool:
    return bool(trial.ci and not trial.ci[0])


_COLUMNS: list[Column[DesignTrial]] = [
    Column("β", lambda one: ("> " if _is_bound(one) else "") + number(one.beta)),
    Column("Pf", lambda one: ("< " if _is_bound(one) else "") + chance(one.pf)),
    Column("95% interval", lambda one: chance(one.ci)),
    Column("Other records", lambda one: span(one.ci_records)),
]


def value_text(design: DesignFindings) -> str:
    return "none" if design.value is None else f"{design.value:.10g}"


def interval_text(design: DesignFindings, ends: tuple[float | None, float | None]) -> str:
    low, high = design.between
    start = f"below {low:g}" if ends[0] is None else number(ends[0], 4)
    return f"{start} to " + (f"beyond {high:g}" if ends[1] is None else number(ends[1], 4))


def design_sentence(design: DesignFindings) -> str:
    """It leads up to the answer at the value that was analysed."""
    name, target = design.parameter, f"β = {design.target_beta:g}"
    if design.value is None:
        low, high = design.between
        return (
            f"No value of {name} from {low:g} to {high:g} was found to meet {target}. What "
            f"follows is for the best that was tried, {design.analysed:.10g}."
        )
    if design.safe_side == "above":
        text = f"The least {name} that meets {target} is {value_text(design)}"
    else:
        text = f"The greatest {name} that meets {target} is {value_text(design)}"
    if design.ci:
        text += f" (95%: {interval_text(design, design.ci)})"
    elif design.value in design.between:
        text += ", the end of the range"
    if design.ci_records:
        text += f"; for other records like these, {interval_text(design, design.ci_records)}"
    return f"{text}. What follows is for that value."


def design_table(design: DesignFindings) -> TextTable:
    rows = [(f"{trial.value:.10g}", trial) for trial in design.trials]
    return tabulate("The values that were tried", design.parameter, rows, _COLUMNS)


def design_figure(design: DesignFindings) -> Figures:
    trials = [trial for trial in design.trials if trial.beta is not None]
    if not trials:
        return
    figure, (axes,) = panels(height=2.8)
    values, betas = np.array([(trial.value, trial.beta) for trial in trials], float).T
    bound = np.array(list(map(_is_bound, trials)))
    axes.plot(values[~bound], betas[~bound], "o-", ms=3.5, label="any limit")
    if bound.any():
        axes.plot(values[bound], betas[bound], "^C0", ms=5, label="no sample failed: at least")
    band = reliability_index(np.array([one.ci or (one.pf, one.pf) for one in trials], float))
    axes.fill_between(values[~bound], *band[~bound].T, color="C0", alpha=0.2)
    axes.axhline(design.target_beta, color="C3", ls="--", lw=1, label="target")
    if design.value is not None:
        axes.axvline(design.value, color="k", ls=":", lw=1, label="design value")
    axes.set(xlabel=literal(design.parameter), ylabel="β")
    axes.legend(fontsize=8)
    yield "The system's β at each value that was tried, with its 95% band", figure
