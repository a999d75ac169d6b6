import numpy as np
import pytest
from scipy import stats
from studies import function_study

import osadapter
from osadapter.methods.shared.capacity import least_capacity


def test_a_linear_margin_by_moments_and_by_simulation(tmp_path):
    body = "return {'g': 2 - 0.6 * p['x'] - 0.8 * p['y']}"
    study = function_study(tmp_path, body, "xy", method="fourth-moment", verify=True, samples=3000)
    limit = osadapter.run(study).limits["g"]
    assert limit["beta"] == pytest.approx(2)
    assert dict(limit["variance_shares"]) == pytest.approx({"x": 0.36, "y": 0.64})
    assert limit["check"]["agrees"]


def test_interaction_is_noticed_where_no_check_is_cheap(tmp_path):
    body = "import time; time.sleep(0.02)\nreturn {'g': 3 + p['x'] + p['x'] * p['y']}"
    result = osadapter.run(
        function_study(tmp_path, body, "xy", method="fourth-moment", samples=None)
    )
    assert any("not additive" in text for text in result.warnings)


def test_simulation_stops_at_the_target_and_gives_the_capacity(tmp_path):
    study = function_study(
        tmp_path, "return {'g': p['x']}", samples=50_000, target_cov=0.1, target_beta=1.0
    )
    study["variables"] = {"x": stats.expon()}
    study["limits"] = {"g": {"response": "g", "max": 2}}
    result = osadapter.run(study)
    low, high = result.limits["g"]["design"]["ci"]
    assert result.limits["g"]["cov"] <= 0.1
    assert result.evaluations["total"] < 1500
    capacity = result.limits["g"]["design"]["capacity"]
    assert capacity == pytest.approx(stats.expon.isf(stats.norm.sf(1)), abs=high - low)


def test_a_history_gives_pf_in_time_and_a_sweep_gives_each_case(tmp_path):
    body = "return {'time': [0, 1, 2], 'g': [1, p['a'], 1]}"
    study = function_study(tmp_path, body, ()) | {"sweep": {"model.parameters.a": [1, -1]}}
    result = osadapter.run(study, overrides={"model.parameters": {"a": -1}})
    pf = dict(zip(result.time, result.limits["g"]["pf_t"], strict=True))
    assert (pf[0.5], pf[1], pf[2]) == (0, 1, 1)
    assert [case["limits"]["g"]["pf"] for case in result.sweep] == [0, 1]


@pytest.mark.parametrize("method", ["form", "sorm", "importance", "subset", "bounds"])
def test_each_method_on_a_resistance_less_a_load(tmp_path, method):
    study = function_study(tmp_path, "return {'g': p['r'] - p['s']}", method=method, samples=2000)
    study["variables"] = {"r": stats.norm(20, 4), "s": stats.norm(7.5, 3)}
    result = osadapter.run(study, tmp_path / "out")
    assert result.system["upper" if method == "bounds" else "pf"] == pytest.approx(
        stats.norm.cdf(-2.5), rel=0.3
    )


def test_form_without_convergence_gives_no_number(tmp_path):
    result = osadapter.run(function_study(tmp_path, "return {'g': 1 + p['x'] ** 2}", method="form"))
    assert (result.limits["g"]["pf"], "did not converge" in result.error) == (None, True)


def test_sensitivity_keeps_the_sign_of_a_number(tmp_path):
    study = function_study(
        tmp_path, "return {'g': 3 * p['x'] + 4 * p['y']}", "xy", method="sensitivity", samples=2048
    )
    found = osadapter.run(study, tmp_path / "out").responses["g"]["sobol"]
    assert (found["x"]["first"], found["y"]["total"]) == pytest.approx((0.36, 0.64), abs=0.03)


def test_a_result_is_read_only_and_shows_itself_in_a_notebook(tmp_path):
    result = osadapter.run(function_study(tmp_path, "return {'g': p['x']}"))
    assert "<td>g</td>" in result._repr_html_()
    with pytest.raises(TypeError):
        result.limits["g"]["pf"] = 0
    with pytest.raises(AttributeError):
        result.limits = {}


def test_the_capacity_by_moments_and_where_there_is_none(tmp_path):
    def run(body, limit):
        study = function_study(tmp_path, body, method="fourth-moment", target_beta=2.5)
        return osadapter.run(study | {"limits": {"g": {"response": "g"} | limit}})

    design = run("return {'g': 10 + 2 * p['x']}", {"max": 12}).limits["g"]["design"]
    assert dict(design) == pytest.approx({"capacity": 15, "code_rule": 12})
    two_sided = run("return {'g': 10 + 2 * p['x']}", {"max": 12, "min": 9})
    assert "design" not in two_sided.limits["g"]
    assert any("without a min" in text for text in two_sided.warnings)


def test_a_capacity_is_not_taken_from_the_edge_of_a_formula_s_range():
    def pf(start):
        return lambda x: np.where((start < x) & (x < start + 1), np.nan, stats.norm.sf(x))

    assert least_capacity(pf(0.5), 4, stats.norm.sf(3)) == pytest.approx(3)
    assert least_capacity(pf(2.5), 4, stats.norm.sf(3)) is None


@pytest.mark.parametrize("method", ["subset", "importance"])
def test_the_system_takes_in_a_limit_that_looks_far_at_first(tmp_path, method):
    body = "return {'a': 0.001 * (4.5 - p['x']), 'b': 1e5 * (3.8 - p['y'])}"
    study = function_study(tmp_path, body, "xy", method=method, samples=1000)
    study["limits"] = {name: {"response": name, "min": 0} for name in "ab"}
    low, high = osadapter.run(study).system["ci"]
    assert low < stats.norm.sf(4.5) + stats.norm.sf(3.8) < high < 10 * low


def test_a_case_of_a_sweep_without_an_answer_leaves_the_study_s_own(tmp_path):
    study = function_study(tmp_path, "return {'g': 2 + p['a'] * p['x']}", method="form")
    study["model"]["parameters"] = {"a": 1}
    result = osadapter.run(study | {"sweep": {"model.parameters.a": [0, 2]}})
    assert (result.error, result.limits["g"]["beta"]) == (None, pytest.approx(2))
    assert "no answer in 1 of its cases" in " ".join(repr(result).split())


def test_a_study_can_turn_off_the_restarts_of_form(tmp_path):
    study = function_study(tmp_path, "return {'g': min(3 - p['x'], 3.2 + p['x'])}")
    study["analysis"] = {"method": "form", "verify": False}
    usual, alone = (osadapter.run(study, overrides={"analysis.restarts": n}) for n in (None, 0))
    assert alone.limits["g"].beta == pytest.approx(usual.limits["g"].beta) == 3
    assert alone.evaluations.total == 6 < usual.evaluations.total
    assert ["further design points" in str(one.warnings) for one in (usual, alone)] == [True, False]
