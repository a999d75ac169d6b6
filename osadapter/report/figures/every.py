"""A result's figures in their order. One that cannot be drawn leaves the others standing."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from matplotlib.figure import Figure

from ...display.canvas import Figures
from ...methods.registry import method_named
from ...results.findings import Findings
from ...results.plots.gathering import fault
from ...results.study_result import StudyResult
from ..design import design_figure
from .ground import motion_figure, spectra_figure
from .histories import history_figure, loop_figure
from .model import model_figure
from .profiles import profile_figure
from .samples import convergence_figure, demand_figure


class Captioned(NamedTuple):
    title: str
    note: str
    figure: Figure


@dataclass
class Drawn:
    model: list[Captioned] = field(default_factory=list)  # it stands beside the answer
    others: list[Captioned] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


def draw_all(result: StudyResult[Findings]) -> Drawn:
    """Two sweeps of one key would share a title, so a repeat is numbered."""
    method, design = method_named(result.account.method), result.findings.design
    makers: dict[str, Callable[[], Figures]] = {
        "The model": lambda: model_figure(result),
        "The design value": lambda: design_figure(design) if design else iter(()),
        "The demands": lambda: demand_figure(result),
        "The profiles": lambda: profile_figure(result),
        "The method's figures": lambda: method.figures(result),
        "The convergence": lambda: convergence_figure(result),
        "The force against the deformation": lambda: loop_figure(result, method),
        "The histories": lambda: history_figure(result, method),
        "The spectra": lambda: spectra_figure(result, method.motion_note),
        "The ground motion": lambda: motion_figure(result, method.motion_note),
    }
    drawn, seen = Drawn(faults=list(result.plots.faults)), Counter[str]()
    for place, (what, make) in enumerate(makers.items()):
        try:
            for caption, figure in make():
                title, *notes = caption.split("\n")
                seen[title] += 1
                title += f" ({seen[title]})" if seen[title] > 1 else ""
                shelf = drawn.others if place else drawn.model
                shelf.append(Captioned(title, " ".join(notes), figure))
        except Exception as error:
            drawn.faults.append(fault(what, error))
    return drawn
