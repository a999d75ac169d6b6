import pytest

import osadapter

ROOF = {"excitation.synthetic.count": 1, "sweep": []}


@pytest.mark.parametrize(
    ("study", "overrides", "limit"),
    [
        ("oil-damper-frame", {"analysis.dt": 1e-9}, "20,000,000 steps"),
        (
            "oil-damper-frame",
            {"analysis.method": "importance", "analysis.samples": 10**6},
            "100 to",
        ),
        (
            "oil-damper-frame",
            {"excitation.synthetic": {"count": 200, "duration": 300, "dt": 0.002}},
            "at most 20,000,000",
        ),
        ("self-centering", {"analysis.grid": 10**6}, "1000"),
        (
            "self-centering",
            {"analysis.grid": 1000, "analysis.averaging": "published"},
            "50,000,000",
        ),
        ("self-centering", {"excitation.duration": 1e9}, "1,000,000 points"),
        ("space-grid", ROOF | {"analysis.samples": 2_000_000}, r"at most [\d,]+ analyses"),
        ("space-grid", ROOF | {"model.parameters.cells_along": 10**6}, "at most 5,000 cells"),
    ],
)
def test_a_request_too_large_is_refused_with_its_limit(study, overrides, limit):
    with pytest.raises(osadapter.InputError, match=limit):
        osadapter.run(study, backend="native", overrides=overrides)
