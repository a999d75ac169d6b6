"""The typed result, result.json and its schema, for every method."""

import copy
import json
import pickle
from importlib.resources import files

import jsonschema
import pytest
from studies import function_study, oscillator_study

import osadapter
from osadapter.methods.registry import FINDINGS, METHODS
from osadapter.results.json_format import json_schema

SCHEMA = json.loads((files("osadapter") / "result.schema.json").read_text("utf-8"))
NOISE = {"process": "white-noise", "intensity": 0.02, "duration": 2}
SETTINGS = {
    "monte-carlo": {"analysis.target_beta": 0.5, "sweep": {"limits.u.max": [0.1]}},
    "fourth-moment": {"analysis.target_beta": 1},
    "kolmogorov": {"excitation": NOISE, "variables": {}, "model.parameters.m": 1},
    "fragility": {"fragility": {"measure": "pga", "levels": [0.035, 0.04, 0.041, 0.042, 0.05]}},
}


def undocumented(value, definition, path=""):
    """The keys that the schema lets through without describing them."""
    if "$ref" in definition:
        definition = SCHEMA["$defs"][definition["$ref"].split("/")[-1]]
    for option in definition.get("anyOf", ()):
        yield from undocumented(value, option, path)
    if isinstance(value, list):
        for item in value:
            yield from undocumented(item, definition.get("items", {}), path)
    for key, item in value.items() if isinstance(value, dict) else ():
        if key in definition.get("properties", ()):
            yield from undocumented(item, definition["properties"][key], f"{path}.{key}")
        elif "properties" in definition:
            yield f"{path}.{key}"
        elif isinstance(values := definition.get("additionalProperties"), dict):
            yield from undocumented(item, values, path)


@pytest.mark.parametrize("method", FINDINGS)
def test_a_result_fits_the_schema_and_reads_back_whole(tmp_path, method):
    study, out = oscillator_study(tmp_path), tmp_path / "out"
    if method in METHODS:
        overrides = {"analysis.method": method, "analysis.samples": 100, "limits.u.max": 0.055}
        backend = "auto" if method == "two-solver" else "native"
        result = osadapter.run(
            study, out, backend=backend, overrides=overrides | SETTINGS.get(method, {})
        )
    else:
        result = osadapter.crosscheck(study, out)
    written, opened = json.loads((out / "result.json").read_text()), osadapter.load_result(out)
    jsonschema.validate(written, SCHEMA)
    findings = FINDINGS[result.method].__name__  # `auto` gives those of the method that it chose
    parts = (SCHEMA["$defs"][name] for name in ("Provenance", "Account", findings))
    known = {key: one for part in parts for key, one in part["properties"].items()}
    del known["study"]  # which docs/study-file.md describes
    assert set(undocumented(written, {"properties": known})) <= {".study", ".sweep"}
    assert opened.to_dict() == result.to_dict() == written
    assert (opened, repr(opened), opened._repr_html_()) == (
        result,
        repr(result),
        result._repr_html_(),
    )
    assert "could not be drawn" not in (out / "report.html").read_text("utf-8")
    assert pickle.loads(pickle.dumps(result)).figures().keys() == result.figures().keys()


def test_the_shipped_schema_is_current_and_describes_every_field():
    def descriptions(schema):
        return {
            (name, key): field["description"]
            for name, definition in schema["$defs"].items()
            for key, field in definition.get("properties", {}).items()
        }

    current = json_schema(FINDINGS)
    assert descriptions(SCHEMA) == descriptions(current), "run .ci/write_schema.py"
    assert SCHEMA["$defs"]["Case"] == current["$defs"]["Case"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("result")
    osadapter.run(
        function_study(folder, "return {'g': 9 + p['x']}", method="form", verify=False), folder
    )
    return folder


def test_a_field_is_an_attribute_and_a_key(folder):
    result = osadapter.load_result(folder)
    limit = result.limits["g"]
    assert limit.beta == limit["beta"] == result["limits"]["g"]["beta"] == pytest.approx(9)
    assert (limit.check, limit.get("check"), "check" in limit, "pf" in limit) == (
        None,
        None,
        False,
        True,
    )
    assert {"pf", "design_point"} <= set(dir(limit)) and "limits" in dir(result)
    assert limit == dict(limit) == limit.copy() == limit | {} == {} | limit == copy.deepcopy(limit)
    assert not hasattr(result, "sweep")
    with pytest.raises(KeyError):
        limit["check"]


def test_a_result_cannot_be_changed(folder):
    result = osadapter.load_result(folder)
    limit = result.limits["g"]
    for holder in (result, result.limits, limit, limit.design_point, result.study.variables["x"]):
        with pytest.raises(TypeError):
            holder["pf"] = 0
    with pytest.raises(AttributeError):
        limit.pf = 0
    with pytest.raises(AttributeError):
        result.limits = {}


def test_keys_of_a_later_release_are_kept_and_a_wrong_type_is_named(folder, tmp_path):
    keys = json.loads((folder / "result.json").read_text())
    keys["novel"] = keys["limits"]["g"]["novel"] = {"a": [1]}
    (tmp_path / "samples.csv").write_bytes((folder / "samples.csv").read_bytes())
    (tmp_path / "result.json").write_text(json.dumps(keys))
    assert osadapter.load_result(tmp_path).to_dict() == keys
    keys["limits"]["g"]["pf"] = "small"
    (tmp_path / "result.json").write_text(json.dumps(keys))
    with pytest.raises(osadapter.InputError, match=r"damaged one \(limits.g.pf"):
        osadapter.load_result(tmp_path)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(keys, SCHEMA)
