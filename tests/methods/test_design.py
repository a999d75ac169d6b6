"""The design value, where β is known in closed form."""

import math

import pytest
from osadapter.reliability.design_search import Boundary, DesignSearch
from studies import function_study

import osadapter


def search(beta, between=(1.0, 9.0), step=None):
    return DesignSearch(lambda x: (beta(x), beta(x) - 0.1, beta(x) + 0.1), between, 2.5, step)


@pytest.mark.parametrize(
    ("beta", "between", "exact", "side"),
    [
        (lambda x: x / 2, (1, 9), 5, "above"),
        (lambda x: math.log(x / 1e6), (1e6, 1e9), 1e6 * math.exp(2.5), "above"),
        (lambda x: 1 - x, (-4, 4), -1.5, "below"),
        (lambda x: min(max(90 * (x - 1.01), -9), 9), (1, 1.9), 1.0378, "above"),
        (lambda x: 2.6 - 0.5 * (x - 4.1) ** 2, (1, 9), 4.1 - 0.2**0.5, "above"),
    ],
)
def test_the_boundary_and_its_interval(beta, between, exact, side):
    one = search(beta, between)
    found = one.boundary()
    assert 2.5 <= beta(found.value) <= 2.51
    assert (found.value, found.safe_side) == (pytest.approx(exact, rel=0.02), side)
    low, high = one.interval(found, lambda x: one.trials[x][1:], True)
    assert beta(low) == pytest.approx(2.4 if side == "above" else 2.6, abs=0.02)
    assert high is None or beta(high) == pytest.approx(2.6 if side == "above" else 2.4, abs=0.02)
    assert len(one.trials) <= 18


def test_ends_steps_and_gaps():
    assert search(lambda x: 2.0).boundary() is None
    assert search(lambda x: 3 + x).boundary() == Boundary(1, "above", True)
    assert search(lambda x: 20 - x).boundary() == Boundary(9, "below", True)
    counted = search(lambda x: x / 2.1, (1, 40), step=1)
    found = counted.boundary()
    assert found == Boundary(6, "above")
    ends = counted.interval(found, lambda x: counted.trials[x][1:], False)
    assert ends == (6, 6)
    found = search(lambda x: math.nan if x < 2 else x / 2).boundary()
    assert found.value == pytest.approx(5, rel=0.01)


def bar(folder, margin, between, **analysis):
    study = function_study(folder, f"return {{'g': {margin}}}", **{"samples": None} | analysis)
    return study | {"design": {"parameter": "size", "between": between, "target_beta": 1.5}}


def codes(result):
    return [one.code for one in result.coded_warnings]


def test_another_seed_gives_the_target(tmp_path):
    study = bar(tmp_path, "p['size'] / 100 - p['x']", [50, 400])
    result = osadapter.run(study, tmp_path / "out")
    design = result.design
    assert design.ci[0] < 150 < design.ci[1] < 1.07 * design.ci[0]
    assert (result.parameters["size"], codes(result)) == (design.value, [])
    assert result.system.pf == (result.sample_table["x"] > design.value / 100).mean()
    assert repr(osadapter.load_result(tmp_path / "out")).startswith("The least size that meets β")
    again = {"design": None, "model.parameters.size": design.value, "analysis.seed": 7}
    assert osadapter.run(study, overrides=again).system.beta == pytest.approx(1.5, abs=0.1)


@pytest.mark.parametrize(
    ("margin", "value", "said"),
    [
        ("p['size'] / 10 - p['x']", None, ["design-not-met"]),
        ("2 + p['size'] / 10 - p['x']", 1, ["design-at-end"]),
        ("2.5 - (p['size'] - 4) ** 2 / 4 - p['x']", 2, ["more-is-not-better"]),
        ("0 * p['size'] + 1 - p['x']", None, ["design-not-met", "design-without-effect"]),
    ],
)
def test_what_it_says_when_there_is_no_plain_answer(tmp_path, margin, value, said):
    result = osadapter.run(bar(tmp_path, margin, [1, 8], samples=2000))
    assert (result.design.value, codes(result)) == (value and pytest.approx(value, rel=0.05), said)


def test_a_variables_mean_under_a_sweep_by_form(tmp_path):
    study = bar(tmp_path, "p['top'] - p['x']", [-3, 3], method="form", verify=False)
    study["model"]["parameters"] = {"top": 1.0}
    study |= {"sweep": {"model.parameters.top": [2.0]}}
    result = osadapter.run(study, overrides={"design.parameter": "x"})
    found = [one.design.value for one in (result, *result.sweep)]
    assert found == pytest.approx([-0.5, 0.5], abs=0.011)
    assert (result.design.safe_side, result.design.ci) == ("below", None)
    assert "Design value" in repr(result)


def test_too_few_samples_are_named_as_the_cause(tmp_path):
    result = osadapter.run(bar(tmp_path, "p['size'] - p['x']", [0, 8], samples=20))
    assert result.design.value is None
    assert "Raise analysis.samples" in result.warnings[0]
