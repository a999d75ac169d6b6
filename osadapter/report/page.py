"""report.html: one file that opens offline and prints."""

import base64
import io
import warnings

import matplotlib as mpl
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from ..methods.registry import method_named
from ..results.findings import Findings
from ..results.study_result import StudyResult
from .figures import draw_all
from .input_tables import model_tables, setting_tables
from .result_tables import answer_tables, detail_tables
from .verdict import basis, headline

_TEMPLATES = Environment(
    loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined
)


def _answer(result: StudyResult[Findings]) -> dict[str, object]:
    method = method_named(result.account.method)
    return {
        "account": result.account,
        "system": result.findings.system if result.findings.gives_pf else None,
        "study": result.provenance.study,
        "headline": headline(result),
        "answers": answer_tables(result),
        "basis": [f"By method {method.name}: {method.explanation}", *basis(result)],
    }


def render_answer(result: StudyResult[Findings]) -> str:
    return _TEMPLATES.get_template("answer.html").render(_answer(result))


def render(result: StudyResult[Findings]) -> str:
    provenance, method = result.provenance, result.account.method
    return _TEMPLATES.get_template("report.html").render(
        _answer(result),
        title=provenance.study.title or provenance.source,
        figures={caption: _image(figure) for caption, figure in draw_all(result).items()},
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
        figure.savefig(buffer, format="svg", metadata={"Date": None})
    return base64.b64encode(buffer.getvalue()).decode()
