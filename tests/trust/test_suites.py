"""A linear oscillator under scaled copies of one record, so that its demands are known."""

import re

import numpy as np
import pytest
from osadapter.reliability import RecordScatter
from scipy import stats
from studies import oscillator_study

import osadapter

SCALES = np.exp(0.25 * stats.norm.ppf((np.arange(11) + 0.5) / 11))
COV = 0.1


@pytest.fixture(scope="module")
def suite(tmp_path_factory):
    """The study, whose one variable scales the motion, and the peak under the record as it is."""
    study = oscillator_study(tmp_path_factory.mktemp("suite"))
    study["model"]["parameters"] = {"m": 1}
    study["variables"] = {"s": stats.lognorm(COV)}
    peak = osadapter.run(study, backend="native").responses["u"].nominal
    records = [{"file": study["excitation"]["record"], "scale": float(one)} for one in SCALES]
    study["excitation"] |= {"record": records, "scale": "s"}
    return study | {"limits": {"u": {"response": "u", "max": 1.5 * peak}}}, peak


def run(suite, **overrides):
    overrides = {key.replace("__", "."): value for key, value in overrides.items()}
    return osadapter.run(
        suite[0], backend="native", overrides={"analysis.samples": 2000} | overrides
    )


@pytest.mark.parametrize("verify", [False, True])
@pytest.mark.parametrize("method", ["fourth-moment", "form", "sorm", "subset", "importance"])
def test_every_method_gives_the_same_interval_for_other_records(suite, method, verify):
    result = run(suite, analysis__method=method, analysis__verify=verify)
    expected = RecordScatter(np.log(1.5 / SCALES), COV).pf_interval()
    assert result.limits["u"].ci_records == pytest.approx(expected, rel=0.3)
    assert result.system.ci_records == result.limits["u"].ci_records


@pytest.mark.parametrize("method", ["monte-carlo", "bounds", "two-solver"])
def test_the_headline_has_it_and_two_records_carry_the_failures(suite, method):
    overrides = {
        "analysis.method": method,
        "analysis.samples": 2000,
        "limits.u.max": 1.6 * suite[1],
    }
    result = osadapter.run(suite[0], overrides=overrides)
    low, high = result.system.ci_records
    assert low < stats.norm.sf(np.log(1.6) / np.hypot(0.25, COV)) < high
    assert "For other records like these it is" in " ".join(repr(result).split("\n\n")[0].split())
    (warning,) = (one.text for one in result.coded_warnings if one.code == "few-records-fail")
    assert re.match("Record 10 carries|Records 9 and 10 carry", warning)
    assert f"About {result.system.records_to_halve} records would halve" in warning


def test_no_failure_at_all_still_leaves_room_for_other_records(suite):
    result = run(suite, limits__u__max=2.4 * suite[1])
    assert (result.system.pf, [one.code for one in result.coded_warnings]) == (
        0,
        ["records-repeated"],
    )
    assert result.system.ci_records[1] > 10 * result.system.ci[1]


def test_the_records_have_their_share_of_the_variance(suite):
    shares = run(suite, analysis__method="fourth-moment").limits["u"].variance_shares
    variable = stats.lognorm(COV)
    within, between = np.mean(SCALES**2) * variable.var(), SCALES.var() * variable.mean() ** 2
    expected = {"s": within / (within + between), "(record)": between / (within + between)}
    assert dict(shares) == pytest.approx(expected, rel=0.01)


def test_a_capacity_for_other_records(suite):
    limit = run(suite, analysis__target_beta=2).limits["u"]
    low, high = limit.design.ci_records
    assert (
        low < limit.design.ci[0] < suite[1] * np.exp(2 * np.hypot(0.25, COV)) < high < 4 * suite[1]
    )


def test_the_annual_rate_for_other_records(suite, tmp_path):
    (hazard := tmp_path / "hazard.csv").write_text("PGA (g),annual rate\n0.001,10\n10,1e-7\n")
    table = {"measure": "pga", "levels": [0.05, 0.1, 0.15, 0.2, 0.3, 0.4], "hazard": str(hazard)}
    study = suite[0] | {"excitation": {"synthetic": {"count": 8, "duration": 5}, "scale": "s"}}
    overrides = {"analysis.method": "fragility", "analysis.samples": 80, "fragility": table}
    result = osadapter.run(study, backend="native", overrides=overrides | {"limits.u.max": 0.02})
    fit = result.limits["u"].fragility
    assert fit.ci_records[0] < fit.annual_rate < fit.ci_records[1] < 3 * fit.ci_records[0]
    assert fit.median_ci_records[0] < fit.median < fit.median_ci_records[1]
    assert "times a year (95%)" in " ".join(repr(result).split())


def test_a_record_that_cannot_fail_leaves_form_the_others(suite):
    path = suite[0]["excitation"]["record"][0]["file"]
    result = run(
        suite,
        analysis__method="form",
        analysis__verify=False,
        variables__s=stats.uniform(1, 1),
        excitation__record=[{"file": path, "scale": scale} for scale in (0.1, 1, 2)],
    )
    assert result.limits["u"].pf == pytest.approx((0 + 0.5 + 1) / 3, abs=0.01)
    assert re.search(
        r"held .* record\(s\) 0\..* failed .* record\(s\) 2\.", " ".join(result.warnings)
    )


def test_two_thousand_synthetic_motions_may_be_asked_for():
    overrides = {"excitation.synthetic": {"count": 2000}, "excitation.direction": [1, 2, 3]}
    assert osadapter.load_study("oil-damper-frame", overrides).excitation.synthetic.count == 2000


def test_with_only_the_record_random_the_share_is_exact(suite):
    result = run(suite, analysis__method="fourth-moment", variables={}, excitation__scale=1.0)
    limit = result.limits["u"]
    assert (limit.best.pf, limit.check) == (pytest.approx(np.mean(SCALES > 1.5)), None)
    assert limit.ci_records == pytest.approx(RecordScatter(np.log(1.5 / SCALES), 0).pf_interval())


def test_one_motion_in_two_formats_is_not_two_records(suite, records):
    names = ["elcentro_chopra.csv", "RSN752_LOMAP_CAP000.AT2", "elCentro.at2", "NIS090.AT2"]
    excitation = {"record": [str(records / name) for name in names], "units": "g"}
    result = run(suite, excitation=excitation, analysis__samples=8)
    (warning,) = (one.text for one in result.coded_warnings if one.code == "records-repeated")
    assert "elcentro_chopra.csv and elCentro.at2" in warning
    assert "NIS090" not in warning
