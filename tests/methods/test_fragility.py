"""A linear oscillator, whose capacity under each record is known, and a building that yields."""

import math
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from studies import command, oscillator_study

import osadapter
from osadapter.motions import read_record, response_spectrum

G, PERIOD, ZETA = 9.80665, 0.5, 0.5 / (8 * math.pi)
LIMITS = {"slight": 0.004, "severe": 0.04, "never": 500}


@pytest.fixture(scope="module")
def oscillator(tmp_path_factory):
    """The study, and each record's displacement at a PGA of 1 g."""
    folder = tmp_path_factory.mktemp("oscillator")
    study, demands = oscillator_study(folder, PERIOD, height=2.0), []
    for n, noise in enumerate(np.random.default_rng(1).normal(size=(12, 200))):
        np.savetxt(folder / f"r{n:02}.txt", [0, *noise * 5], header="acceleration (m/s2)")
        record = read_record(folder / f"r{n:02}.txt", dt=0.01)
        peak = response_spectrum(record, PERIOD, ZETA).displacement[0]
        demands.append(peak * G / np.abs(record.acceleration).max())
    (folder / "hazard.csv").write_text("PGA (g),annual rate\n0.001,100\n100,1e-8\n")
    study["model"]["parameters"] = {"m": 1}
    return study | {
        "variables": {},
        "excitation": {"record": str(folder / "r*.txt"), "dt": 0.01},
        "limits": {name: {"response": "u", "max": size} for name, size in LIMITS.items()},
        "analysis": {"method": "fragility", "dt": 0.001},
        "fragility": {"measure": "pga", "hazard": str(folder / "hazard.csv")},
    }, np.array(demands)


def rate(median, dispersion):
    return 1e-4 * median**-2 * math.exp(2 * dispersion**2)


def test_tracing_finds_each_records_capacities(oscillator, tmp_path):
    study, demands = oscillator
    more = {"fragility.modelling_dispersion": 0.3, "fragility.years": 30}
    more["analysis.collapse"] = {"response": "u", "max": 0.1}
    result = osadapter.run(study, tmp_path, backend="native", overrides=more)
    found = pd.read_csv(tmp_path / "capacities.csv")
    assert found["severe (g)"].tolist() == pytest.approx(0.04 / demands, rel=0.005)
    assert found["(collapse) (g)"].tolist() == pytest.approx(0.1 / demands, rel=0.02)
    mean, std = stats.norm.fit(np.log(0.04 / demands))
    fit, total = result.limits["severe"].fragility, math.hypot(std, 0.3)
    assert (fit.median, fit.fitted_dispersion) == pytest.approx((math.exp(mean), std), rel=0.005)
    assert fit.annual_rate == pytest.approx(rate(math.exp(mean), total), rel=0.01)
    assert fit.probability == pytest.approx(1 - math.exp(-30 * fit.annual_rate))
    assert fit.failures == tuple((0.04 / demands < level).sum() for level in fit.levels)
    assert result.system.fragility == result.limits["slight"].fragility
    assert result.limits["never"].fragility == result.collapse.fragility
    assert "limit-beyond-collapse" in {one.code for one in result.coded_warnings}
    curve = result.responses["u"].hazard
    exact = [rate(math.exp(mean) * demand / 0.04, total) for demand in curve.demand]
    # From here on, no record has passed the demand at the lowest level already.
    first = np.searchsorted(curve.demand, demands.max() * result.levels[0])
    assert curve.annual_rate[first:] == pytest.approx(exact[first:], rel=0.03)
    assert first < 10
    assert repr(osadapter.load_result(tmp_path)) == repr(result)


def test_a_state_without_a_curve_does_not_hide_the_rest(oscillator):
    study, demands = oscillator
    levels = np.quantile(0.04 / demands, [0.2, 0.4, 0.6, 0.8]).round(3).tolist()
    result = osadapter.run(study, backend="native", overrides={"fragility.levels": levels})
    reasons = [one.fragility.no_curve for one in result.states.values()]
    assert reasons == ["every run fails at every level", None, "no run fails at all"]
    assert result.states["never"].fragility.failures == (0, 0, 0, 0)
    text = " ".join(repr(result).split())
    assert result.error is None
    assert re.search(
        "severe is exceeded first, at a median PGA .* 2 of the 3 limits could not", text
    )


