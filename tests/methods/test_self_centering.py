import numpy as np
import pytest
from self_centering import RELIABILITY, TIMES

import osadapter

ALLOWED = {0.01: (0.16, 0.02, 0.03), 0.02: (0.24, 0.09, 0.03), 0.04: (0.27, 0.17, 0.10)}


def run(settings, **options):
    return osadapter.run("self-centering", overrides={"sweep": []} | settings, **options)


@pytest.mark.parametrize("intensity", ALLOWED)
def test_simulation_and_averaging_against_the_reference(intensity):
    limits = {str(n): {"response": "y1", "max": n} for n in (1, 2, 3)}
    settings = {"excitation.intensity": intensity, "limits": limits, "analysis.samples": 20_000}
    result = run(settings, backend="native")
    at = [result.time.index(t) for t in TIMES]
    for limit, allowed in zip((1, 2, 3), ALLOWED[intensity], strict=True):
        entry, wanted = result.limits[str(limit)], RELIABILITY[intensity, limit]
        assert 1 - np.take(entry["check"]["pf_t"], at) == pytest.approx(wanted, abs=0.015)
        assert np.take(entry["reliability_t"], at) == pytest.approx(wanted, abs=allowed)


def test_the_published_form_fails_its_check():
    result = run({"analysis.averaging": "published", "limits.y1.max": 1.0, "analysis.samples": 500})
    assert result.limits["y1"]["pf"] < 1e-3
    assert not result.limits["y1"]["check"]["agrees"]
    assert len(result.figures()) == 5


@pytest.mark.parametrize("dofs", [1, 2])
def test_both_solvers_see_the_same_motions(dofs):
    settings = {"model.parameters.dofs": dofs, "excitation.duration": 30, "analysis.dt": 0.001}
    assert osadapter.crosscheck("self-centering", overrides=settings).error is None


def test_subset_simulation_over_the_noise():
    settings = {"analysis.method": "subset", "excitation.duration": 20, "limits.y1.max": 3.0}
    low, high = run(settings).limits["y1"]["ci"]
    assert low < 1 - RELIABILITY[0.01, 3][1] < high < 3 * low


def test_another_model_is_refused():
    noise = {"process": "white-noise", "intensity": 0.01, "duration": 5}
    settings = {
        "excitation": noise,
        "variables": {},
        "correlations": [],
        "analysis.method": "kolmogorov",
    }
    with pytest.raises(osadapter.UnsupportedModelError, match="neither linear nor SelfCentering"):
        osadapter.run("oil-damper-frame", overrides=settings)
