"""The tables of the bounds."""

from ...display.limit_tables import ANY_LIMIT, verdict
from ...display.numbers import NOTHING, chance, number, per_cent
from ...display.tables import Column, TextTable, only_for, tabulate
from ...display.units import handier
from ...results.findings import SystemFindings
from ...results.study_result import StudyResult
from .findings import BoundsFindings, BoundsSystem, Group, Landmark, NodeGroup, VerticalDisplacement


def _verdict(group: Group | SystemFindings) -> str:
    if not isinstance(group, Group | BoundsSystem) or group.pf is None or not group.ci:
        return NOTHING
    nearest = min(max(group.pf, group.lower or 0), group.upper or 0)
    return verdict(nearest, group.pf, group.ci)


def _addition(delta: float, group: Group) -> str:
    """Without what is only the rounding of P."""
    return chance(delta if delta > 1e-12 * group.leading else 0.0)


_COUNTED: list[Column[Group | SystemFindings]] = [
    Column("Counted", lambda group: chance(group.pf)),
    Column("95% interval", lambda group: chance(group.ci)),
]
BOUNDS: list[Column[Group | SystemFindings]] = [
    *_COUNTED,
    Column("Lower", lambda group: chance(group.lower)),
    Column("Upper", lambda group: chance(group.upper)),
    Column("Agree", _verdict),
]
_PARTS: list[Column[Group]] = [
    Column("P", lambda group: chance(group.leading)),
    Column("ΔP_L", lambda group: _addition(group.delta_lower, group)),
    Column("ΔP_U", lambda group: _addition(group.delta_upper, group)),
    *_COUNTED,
]
_MONITORED: list[Column[NodeGroup]] = [
    Column("x", lambda node: number(node.x)),
    Column("y", lambda node: number(node.y)),
    *_PARTS,
]
_LANDMARKS: list[Column[Landmark]] = [
    Column("Node", lambda landmark: str(landmark.node)),
    *_PARTS,
    Column("Of the worst", lambda landmark: per_cent(landmark.share_of_worst)),
]


def group_table(findings: BoundsFindings) -> TextTable:
    rows: list[tuple[str, Group | SystemFindings]] = list((findings.landmarks or {}).items())
    rows.append((ANY_LIMIT, findings.system))
    return tabulate("Bounds on the failure of each group of members", "Group", rows, BOUNDS)


def node_tables(result: StudyResult[BoundsFindings]) -> list[TextTable]:
    own = result.findings
    monitored = [(str(tag), own.nodes[str(tag)]) for tag in own.monitor or () if own.nodes]
    tables = [tabulate("Nodes to monitor, likeliest first", "Node", monitored, _MONITORED)]
    sags = []
    for label, found in [(case.label, case.findings) for case in result.sweep] or [("", own)]:
        if isinstance(found, BoundsFindings):
            title = f"Representative nodes: {label}" if label else "Representative nodes"
            tables.append(tabulate(title, "Group", (found.landmarks or {}).items(), _LANDMARKS))
            sags.append((label or "this study", found.vertical_displacement))
    unit = handier(result.provenance.study.length_unit)
    columns: list[Column[VerticalDisplacement]] = [
        Column("Mean", lambda sag: unit.text(sag.mean)),
        Column("Largest", lambda sag: unit.text(sag.max)),
    ]
    title = f"Peak vertical displacement ({unit.label})"
    return [*tables, tabulate(title, "Case", sags, only_for(VerticalDisplacement, columns))]