def test_each_level_may_have_its_own_records(oscillator):
    study, demands = oscillator
    levels = np.quantile(0.04 / demands, [0.3, 0.55, 0.8]).round(3).tolist()
    files, pattern = ("r0[0-5]", "r0[3-9]", "r*"), study["excitation"]["record"]
    records = [
        {"file": pattern.replace("r*", own), "level": level}
        for own, level in zip(files, levels, strict=True)
    ]
    result = osadapter.run(study, backend="native", overrides={"excitation.record": records})
    each = (demands[:6], demands[3:10], demands)
    fit = result.limits["severe"].fragility
    assert (fit.levels, fit.samples) == (tuple(levels), (6, 7, 12))
    assert fit.failures == tuple(
        (own * x > 0.04).sum() for own, x in zip(each, levels, strict=True)
    )
    assert fit.ci_records[0] < fit.annual_rate < fit.ci_records[1]
    assert [one.pga for one in result.motions] == pytest.approx(np.repeat(levels, fit.samples) * G)
    assert "records-repeated" not in {one.code for one in result.coded_warnings}


def test_the_first_period_and_a_hazard_curve_for_another(oscillator, tmp_path):
    table = {"measure": "sa", "period": "T1", "levels": [0.1, 4.0]}
    result = osadapter.run(oscillator[0] | {"fragility": table}, backend="native")
    assert result.intensity.period == pytest.approx(PERIOD)
    assert "large-scale-factor" in {one.code for one in result.coded_warnings}
    (tmp_path / "h.csv").write_text("Sa(0.5 s) (g),annual rate\n0.01,1\n10,1e-6\n")
    table = {"measure": "sa-avg", "hazard": str(tmp_path / "h.csv")}
    with pytest.raises(osadapter.InputError, match="average Sa"):
        osadapter.run(oscillator[0] | {"fragility": table}, backend="native")


def test_the_buildings_curves_are_a_recount_of_its_samples(tmp_path):
    page = (Path(__file__).parents[2] / "docs/building.md").read_text("utf-8")
    for block, name in re.findall(r"(?s)```\w+\n(# (\w+\.\w+)\n.*?)```", page):
        (tmp_path / name).write_text(block, "utf-8")
    overrides = {
        "fragility.levels": [0.4, 0.6, 1.0, 2.0, 3.0],
        "analysis.samples": 42,
        "analysis.dt": 0.005,
        "limits": {
            "storey": {"response": "drift", "max": 1.0},
            "contents": {"response": "floor_3", "max": 0.45},
        },
    }
    out = tmp_path / "out"
    result = osadapter.run(tmp_path / "risk.toml", out, backend="native", overrides=overrides)
    table = pd.read_csv(out / "samples.csv")
    fallen, drifts = table["status"] == "collapsed", table[["drift_1", "drift_2", "drift_3"]]
    assert table["worst"].tolist() == drifts.max(axis=1).tolist()
    assert table["worst"][fallen].between(10, 10.3).all()
    storey, contents = (drifts > 1).any(axis=1) | fallen, (table["floor_3"] > 0.45) | fallen
    for found, failed in [
        (result.states["storey"], storey),
        (result.limits["storey_3"], (table["drift_3"] > 1) | fallen),
        (result.states["contents"], contents),
        (result.system, storey | contents),
        (result.collapse, fallen),
    ]:
        assert found.fragility.failures == tuple(failed.groupby(table["ground_scale"]).sum())
    assert sum(result.system.fragility.failures) > sum(result.limits["storey_1"].fragility.failures)

    done = command("export", out, tmp_path / "demands.csv", "--level", 3)
    demands = pd.read_csv(tmp_path / "demands.csv", index_col=0)
    rows = table[(table["ground_scale"] == 3) & ~fallen]
    assert f"{42 - len(rows)} of the 42 samples collapsed" in done.stdout
    assert list(demands) == [
        *(f"1-PFA-{n}-1" for n in range(4)),
        *(f"1-PID-{n}-1" for n in (1, 2, 3)),
    ]
    assert demands.loc["Units"].tolist() == ["g"] * 4 + ["unitless"] * 3
    values = demands.drop("Units").astype(float)
    assert values["1-PID-2-1"].tolist() == pytest.approx((rows["drift_2"] / 100).tolist())
    assert values["1-PFA-3-1"].tolist() == pytest.approx(rows["floor_3"].tolist())
    with pytest.raises(osadapter.InputError, match=r"choose from 0\.4, 0\.6"):
        result.pelicun_table()


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"fragility.period": "T2"}, "in seconds, or"),
        ({"fragility.levels": [1, 2], "fragility.highest": 3}, "with levels there is none"),
        ({"fragility": {"measure": "pga", "years": 50}}, "needs a hazard"),
        ({"excitation.record": [{"file": "a", "level": 1}, "b"]}, "give every record a level"),
        (
            {"excitation.record": [{"file": "a", "level": 1}], "analysis.method": "monte-carlo"},
            "a level goes with",
        ),
    ],
)
def test_refusals(oscillator, overrides, message):
    with pytest.raises(osadapter.InputError, match=message):
        osadapter.load_study(oscillator[0], overrides)
