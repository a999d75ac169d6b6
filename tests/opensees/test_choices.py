"""The adapter's own choices must not change a sound model's answer, nor hide an unsound one."""

import re

import pytest
from flat import HEAD, MODEL, MOTION, PIER, RECORD, STEPS, by_itself, peak, run, write
from pytest import approx

from osadapter import InputError
from osadapter.core.problem import Program
from osadapter.workers import Job, Pool

SHAKEN = {"excitation": RECORD, "analysis": {"dt": 0.01}}
COLUMNS = """\
import openseespy.opensees as ops
ops.model('basic', '-ndm', 2, '-ndf', 3); ops.geomTransf('Linear', 1)
for n in (1, 2, 3):
    ops.node(10 + n, 6.0 * n, 0.0); ops.fix(10 + n, 1, 1, 1)
    ops.node(n, 6.0 * n, 4.0, '-mass', 2e4 * n, 0.0, 0.0)
    ops.element('elasticBeamColumn', n, 10 + n, n, 0.25, 3e10, 0.005, 1)
ops.rayleigh(1.5, 0.0, 0.0, 0.0)
"""
STAR = "ops.equalDOF(1, 2, 1); ops.equalDOF(1, 3, 1)\n"
STAGE = """\
ops.timeSeries('Linear', 1); ops.pattern('Plain', 1, 1); ops.load(1, {load})
ops.test('NormDispIncr', 1e-10, {iterations}); ops.integrator('LoadControl', 0.25)
ops.analysis('Static'); ok = ops.analyze(4)
"""


@pytest.fixture(scope="module")
def tied(tmp_path_factory):
    return peak(run(tmp_path_factory.mktemp("star"), COLUMNS + STAR, **SHAKEN))


@pytest.mark.parametrize(
    ("ties", "warned"),
    [
        ("ops.equalDOF(2, 3, 1); ops.equalDOF(1, 2, 1)", False),
        ("ops.equalDOF(1, 2, 1); ops.equalDOF(2, 3, 1); ops.constraints('Transformation')", True),
        ("ops.equalDOF(1, 3, 1); ops.equalDOF(2, 3, 1)", False),
        (STAR + "ops.equalDOF(1, 2, 2)", False),
        ("ops.equalDOF(1, 2, 1); ops.rigidLink('bar', 2, 3)", False),
        (STAR + "ops.node(4, 18.0, 5.0); ops.rigidLink('beam', 3, 4)", False),
    ],
)
def test_chained_and_split_ties_hold(tmp_path, tied, ties, warned):
    result = run(tmp_path, COLUMNS + ties, **SHAKEN)
    assert peak(result) == approx(tied, 2e-3)
    assert ("gets this model wrong" in " ".join(result.warnings)) == warned


def test_a_weak_penalty_is_seen_in_the_ties(tmp_path):
    result = run(tmp_path, COLUMNS + STAR + "ops.constraints('Penalty', 1e14, 1e6)", **SHAKEN)
    assert "opens by" in result.warnings[0]


def test_gravity_under_a_handler_that_breaks_the_ties_is_warned_of(tmp_path):
    ties = "ops.node(4, 7.0, 4.0); ops.rigidLink('beam', 1, 4); ops.constraints('Plain')\n"
    gravity = STAGE.format(load="0.0, -1e5, 0.0", iterations=9)
    held = "ops.fix(4, 0, 0, 0); ops.element('elasticBeamColumn', 4, 4, 2, 1.0, 1e9, 1.0, 1)\n"
    result = run(tmp_path, COLUMNS + ties + held + gravity, **SHAKEN)
    assert "own analysis (pier.py, line 12) uses the constraint handler Plain" in result.warnings[0]


@pytest.mark.parametrize(
    ("then", "recovered"),
    [
        ("", False),
        ("ops.test('NormDispIncr', 1e-10, 20); ops.analyze(2)", False),
        ("ops.test('NormDispIncr', 1e-10, 20); ops.analyze(4)", True),
        ("ops.loadConst('-time', 0.0); ops.test('NormDispIncr', 1e-10, 20); ops.analyze(4)", False),
        (MODEL, True),
    ],
)
def test_a_failed_stage_counts_unless_the_script_got_there_after_all(tmp_path, then, recovered):
    text = HEAD + MODEL + STAGE.format(load=1e5, iterations=1) + "assert ok\n" + then
    if recovered:
        assert run(tmp_path, text, **SHAKEN).evaluations["failed"] == 0
    else:
        with pytest.raises(InputError, match="line 12: the script's static stage did not converge"):
            run(tmp_path, text, **SHAKEN)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (COLUMNS + STAGE.format(load="2e4, -1e5, 0.0", iterations=9), "lateral load of 2e"),
        (COLUMNS + STAGE.format(load="0.0, -1e5, 0.0", iterations=9), None),
        (HEAD + MODEL + STAGE.format(load=5e5, iterations=9), "has yielded before"),
        (HEAD + MODEL + STAGE.format(load=1e5, iterations=9), None),
        (
            HEAD
            + MODEL
            + STAGE.format(load="0.0); ops.sp(1, 1, 0.05", iterations=9).replace(
                "ops.analysis", "ops.constraints('Penalty', 1e15, 1e15); ops.analysis"
            ),
            "still imposed",
        ),
    ],
    ids=["wind", "gravity", "yielded", "weight", "imposed"],
)
def test_a_pushover_under_load_control_is_told_from_gravity(tmp_path, text, warning):
    found = [text for text in run(tmp_path, text, **SHAKEN).warnings if "pushover" in text]
    assert (warning in found[0]) if warning else not found


