"""Gathering the figures' data while the solvers are still at hand."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from ...running.runs import Runs
from ...study.case import Case
from ...study.periods import first_mode
from ...study.processes import Processes
from ..answer import Answer
from ..findings import Findings
from .draws import Draw, summarise_draw
from .ground import GroundHistory, Spectra, ground_history, spectra_of
from .profiles import Profile, find_profiles
from .structure import Structure, structure_of
from .traces import Histories, Loop, device_loop, histories_of

S = TypeVar("S")
T = TypeVar("T")


@dataclass(frozen=True)
class PlotData:
    structure: Structure | None = None
    draw: Draw | None = None
    profiles: Sequence[Profile] | None = None
    loop: Loop | None = None
    ground: GroundHistory | None = None
    spectra: Spectra | None = None
    histories: Histories | None = None
    of_method: object = None  # what its `Answer.plot_data` gave
    faults: Sequence[str] = ()  # what could not be had, and why
    is_absent: bool = True  # as in a result that was read back


def fault(what: str, error: Exception) -> str:
    return f"{what} could not be drawn ({type(error).__name__}: {str(error)[:200]})."


def gather_plot_data(
    case: Case,
    answer: Answer[Findings],
    findings: Findings,
    periods: Sequence[float],
    processes: Processes,
) -> PlotData:
    """`findings` are the answer's, with each limit's response filled in."""
    faults: list[str] = []

    def tried(what: str, gather: Callable[[S], T], source: S | None) -> T | None:
        try:
            return None if source is None else gather(source)
        except Exception as error:  # a figure is not worth the result
            faults.append(fault(what, error))
            return None

    drawn, whose = _random_draw(answer)
    runs = drawn or answer.runs
    period = periods[0] if periods and math.isfinite(periods[0]) else None
    mode = tried("The mode", partial(first_mode, processes, case.program, case.means), period)
    structure = tried("The model", partial(structure_of, mode=mode), case)
    draw = tried("The samples", partial(summarise_draw, findings=findings, whose=whose), drawn)
    random = drawn.outcome if drawn and draw else None
    return PlotData(
        structure,
        draw,
        tried("The profiles", lambda one: find_profiles(case, one, findings, random), structure),
        tried("The force against the deformation", partial(device_loop, findings=findings), runs),
        tried("The ground motion", ground_history, case),
        tried("The spectra", partial(spectra_of, first_period=period), case),
        tried("The histories", partial(histories_of, findings=findings, whose=whose), runs),
        tried("The method's figures", lambda gather: gather(), answer.plot_data),
        faults,
        is_absent=False,
    )


def _random_draw(answer: Answer[Findings]) -> tuple[Runs | None, str]:
    """The method's own or else the check's, and what a caption calls its samples."""
    if answer.draw:
        is_own = answer.draw is answer.runs
        return answer.draw, "samples" if is_own else f"{answer.draw.runner.backend} samples"
    if answer.check and answer.check.draw:
        return answer.check.draw, "samples of the check"
    return None, ""
