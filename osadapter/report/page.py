"""report.html: one file that opens offline and prints."""

import base64
import io
import warnings
from collections.abc import Mapping
from typing import Any

import matplotlib as mpl
from jinja2 import Environment, PackageLoader
from matplotlib.figure import Figure

from ..study.schema import dotted
from .content import Data, Grid, answer_grids, detail_grids, grid, headline, provenance

_TEMPLATES = Environment(loader=PackageLoader(__package__, "."), autoescape=True)


def _answer(data: Data) -> dict[str, Any]:
    return {
        "data": data,
        "headline": headline(data),
        "answers": answer_grids(data),
        "provenance": provenance(data),
    }


def render_answer(data: Data) -> str:
    return _TEMPLATES.get_template("answer.html").render(_answer(data))


def render(data: Data, figures: Mapping[str, Figure]) -> str:
    study = data["study"]
    keys = {key: key for key in ("distribution", "mean", "std", "cov", "lower", "upper")}
    motion_keys = {"format": "Format", "npts": "Points", "dt": "Step (s)", "factor": "Factor"}
    motions = {
        f"{i}. {m['name']}, direction {m['direction']}": m for i, m in enumerate(data["motions"], 1)
    }
    pairs = {" and ".join(pair["between"]): pair for pair in study["correlations"]}
    settings = {
        key: study[key] for key in ("model", "excitation", "analysis", "fragility") if key in study
    }
    inputs = [
        grid("Random variables", "Variable", study["variables"], keys, 6),
        grid("Correlations", "Between", pairs, {"value": "Correlation"}),
        grid("Limits", "Limit", study["limits"], {k: k for k in ("response", "max", "min")}, 6),
        grid("Records", "Record", motions, motion_keys | {"pga": "PGA as applied (m/s²)"}, 4),
        _pairs("Parameters, given or assumed", data["parameters"]),
        _pairs("Settings, given or default", dict(dotted(settings))),
        _pairs("Versions", data["versions"]),
        _pairs("Input files (SHA-256)", data["hashes"]),
    ]
    return _TEMPLATES.get_template("report.html").render(
        _answer(data),
        title=study.get("title") or data["source"],
        figures={caption: _image(figure) for caption, figure in figures.items()},
        details=detail_grids(data),
        inputs=[one for one in inputs if one.rows],
    )


def _pairs(title: str, values: Data) -> Grid:
    return Grid(title, ["Name", "Value"], [[key, str(value)] for key, value in values.items()])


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
