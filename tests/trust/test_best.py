"""The figure that leads, and the check behind it."""

import pytest
from osadapter.reliability.sampling import binomial_interval
from problems import PROBLEMS, study
from scipy import stats
from studies import function_study

import osadapter
from osadapter.display.numbers import chance
from osadapter.trust import rare_check
from osadapter.trust.agreement import agreement

DEAR = "import time; time.sleep(0.02)\n"


def said(result):
    return " ".join(repr(result).split())


def codes(result):
    return {warning.code for warning in result.coded_warnings}


@pytest.mark.parametrize(
    ("pf", "failures", "count", "verdict"),
    [
        (0.947, 9690, 10_000, True),
        (0.003, 38, 10_000, True),
        (0.00166, 38, 10_000, False),
        (0.0024, 38, 10_000, False),  # within 0.2 in β of the interval, but not within 1.5 times
        (0.0007, 12, 10_000, None),  # inside the interval, but not within 1.5 times
        (0.5, 7000, 10_000, False),
        (8e-11, 0, 240, None),
        (0.004, 1, 240, None),
        (0.1, 0, 240, False),
    ],
)
def test_when_an_estimate_agrees(pf, failures, count, verdict):
    assert agreement(pf, failures / count, binomial_interval(failures, count)) is verdict


@pytest.mark.parametrize(
    ("name", "method"),
    [("RP35", "fourth-moment"), ("RP28", "fourth-moment"), ("RP111", "form"), ("RP57", "form")],
)
def test_the_check_runs_unasked_and_leads(name, method):
    result = osadapter.run(study(name, method=method))
    limit = result.limits["g"]
    assert limit.best.pf == pytest.approx(PROBLEMS[name].pf, rel=0.3)
    assert limit.best == result.system.best
    assert (result.error, limit.best.source) == (None, limit.check.source)
    assert f"exceeded is {chance(limit.best.pf)} by {limit.best.source}" in said(result)
    assert "which agrees" not in said(result)


def test_what_no_sample_reaches_is_a_bound(tmp_path):
    tables = function_study(
        tmp_path, "return {'g': 36 + p['x']}", method="fourth-moment", samples=1000
    )
    result = osadapter.run(tables)
    limit = result.limits["g"]
    assert (limit.beta, limit.check.agrees) == (pytest.approx(36), None)
    assert dict(limit.best) == {
        "pf": pytest.approx(1 - 0.025 ** (1 / 1000)),
        "beta": pytest.approx(2.68, abs=0.01),
        "ci": (0, limit.best.pf),
        "source": "bound",
    }
    assert "is below 0.00368 by simulation" in said(result)
    assert "g < 0.00368 > 2.68 < 1e-20 unsure" in said(result)


def test_each_limit_and_their_union_are_followed_into_the_tail(tmp_path):
    body = "return {'a': 4.5 - p['x'], 'b': 4.3 - p['y'], 'c': 50 - p['y']}"
    tables = function_study(tmp_path, body, "xy", method="fourth-moment", samples=2000)
    tables["limits"] = {name: {"response": name, "min": 0} for name in "abc"}
    result = osadapter.run(tables)
    exact = stats.norm.sf([4.5, 4.3])
    assert [result.limits[name].best.pf for name in "ab"] == pytest.approx(exact, rel=0.25)
    assert result.limits["c"].best.source == "bound"
    assert result.system.best.pf == pytest.approx(exact.sum(), rel=0.25)


def test_a_system_of_more_limits_than_are_followed_stays_a_bound(tmp_path, monkeypatch):
    names = "abc"
    monkeypatch.setattr(rare_check, "_MOST_SEARCHES", 1)
    body = "return {name: 4.6 - value for name, value in p.items()}"
    tables = function_study(tmp_path, body, names, method="fourth-moment", samples=500)
    tables["limits"] = {name: {"response": name, "min": 0} for name in names}
    best = osadapter.run(tables).system.best
    assert (best.source, best.pf > 3 * stats.norm.sf(4.6)) == ("bound", True)


