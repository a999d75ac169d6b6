"""Storeys, `largest`, resultants and units, from a study's tables."""

import math

import numpy as np
import pytest
from pydantic import ValidationError
from studies import function_study

import osadapter
from osadapter.core.problem import Extremes, Layout
from osadapter.study.expansion import Expansion
from osadapter.study.response_keys import ResponseSpec

NODES = {1: (0, 0, 0), 2: (0, 0, 4.0), 3: (0.5, 0, 7.0), 4: (6.0, 0, 4.0)}
LINE = {"quantity": "drift", "nodes": [1, 2, 3], "dof": 1, "height": "auto"}
FORCE = {"quantity": "force", "element": 7}


def expand(length="m", vertical=3, **tables):
    specs = {name: ResponseSpec.model_validate(table) for name, table in tables.items()}
    return Expansion(Layout(NODES, {7: (1, 2)}, frozenset(), vertical=vertical), length).of(specs)


def at(quantity, dof=1):
    return {"quantity": quantity, "node": 2, "dof": dof}


@pytest.mark.parametrize(("height", "heights"), [("auto", [4, 3]), (5, [5, 5]), ([2, 8], [2, 8])])
def test_a_line_of_nodes_gives_a_drift_for_each_storey(height, heights):
    found = expand(drift=LINE | {"height": height}).items
    assert [(r.name, r.base, r.node) for r in found] == [("drift_1", 1, 2), ("drift_2", 2, 3)]
    assert [1 / r.factor for r in found] == pytest.approx(heights)


@pytest.mark.parametrize(
    ("table", "length", "factor"),
    [
        (LINE | {"nodes": [1, 2], "convert_to": "%"}, "", 25),
        (LINE | {"nodes": [1, 2], "convert_to": "per cent", "unit": "%"}, "", 25),
        (at("absolute-acceleration") | {"convert_to": "g"}, "in", 1 / 386.0886),
        (at("absolute-acceleration") | {"convert_to": "g", "unit": "g"}, "mm", 1 / 9806.65),
        (at("acceleration") | {"convert_to": "gal", "unit": "ft/s²"}, "", 30.48),
        (at("velocity") | {"convert_to": "cm/s"}, "m", 100),
        (at("displacement") | {"convert_to": "mm"}, "in", 25.4),
        (at("displacement", 5) | {"convert_to": "deg"}, "m", 180 / math.pi),
        ({"quantity": "deformation", "element": 7, "convert_to": "mrad"}, "m", 1000),
        (FORCE | {"unit": "kip", "convert_to": "kN"}, "in", 4.448222),
        (FORCE | {"unit": "kip-in", "convert_to": "kN·m"}, "in", 0.1129848),
        (FORCE | {"quantity": "stress", "unit": "ksi", "convert_to": "N/mm2"}, "in", 6.894757),
    ],
)
def test_conversions(table, length, factor):
    found = expand(length, r=table)
    assert found.items[0].factor == pytest.approx(factor, rel=1e-6)
    assert found.labels == [table["convert_to"]]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"r": LINE | {"nodes": [3, 2, 1]}}, "node 2 .* is not above node 3"),
        ({"r": LINE | {"nodes": [1, 4, 3]}}, "node 3 .* is not above node 4"),
        ({"r": LINE, "vertical": 2}, "set excitation.vertical"),
        ({"r": LINE | {"height": [3]}}, "2 storeys; give each a height"),
        ({"r": LINE | {"dof": [1, 2]}}, "resultant ="),
        ({"r": at("displacement") | {"convert_to": "g"}}, "no unit of this response"),
        ({"r": at("displacement") | {"convert_to": "mm", "unit": "in"}}, "length_unit is m"),
        ({"r": at("acceleration") | {"convert_to": "g"}, "length": ""}, "model's own unit"),
        ({"r": at("acceleration") | {"convert_to": "g", "unit": "g"}, "length": ""}, "own unit"),
        ({"r": FORCE | {"convert_to": "kN"}}, "own unit of force"),
        ({"r": LINE, "w": {"largest": "rr"}}, "responses.w: largest: .* Did you mean 'r'"),
        ({"a": {"largest": "b"}, "b": {"largest": "a"}}, "leads back to itself"),
        ({"r": LINE, "w": {"largest": "r", "residual": True}}, "a largest takes largest"),
        ({"r": LINE, "u": at("displacement"), "s": {"resultant": ["r", "u"]}}, "not 2 and 1"),
        ({"r": LINE, "w": {"largest": "r"}, "s": {"resultant": ["w", "r_1"]}}, "no direction"),
    ],
)
def test_refusals(tables, message):
    with pytest.raises((osadapter.InputError, ValidationError), match=message):
        expand(**tables)


def test_the_largest_encloses_its_sources_in_its_own_unit():
    found = expand(
        top={"largest": ["worst", "roof"], "convert_to": "‰"},
        worst={"largest": "drift"},
        drift=LINE | {"convert_to": "%"},
        roof=LINE | {"nodes": [1, 3]},
    )
    assert (found.names[3:], found.warnings) == (["worst", "top"], ())
    low, high = np.array([[[[-2.0], [-1], [-0.03]]], [[[1], [1.5], [0.001]]]])
    whole = found.completed(Extremes(low, high, np.zeros(1, np.uint8)))
    assert whole.final[:, 0, 3:] == pytest.approx(np.array([[-2, -30], [1.5, 15]]))


@pytest.mark.parametrize("other", [at("displacement"), LINE | {"convert_to": "%"}])
def test_joining_unlike_units_is_warned_of(other):
    (warning,) = expand(a=LINE, b=other, worst={"largest": ["a", "b"]}).warnings
    assert warning.code == "units-mixed"


def test_signed_limits_and_the_largest_of_a_functions_responses(tmp_path):
    study = function_study(tmp_path, "return {'s_1': p['x'], 's_2': p['y']}", "xy", samples=400)
    study["responses"] = {"worst": {"largest": "s"}}
    study["limits"] = {
        "either": {"response": "worst", "max": 1.5},
        "above": {"response": "worst", "upper": 1},
        "within": {"response": "s_1", "min": -2, "upper": -0.1},
    }
    study["analysis"]["collapse"] = {"response": "worst", "max": 9}
    result = osadapter.run(study)
    assert not result.warnings
    x, y = result.sample_table["x"], result.sample_table["y"]
    failed = [(x.abs() > 1.5) | (y.abs() > 1.5), (x > 1) | (y > 1), (x < -2) | (x > -0.1)]
    assert [limit.pf for limit in result.limits.values()] == [own.mean() for own in failed]
    assert result.sample_table["worst_max"].tolist() == np.maximum(x, y).tolist()
    assert "s_1 ≥ -2 and s_1 ≤ -0.1" in result._repr_html_()
