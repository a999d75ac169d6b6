"""The building under El Centro, against an independent Runge-Kutta solution."""

import numpy as np
import pytest
from studies import oscillator_study

import osadapter

STOREYS = (1, 3, 4, 5, 6, 7, 8)
PEAK_MM = (13.32846, 13.26499, 13.63173, 12.85475, 11.34137, 9.23711, 5.91921)
MEAN_MM = (13.56663, 13.12570, 13.45413, 12.71360, 11.37329, 9.26402, 5.87402)
STD_MM = (0.788845, 0.555815, 0.753014, 0.983096, 0.974844, 0.738353, 0.457119)
LIMITS = {1: (0.0145, 0.1256), 3: (0.013, 0.5983), 4: (0.013, 0.7258), 5: (0.0145, 0.0267)}


@pytest.mark.parametrize("backend", ["opensees", "native"])
def test_reference_values(records, backend):
    limits = {f"s{n}": {"response": f"stroke_{n}", "max": b} for n, (b, _) in LIMITS.items()}
    overrides = {"excitation.record": str(records / "elcentro_chopra.csv"), "limits": limits}
    result = osadapter.run(
        "oil-damper-frame", backend=backend, overrides=overrides | {"analysis": {}}
    )
    table = result.response_table.loc[[f"stroke_{n}" for n in STOREYS]] * 1000
    assert table["nominal"].tolist() == pytest.approx(PEAK_MM, rel=0.005)
    assert table["mean"].tolist() == pytest.approx(MEAN_MM, rel=0.005)
    assert table["std"].tolist() == pytest.approx(STD_MM, rel=0.03)
    assert result.limit_table["pf"].tolist() == pytest.approx(
        [p for _, p in LIMITS.values()], abs=0.02
    )
    assert dict(result.evaluations) == {"total": 15, "computed": 15, "failed": 0}
    assert result.backend == backend
    assert result.limits["s1"]["check"]["agrees"]
    assert not result.limits["s5"]["check"]["agrees"]
    assert any(text.startswith("s5:") for text in result.warnings)
    assert np.all(np.diff(result.limits["s1"]["pf_t"]) >= 0)


@pytest.mark.parametrize("structure", ["storeys", "frame"])
def test_the_solvers_agree_on_both_structures(structure):
    overrides = {"model.parameters.structure": structure, "excitation.synthetic.duration": 6}
    result = osadapter.crosscheck("oil-damper-frame", overrides=overrides)
    assert result.error is None
    assert max(row["difference"] for row in result.crosscheck["responses"].values()) < 0.005


def test_a_suite_combines_by_total_probability(tmp_path):
    for name, count, dt in (("a", 300, 0.02), ("b", 450, 0.01)):
        np.savetxt(tmp_path / f"{name}.txt", 1.3 * np.sin(6.6 * dt * np.arange(count)))

    def pf(*names):
        suite = [
            {"file": str(tmp_path / f"{n}.txt"), "dt": {"a": 0.02, "b": 0.01}[n]} for n in names
        ]
        settings = {"excitation": {"record": suite, "units": "m/s2"}, "analysis.dt": 0.005}
        result = osadapter.run("oil-damper-frame", backend="native", overrides=settings)
        assert result.evaluations["total"] == 15 * len(names)
        return result.limit_table["pf"].to_numpy(float)

    assert pf("a", "b") == pytest.approx((pf("a") + pf("b")) / 2, nan_ok=True)


def test_a_fragility_curve_that_misses_its_counts_is_warned_of(tmp_path):
    study = oscillator_study(tmp_path) | {
        "fragility": {"measure": "pga", "levels": [0.03, 0.1, 0.15, 0.3]}
    }
    study["variables"]["c"] = {"distribution": "weibull", "mean": 0.1, "cov": 0.3}
    settings = {"limits.u.max": "c", "analysis": {"method": "fragility", "samples": 4000}}
    result = osadapter.run(study, overrides=settings)
    assert any("misses the failures counted" in text for text in result.warnings)
    assert repr(result).startswith("u is exceeded at a median PGA of 0.")
    with pytest.raises(osadapter.InputError, match="a fixed scale"):
        osadapter.run(study, overrides=settings | {"excitation.scale": 2})


def test_fragility_and_two_solvers_agree_with_plain_simulation(tmp_path):
    (tmp_path / "hazard.csv").write_text("PGA (g),rate\n0.02,0.1\n2,1e-6")
    common = {
        "excitation.synthetic.duration": 6,
        "excitation.synthetic.count": 4,
        "analysis.samples": 2000,
    }
    common["limits"] = {"s": {"response": "stroke_3", "max": 0.013}}
    ida = {
        "measure": "pga",
        "levels": [0.2, 0.25, 0.3, 0.35, 0.45],
        "hazard": str(tmp_path / "hazard.csv"),
    }

    def limit(**analysis):
        settings = common | {f"analysis.{key}": value for key, value in analysis.items()}
        settings |= (
            {"fragility": ida} if analysis["method"] == "fragility" else {"excitation.pga": 0.3}
        )
        return osadapter.run("oil-damper-frame", tmp_path / "out", overrides=settings).limits["s"]

    plain, fit = limit(method="monte-carlo")["pf"], limit(method="fragility")["fragility"]
    assert fit["fraction"][2] == pytest.approx(plain, abs=0.04)
    assert 0.2 < fit["median"] < 0.45
    assert 1e-6 < fit["annual_rate"] < 1e-3
    assert limit(method="two-solver", opensees_runs=50)["pf"] == pytest.approx(plain, abs=0.02)