def test_beside_a_limit_that_governs_one_that_has_only_a_bound_is_followed_first(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(rare_check, "_MOST_SEARCHES", 1)
    body = "return {'often': 1 - p['x'], 'seldom': 2.2 - p['x'], 'never': 4.5 - p['x']}"
    tables = function_study(tmp_path, body, method="fourth-moment", samples=2000)
    tables["limits"] = {name: {"response": name, "min": 0} for name in ("often", "seldom", "never")}
    limits = osadapter.run(tables).limits
    assert limits["seldom"].best.source == "simulation"
    assert limits["never"].best.pf == pytest.approx(stats.norm.sf(4.5), rel=0.25)


def test_a_capacity_from_moments_is_checked(tmp_path):
    tables = function_study(tmp_path, "return {'d': p['x']}", method="fourth-moment", samples=2000)
    tables["variables"] = {"x": {"distribution": "lognormal", "mean": 1, "cov": 0.5}}
    tables["limits"] = {"d": {"response": "d", "max": 2}}
    result = osadapter.run(tables, overrides={"analysis.target_beta": 3.8})
    limit = result.limits["d"]
    assert limit.design.capacity == pytest.approx(3.59, abs=0.01)
    assert limit.best.capacity == limit.check.design.capacity == pytest.approx(5.38, rel=0.08)
    assert "capacity-disagrees" in codes(result)
    assert f"d {limit.best.capacity:.3g} " in said(result)


@pytest.mark.parametrize(
    ("margin", "code", "words"),
    [
        ("2 - p['x']", None, "formulas agree within 1.0"),
        ("3.2 - 1.5 ** p['x']", "formulas-differ", "The moment formulas differ for g"),
        ("6 - p['x']", "beyond-the-points", "estimated to be below 0.00231, with no check"),
    ],
)
def test_where_no_check_can_be_afforded_the_moments_say_what_they_can(
    tmp_path, margin, code, words
):
    body = f"{DEAR}return {{'g': {margin}}}"
    tables = function_study(tmp_path, body, method="fourth-moment", samples=None)
    result = osadapter.run(tables, tmp_path / "out")
    assert codes(result) == {"unchecked", code} - {None}
    assert "1,000 samples would take about" in said(result)
    assert words in said(result)
    assert osadapter.run(tables, tmp_path / "out").warnings == result.warnings


def test_the_moments_bound_allows_for_what_the_runs_off_the_axes_find(tmp_path):
    body = f"{DEAR}return {{'g': 2 - 0.1 * p['x'] - p['x'] * p['y']}}"
    result = osadapter.run(
        function_study(tmp_path, body, "xy", method="fourth-moment", samples=None)
    )
    assert result.limits["g"].pf < 1e-20
    assert result.limits["g"].best.pf > 0.031  # by simulation


def test_the_headline_counts_the_analyses_that_failed_in_the_check(tmp_path):
    body = "assert not -2.1 < p['x'] < -1.5\nreturn {'g': 4 - p['x']}"
    result = osadapter.run(function_study(tmp_path, body, method="fourth-moment", samples=1500))
    check = result.limits["g"].check
    assert check.pf_range == (0, check.pf)
    assert f"{result.verification.evaluations.failed} of the check's 1,500 analyses" in said(result)


def test_a_function_s_limit_in_another_unit_is_warned_of(tmp_path):
    tables = function_study(tmp_path, "return {'load': 150 + p['x']}")
    tables["limits"] = {"a": {"response": "load", "max": 200e3}}
    assert codes(osadapter.run(tables)) == {"limit-far-above"}


def test_analyses_that_fail_far_out_are_not_passed_off_as_failures(tmp_path):
    body = "assert p['x'] > -4\nreturn {'g': 6 - p['x']}"
    result = osadapter.run(function_study(tmp_path, body, method="fourth-moment", samples=500))
    assert any("make up much of the Pf of g" in text for text in result.warnings)


def test_a_surrogates_own_bound_is_not_credited_to_the_check(tmp_path):
    study = function_study(tmp_path, "return {'g': 9 - p['x']}", method="surrogate", verify=True)
    text = " ".join(repr(osadapter.run(study)).split())
    assert "is below 1.0e-09 by method surrogate, which found no failure" in text
    assert "The check shows only that it is below 3.7e-04" in text
