import pandas as pd
import pytest

import osadapter

SHORT = {"excitation.synthetic.duration": 5, "excitation.synthetic.count": 2, "sweep": []}
NODES = """Node;X (mm);Y (mm);Z (mm);Support;Roof area (m²)
1;0;0;0;1;
2;4000;0;0;1;
3;0;4000;0;1;
4;1000;1000;2000;0;60,5
"""
MEMBERS = "杆件号,节点1,节点2,外径(mm),壁厚(mm)\n1,1,4,89,5\n2,2,4,89,5\n3,3,4,89,5\n"


@pytest.mark.parametrize(("variant", "yielding"), [("middle", False), ("cantilever", True)])
def test_the_solvers_agree(variant, yielding):
    parameters = {"variant": variant, "yielding": yielding, "cells_across": 4, "cells_along": 8}
    settings = SHORT | {"model.parameters": parameters, "excitation.epa": 0.9, "variables": {}}
    settings |= {"excitation.synthetic.count": 1, "analysis.dt": 0.0005}
    result = osadapter.crosscheck("space-grid", overrides=settings)
    assert result.error is None
    assert max(row["native"] for row in result.crosscheck["responses"].values()) > 390e6


def test_levels_of_an_elastic_roof_share_one_analysis(tmp_path):
    settings = SHORT | {"sweep": {"excitation.epa": [0.001, 0.2]}, "analysis.samples": 32}
    result = osadapter.run("space-grid", tmp_path, backend="native", overrides=settings)
    gravity, middling = result.sweep
    assert middling["evaluations"]["computed"] == 0
    assert gravity["system"]["upper"] < 1e-3 < middling["system"]["upper"] < result.system["upper"]
    assert len(result.landmarks) == 7
    assert "Histories and running peaks of the most severe sample" in result.figures()
    assert len(pd.read_csv(tmp_path / "members.csv")) > 500
    assert pd.read_csv(tmp_path / "nodes.csv")["node"][0] == result.monitor[0]


def own_roof(folder, members, out=None, more=None):
    (folder / "nodes.csv").write_text(NODES, "cp1252")
    (folder / "members.csv").write_text(members, "gbk")
    tables = {name: str(folder / f"{name}.csv") for name in ("nodes", "members")}
    settings = {"model.parameters": tables, "analysis.samples": 16, "excitation.epa": 1e-6}
    settings |= more or {}
    return osadapter.run("space-grid", out, backend="native", overrides=SHORT | settings)


def test_a_user_s_tripod_by_statics(tmp_path):
    stress = own_roof(tmp_path, MEMBERS).responses["stress_1"]["nominal"]
    weight = 60.5 * 3000 + 9.80665 * (150 + 9812.5 * 1.31947e-3 * (6**0.5 + 2 * 14**0.5) / 2)
    assert stress == pytest.approx(weight / 2 * 6**0.5 / 2 / 1.31947e-3, rel=1e-4)


def test_the_vertical_displacement_stays_in_the_model_s_unit(tmp_path):
    in_mm = {"node": 4, "dof": 3, "quantity": "displacement", "convert_to": "mm"}
    result = own_roof(tmp_path, MEMBERS, more={"responses.apex": in_mm})
    assert result.vertical_displacement.mean == pytest.approx(result.responses["apex"].mean / 1000)


def test_a_roofs_headings_are_obeyed_and_reported(tmp_path):
    usual = own_roof(tmp_path, MEMBERS)
    rows = [f"{line},345" for line in MEMBERS.split("\n") if line[:1].isdigit()]
    heading = "Roof members\n杆件号,节点i,节点j,外径/毫米,thickness_mm,fy (MPa)"
    other = own_roof(tmp_path, "\n".join([heading, *rows]))
    assert other.sample_table.equals(usual.sample_table)
    assert "members.csv: the column 'fy (MPa)' was not used." in other.warnings
    assert "'外径/毫米' as diameter in mm" in str(other["read_as"])


def test_a_result_never_replaces_an_input(tmp_path):
    with pytest.raises(osadapter.InputError, match=r"nodes\.csv: is an input"):
        own_roof(tmp_path, MEMBERS, out=tmp_path)
    assert (tmp_path / "nodes.csv").read_text("cp1252") == NODES


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("3,3,9,89,5", "unknown node 9"),
        ("3,4,4,89,5", "member 3 has zero length"),
        ("", "mechanism: node 4"),
    ],
)
def test_a_faulty_roof_is_named(tmp_path, last, message):
    with pytest.raises(osadapter.InputError, match=message):
        own_roof(tmp_path, MEMBERS.replace("3,3,4,89,5", last))
