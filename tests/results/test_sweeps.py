import pytest
from studies import function_study, oscillator_study

import osadapter
from osadapter.results.labels import label_cases


@pytest.mark.parametrize(
    ("cases", "labels"),
    [
        ([{"a.variant": "middle", "b.epa": 0.1}], ["middle, epa 0.1"]),
        ([{"v.x.kind": "gamma"}, {"v.y.kind": "gamma"}], ["x.kind gamma", "y.kind gamma"]),
        (
            [{"v.x.cov": 0.1}, {"v.y.cov": 0.2}, {"v.y.mean": 1}],
            ["x.cov 0.1", "y.cov 0.2", "mean 1"],
        ),
        ([{"x.k": "a"}, {"x.k": "b"}, {"y.k": "a"}], ["x.k a", "x.k b", "y.k a"]),
        ([{"a.b": 1}, {"c.a.b": 1}], ["a.b 1", "c.a.b 1"]),
        ([{"a.b": (1, 2)}] * 3, ["b [1, 2]", "b [1, 2] (2)", "b [1, 2] (3)"]),
        ([{"a.b": ""}, {"a.b": "b "}], ["b ", "b  (2)"]),
    ],
)
def test_labels_are_short_and_never_alike(cases, labels):
    assert [", ".join(parts) for parts in label_cases(cases)] == labels


def test_two_sweeps_with_one_word_keep_a_row_each(tmp_path):
    study = function_study(tmp_path, "return {'g': p['x'] + len(p['a']) - len(p['b'])}")
    study["model"]["parameters"] = {"a": "", "b": ""}
    study["sweep"] = [{"model.parameters.a": ["thickest"]}, {"model.parameters.b": ["thickest"]}]
    for result in (osadapter.run(study, tmp_path / "out"), osadapter.load_result(tmp_path / "out")):
        rows = [line.split()[:3] for line in repr(result).splitlines() if "thickest" in line]
        assert rows == [["a", "thickest", "<"], ["b", "thickest", "1"]]
        assert "<td>b thickest</td>" in result._repr_html_()


def test_each_case_gets_the_warnings_of_its_own_model(tmp_path):
    noise = {"process": "white-noise", "intensity": 1, "duration": 1}
    study = oscillator_study(tmp_path) | {"excitation": noise}
    study["sweep"] = {"variables.m.mean": [1, 0.01, 1e4]}
    result = osadapter.run(study, overrides={"analysis.samples": 2})
    of_periods = {"process-too-coarse", "period-implausible"}
    codes = [{one.code for one in case.coded_warnings} & of_periods for case in result.sweep]
    assert codes == [set(), {"process-too-coarse"}, {"period-implausible"}]
    (implausible,) = (one for one in result.coded_warnings if one.code == "period-implausible")
    assert implausible.text.startswith("mean 10000.0: A first period of 50 s")
    assert [one.text for one in result.coded_warnings] == list(result.warnings)


def test_a_sweep_over_methods_opens_and_shows_again(tmp_path):
    study = function_study(tmp_path, "return {'g': 2 + p['x']}", samples=400)
    study["limits"]["h"] = {"response": "g", "min": 1}
    study["sweep"] = {"analysis.method": ["form", "bounds", "sensitivity", "fourth-moment"]}
    result = osadapter.run(study, tmp_path / "out")
    opened = osadapter.load_result(tmp_path / "out")
    assert opened.sweep[0].limits["g"].design_point["x"] == pytest.approx(-2, abs=1e-3)
    assert opened.sweep[2].limits["g"].sobol["x"].total == pytest.approx(1, abs=0.05)
    assert (opened, repr(opened)) == (result, repr(result))
    assert "<td>form: h</td>" in (tmp_path / "out/report.html").read_text("utf-8")


def test_a_key_that_one_case_uses_is_not_idle(tmp_path):
    study = function_study(tmp_path, "return {'g': 1 + p['x']}", points=5, order=2)
    study["sweep"] = {"analysis.method": ["form", "fourth-moment"]}
    idle = [one.text for one in osadapter.run(study).coded_warnings if one.code == "key-not-used"]
    assert idle == ["analysis.order is not used, because it needs the method bounds."]


def test_many_warnings_of_one_kind_hide_no_other_and_a_lost_case_has_a_row(tmp_path):
    body = "assert p['shift'] < 1 or p['x'] == 0\nreturn {'g': p['x']}"
    study = function_study(tmp_path, body, samples=4)
    study["model"]["parameters"] = {"shift": 0} | {f"typo{n}": 0 for n in range(13)}
    text = repr(osadapter.run(study | {"sweep": {"model.parameters.shift": [2]}}))
    assert "Warning: shift 2: no answer." in text
    assert ["shift", "2", "none"] in [line.split() for line in text.splitlines()]