def test_a_sample_may_yield_where_the_model_at_the_means_is_linear(tmp_path):
    text = PIER.replace("fy = 4e5", "x = 1.0; fy = 4e5 if x != 1 else 1e12")
    built = text.partition("ops.timeSeries")[0] + "ops.rayleigh(1.2, 0.0, 0.0, 0.0)"
    variables = {"x": {"distribution": "normal", "cov": 0.1}}
    row = run(tmp_path, built, variables=variables, **SHAKEN).sample_table.iloc[0]
    assert row["top"] == approx(by_itself(tmp_path, PIER.replace("9.81", "9.80665")), 1e-4)


def test_a_test_that_cannot_be_met_is_loosened_and_a_failure_names_the_settings(tmp_path):
    text = PIER.replace("'NormDispIncr', 1e-10", "'NormUnbalance', 1e-30")
    assert peak(run(tmp_path, text)) == approx(by_itself(tmp_path, PIER), 1e-8)
    failed = run(tmp_path, text, analysis={"opensees": {"retries": 0}})
    assert "analysis.opensees" in failed.failures[0]["output"]


def test_steps_that_never_settle_are_accepted_where_the_script_fails(tmp_path):
    link = "ops.element('zeroLength', n, n - 1, n, '-mat', 1, '-dir', 1, '-doRayleigh', 1)\n"
    chain = MODEL.replace("'-dir', 1", "'-dir', 1, '-doRayleigh', 1")
    chain += "for n in (2, 3, 4): ops.node(n, 0.0, '-mass', mass / 4); " + link
    text = HEAD.replace("4e5", "5e4") + chain + MOTION.replace("1.2, 0.0,", "0.0, 0.005,")
    assert by_itself(tmp_path, text + "print('peak', ops.analyze(300, 0.01))") < 0
    looser = by_itself(tmp_path, text.replace("1e-10, 20", "1e-6, 20") + STEPS)
    assert peak(run(tmp_path, text + STEPS)) == approx(looser, 1e-3)


def test_the_scripts_linear_algorithm_on_a_yielding_model_is_measured(tmp_path):
    text = PIER.replace("'Newton'", "'Linear'").replace("300", "60").replace("0.01)", "0.05)")
    assert re.search("under stricter convergence", " ".join(run(tmp_path, text).warnings))


@pytest.mark.parametrize(
    ("element", "ratio"),
    [
        ("'elasticBeamColumn', 4, 1, 2, 1.0, 1e9, 1.0, 1, '-mass', 5e3", 2),
        ("'Truss', 4, 1, 2, 1.0, 1, '-rho', 5e3", None),
        ("'twoNodeLink', 4, 1, 2, '-mat', 1, '-dir', 1, '-mass', 5e3", None),
    ],
)
def test_the_load_on_element_mass_is_measured(tmp_path, element, ratio):
    text = COLUMNS + f"ops.uniaxialMaterial('Elastic', 1, 1e9); ops.element({element})"
    found = [text for text in run(tmp_path, text, **SHAKEN).warnings if "nodal masses" in text]
    assert (f"puts {ratio} times" in found[0] and "20%" in found[0]) if ratio else not found


CHOOSE = """
from osadapter.opensees import equations, model, ties

def system(program, handler):
    watch = model.build(program, {})
    found = ties.Ties(watch.ops, watch.commands)
    return equations.choose_system(watch.ops, found, (handler,), ("RCM",), False)[0]
"""


@pytest.mark.parametrize(("far", "system"), [(2, "BandGeneral"), (150, "UmfPack")])
def test_a_tie_that_widens_the_band_brings_the_sparse_solver(tmp_path, monkeypatch, far, system):
    chain = "for n in range(2, 201): ops.node(n, 0.0); "
    chain += "ops.element('zeroLength', n, n - 1, n, '-mat', 1, '-dir', 1)\n"
    path = write(tmp_path, HEAD + MODEL + chain + f"ops.equalDOF(1, {far}, 1)")
    (tmp_path / "choose.py").write_text(CHOOSE)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with Pool(Program(path, "", "script", form="program"), 1) as pool:
        assert pool.call(Job("choose:system", "Plain", 60)).result() == system
