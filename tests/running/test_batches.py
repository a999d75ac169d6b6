"""Many samples run in batches, of which the native solver begins the next early."""

import numpy as np
import pytest
from studies import oscillator_study

import osadapter
from osadapter.core.problem import COLLAPSED, Extremes, Samples
from osadapter.native.tasks import KernelTask
from osadapter.running import runs
from osadapter.study.limits import LimitSet


@pytest.fixture
def counted(monkeypatch):
    """The smallest batches, and the size of each task that the kernel is given."""
    sizes, run = [], KernelTask.run
    monkeypatch.setattr(runs, "_BATCH_VALUES", 1)
    monkeypatch.setattr(KernelTask, "run", lambda one: sizes.append(len(one.samples)) or run(one))
    return sizes


def simulated(study, samples, **options):
    keys = {"analysis.samples": samples, "analysis.dt": 0.005}
    return osadapter.run(study, backend="native", overrides=keys, **options)


def test_beginning_early_changes_no_sample_and_runs_none_twice(tmp_path, counted):
    study = oscillator_study(tmp_path)
    alone, once = simulated(study, 1100, workers=1), sum(counted)
    early = simulated(study, 1100, workers=2)
    assert early.sample_table.equals(alone.sample_table)
    assert (early.evaluations["computed"], sum(counted)) == (1100, 2 * once)


def test_stored_samples_are_not_begun_again(tmp_path, counted):
    study = oscillator_study(tmp_path)
    simulated(study, 600, workers=2, out=tmp_path / "out")
    counted.clear()
    more = simulated(study, 1100, workers=2, out=tmp_path / "out")
    assert more.evaluations["computed"] == 500 <= sum(counted) < 510  # the rest check the step
    assert more.sample_table.equals(simulated(study, 1100, workers=1).sample_table)


def test_a_linear_model_under_a_reversed_motion_swaps_its_extremes(tmp_path):
    study = oscillator_study(tmp_path)
    study["variables"] = {"s": {"distribution": "normal", "mean": 0, "std": 1}}
    study["model"]["parameters"] = {"m": 1.0}
    study["excitation"]["scale"] = "s"
    study["limits"]["u"] = {"response": "u", "min": -1, "upper": 1}
    ours = simulated(study, 8).sample_table
    theirs = osadapter.run(study, backend="opensees", overrides={"analysis.dt": 0.005}).sample_table
    assert ours["s"].min() < 0 < ours["s"].max()
    for column in ("u_min", "u_max"):
        assert list(ours[column]) == pytest.approx(list(theirs[column]), rel=0.005)


def test_the_final_margins_sum_up_those_in_time():
    rng, count, inf = np.random.default_rng(0), 300, np.inf
    walk = rng.normal(size=(count, 3, 90)).cumsum(axis=2)
    low, high = np.minimum.accumulate(walk, axis=2), np.maximum.accumulate(walk, axis=2)
    extremes = Extremes(low, high, np.zeros(count, np.uint8))
    extremes.status[extremes.beyond({2: 15.0})[:, -1]] = COLLAPSED
    extremes.status[0], low[0], high[0] = 1, np.nan, np.nan
    bounds = (9.0, inf, "x"), (-inf, -7.0, -inf), (inf, 12.0, inf)
    limits = LimitSet(("a", "b", "c"), (0, 1, 0), *bounds, None, {}, {2: 15.0})
    samples = Samples(("x",), rng.uniform(5, 15, (count, 1)), *np.zeros((3, count)))
    final, held = limits.final_margins(samples, extremes)
    in_time = limits.margins(samples, extremes)
    assert extremes.collapsed.any()
    assert np.array_equal(final, in_time[:, :, -1], equal_nan=True)
    assert np.array_equal(held, (in_time >= 0).sum(axis=2))
