"""The tables of what was analysed."""

from collections.abc import Callable, Mapping, Sequence
from itertools import groupby

from ..core.records import to_json
from ..display.numbers import NOTHING, number
from ..display.tables import Column, TextTable, tabulate
from ..methods.registry import METHODS, method_named
from ..methods.schema import own_analysis_keys, own_tables
from ..motions.applied import AppliedMotion
from ..motions.excitation import Synthetic
from ..motions.spectrum_keys import ScaleTo
from ..results.provenance import Provenance, StatedCorrelation, StatedTable
from ..study.schema import dotted

_LISTED = 20  # values of a list
_VARIABLE_KEYS = {
    "distribution": "Distribution",
    "mean": "Mean",
    "std": "Std",
    "cov": "C.o.v.",
    "lower": "Lower",
    "upper": "Upper",
}
_AT_REST = {"component": 1, "arguments": (), "residual": False, "unit": ""}


def _of_components(
    heading: str, cell: Callable[[AppliedMotion], str]
) -> Column[Sequence[AppliedMotion]]:
    """One motion's components share a row, which says once what they have in common."""

    def joined(components: Sequence[AppliedMotion]) -> str:
        cells = list(map(cell, components))
        return cells[0] if len(set(cells)) == 1 else ", ".join(cells)

    return Column(heading, joined)


_MOTIONS = [
    _of_components("Name", lambda one: one.name),
    _of_components("Direction", lambda one: number(one.direction)),
    _of_components("Format", lambda one: one.format),
    _of_components("Points", lambda one: number(one.npts)),
    _of_components("Step (s)", lambda one: number(one.dt, 4)),
    _of_components("Factor", lambda one: number(one.factor, 4)),
    _of_components("PGA as applied (m/s²)", lambda one: number(one.pga, 4)),
    _of_components("PGA in the model's units", lambda one: number(one.peak, 4)),
]
_CORRELATION: Column[StatedCorrelation] = Column("Correlation", lambda pair: number(pair.value))


def model_tables(provenance: Provenance) -> list[TextTable]:
    study, model = provenance.study, provenance.model
    facts: dict[str, object] = {"Function" if study.model.function else "Script": model.file}
    if model.nodes:
        facts |= {"Nodes": model.nodes, "Elements": model.elements}
    if model.periods:
        facts["First periods at the means (s)"] = ", ".join(map(number, model.periods))
    replaced = [
        [one.name, f"{one.file}:{one.line}", one.text[:120], _text(one.old)]
        for one in model.replaced
    ]
    pairs = [(" and ".join(pair.between), pair) for pair in study.correlations]
    motions = [
        (str(motion), list(components))
        for motion, components in groupby(provenance.motions, lambda one: one.motion)
    ]
    readings = [[one.file, one.read_as] for one in provenance.read_as]
    tables = [
        _pairs("The model", facts),
        _variables(provenance),
        TextTable(
            "Lines of the script that were replaced", ["By", "Line", "Text", "Old value"], replaced
        ),
        tabulate("Correlations", "Between", pairs, [_CORRELATION]),
        _pairs("Responses", {name: _on_a_line(keys) for name, keys in study.responses.items()}),
        _pairs("Limits", {name: _on_a_line(keys) for name, keys in study.limits.items()}),
        tabulate("Records", "Motion", motions, _MOTIONS),
        TextTable("How the inputs were read", ["Input", "Read as"], readings),
    ]
    return [table for table in tables if table.rows]


def _variables(provenance: Provenance) -> TextTable:
    rows = []
    for name, keys in provenance.study.variables.items():
        texts = {key: _text(value) for key, value in keys.items()}
        if "mean" not in keys and ("cov" in keys or "std" in keys):
            texts["mean"] = f"{_text(provenance.model.means[name])} (the script's)"
        rows.append((name, texts))

    def column(key: str) -> Column[Mapping[str, str]]:
        return Column(_VARIABLE_KEYS[key], lambda texts: texts.get(key, NOTHING))

    return tabulate("Random variables", "Variable", rows, map(column, _VARIABLE_KEYS))


def setting_tables(provenance: Provenance, method: str) -> list[TextTable]:
    given = provenance.study.model.parameters
    parameters = [
        [name, _text(value), "the study" if name in given else "the script's default"]
        for name, value in provenance.parameters.items()
    ]
    tables = [
        TextTable("Parameters", ["Name", "Value", "From"], parameters),
        _pairs("Settings, given or default", _settings(provenance, method)),
        _pairs("Versions", provenance.versions),
        _pairs("Input files (SHA-256)", provenance.hashes),
    ]
    return [table for table in tables if table.rows]


def _settings(provenance: Provenance, method: str) -> dict[str, object]:
    """By their dotted keys, without the defaults that played no part."""
    study = provenance.study
    foreign = {key for other in METHODS.values() for key in own_analysis_keys(other)}
    for own in (method, str(study.analysis.get("method", method))):  # they differ under auto
        foreign -= set(own_analysis_keys(method_named(own)))
    given = {key: value for key, value in study.analysis.items() if value is not None}
    tables = {"analysis": {key: value for key, value in given.items() if key not in foreign}}
    for other in METHODS.values():
        tables |= {name: study[name] for name in own_tables(other) if name in study}
    tables |= {"design": study["design"]} if "design" in study else {}
    excitation = dict(study.excitation or {})
    excitation.pop("record", None)  # they have a table of their own
    if "epa" not in excitation and not any("epa" in table.values() for table in tables.values()):
        excitation.pop("epa_definition", None)
    settings: dict[str, object] = dict(dotted({"excitation": excitation, **tables}))
    for kind in (Synthetic, ScaleTo):
        if (keys := excitation.get(kind.KEY)) and kind.model_validate(keys).code != "gb50011":
            settings.pop(f"excitation.{kind.KEY}.tg", None)
            settings.pop(f"excitation.{kind.KEY}.alpha_max", None)
    return settings


def _pairs(title: str, values: Mapping[str, object]) -> TextTable:
    return TextTable(title, [], [[key, _text(value)] for key, value in values.items()])


def _on_a_line(keys: StatedTable) -> str:
    return ", ".join(f"{key} = {_text(v)}" for key, v in keys.items() if v != _AT_REST.get(key))


def _text(value: object) -> str:
    """An input, with all of its digits."""
    if isinstance(value, tuple):
        more = f", ... ({len(value):,} in all)" if len(value) > _LISTED else ""
        return f"[{', '.join(map(_text, value[:_LISTED]))}{more}]"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.10g}"
    return str(to_json(value)) or "(empty)"
