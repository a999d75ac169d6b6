"""report.html: one file that opens offline and prints."""

import base64
import io
import warnings
from collections.abc import Mapping
from typing import Any

import matplotlib as mpl
from jinja2 import Environment, PackageLoader
from matplotlib.figure import Figure

from .content import Data
from .input_grids import model_grids, setting_grids
from .result_grids import answer_grids, detail_grids
from .verdict import METHODS, headline, provenance

_TEMPLATES = Environment(loader=PackageLoader(__package__, "."), autoescape=True)


def _answer(data: Data) -> dict[str, Any]:
    return {
        "data": data,
        "headline": headline(data),
        "answers": answer_grids(data),
        "provenance": [METHODS[data["method"]], *provenance(data)],
    }


def render_answer(data: Data) -> str:
    return _TEMPLATES.get_template("answer.html").render(_answer(data))


def render(data: Data, figures: Mapping[str, Figure]) -> str:
    return _TEMPLATES.get_template("report.html").render(
        _answer(data),
        title=data["study"].get("title") or data["source"],
        figures={caption: _image(figure) for caption, figure in figures.items()},
        details=detail_grids(data),
        inputs=model_grids(data),
        settings=setting_grids(data),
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
