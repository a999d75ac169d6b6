"""report.html: one file that opens offline and prints."""

import base64
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple

import matplotlib as mpl
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape
from matplotlib.figure import Figure

from ..methods.registry import method_named
from ..results.findings import Findings
from ..results.plots.gathering import fault
from ..results.study_result import StudyResult
from .every_limit import every_limit_tables
from .figures.every import Captioned, draw_all
from .input_tables import model_tables, setting_tables
from .result_tables import answer_tables, detail_tables
from .verdict import basis, headline
from .warning_groups import grouped

_TEMPLATES = Environment(
    loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined
)


def _whole_numbers(text: str) -> Markup:
    """A browser would break a line within 7.1e-07, and that would be misread."""
    return Markup(re.sub(r"[\d.]+e-\d+", r'<span class="whole">\g<0></span>', str(escape(text))))


_TEMPLATES.filters["whole_numbers"] = _whole_numbers


class _Shown(NamedTuple):
    number: int
    title: str
    note: str
    image: str


def _answer(result: StudyResult[Findings]) -> dict[str, object]:
    method, provenance = method_named(result.account.method), result.provenance
    return {
        "account": result.account,
        "system": result.findings.system if result.findings.gives_pf else None,
        "study": provenance.study,
        "is_shaken": bool(provenance.study.excitation or provenance.motions),
        "headline": headline(result),
        "answers": answer_tables(result),
        "warnings": grouped(result.account.cautions),
        "basis": [f"By method {method.name}: {method.explanation}", *basis(result)],
        "every_limit": every_limit_tables(result),
    }


def render_answer(result: StudyResult[Findings]) -> str:
    return _TEMPLATES.get_template("notebook.html").render(_answer(result), model_figures=())


def render(result: StudyResult[Findings]) -> str:
    provenance, method = result.provenance, result.account.method
    drawn, numbers = draw_all(result), count(1)

    def shown(figures: Iterable[Captioned]) -> Iterator[_Shown]:
        for title, note, figure in figures:
            try:
                image = _image(figure)
            except Exception as error:  # a figure is not worth the result
                drawn.faults.append(fault(f"The figure '{title}'", error))
            else:
                yield _Shown(next(numbers), title, note, image)

    return _TEMPLATES.get_template("report.html").render(
        _answer(result),
        title=provenance.study.title or provenance.source,
        model_figures=list(shown(drawn.model)),
        figures=list(shown(drawn.others)),
        faults=drawn.faults,
        is_read_back=result.plots.is_absent,
        detail_note=method_named(method).detail_note(result),
        details=detail_tables(result),
        inputs=model_tables(provenance),
        failures=provenance.failures,
        settings=setting_tables(provenance, method),
    )


def _image(figure: Figure) -> str:
    buffer = io.BytesIO()
    # Text stays text, so the browser finds a font for Chinese names that matplotlib lacks.
    with (
        mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "osadapter"}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format="svg", dpi=200, metadata={"Date": None})
    return base64.b64encode(buffer.getvalue()).decode()
