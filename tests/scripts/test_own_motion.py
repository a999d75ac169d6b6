"""With no [excitation], the result is the script's own, on both solvers."""

from textwrap import indent

import pytest
from flat import HEAD, MODEL, MOTION, PIER, RECORD, STEPS, TOP, by_itself, peak, run, study, write
from pytest import approx

import osadapter
from osadapter import InputError, UnsupportedModelError

READY = HEAD + MODEL + MOTION
GRAVITY = """\
ops.timeSeries('Linear', 1); ops.pattern('Plain', 1, 1); ops.load(1, 5e4)
ops.integrator('LoadControl', 0.1); ops.analysis('Static'); ops.analyze(10)
"""
STEPS_AND_CHECK = STEPS.replace("    peak =", "    check()\n    peak =")
NOISE = "import random; ops.timeSeries('Path', 2, '-dt', 0.5, '-values', 0.0, random.random(), 0.0"
NORMAL = {"distribution": "normal", "cov": 0.05}


@pytest.mark.parametrize(
    ("steps", "seconds"),
    [
        ("ops.analyze(100, 0.01)\nprint(1)\nops.analyze(20, 0.05)\n1 / 0", 2),
        ("while ops.getTime() < 1.495: ops.analyze(1, 0.01)\nimport os; os._exit(1)", 1.5),
        ("def go(n): ops.analyze(n, 0.01)\ndef rest(): go(50)\ngo(100)\nrest()\n1 / 0", 1.5),
        ("step = ops.analyze\nstep(100, 0.01)\nstep(100, 0.01)", 2),
        ("for n in range(100):\n ops.analyze(1, 0.01); n > 5 and 1 / ops.nodeDisp(1, 1)", 1),
        ("for n in range(3):\n ops.analyze(100, 0.01); ops.reset()", 1),
    ],
)
def test_it_lasts_as_long_as_the_script_analyses(tmp_path, steps, seconds):
    assert run(tmp_path, READY + steps).time[-1] == approx(seconds)


@pytest.mark.parametrize(
    ("old", "new", "native"),
    [
        ("", "", 1e-6),
        ("'-accel', 2)", "'-accel', 2, '-fact', -1.5)", 1e-6),
        ("'Path', 2, '-dt', 0.02, '-filePath', 'motion.txt'", "'Trig', 2, 0.2, 2.0, 0.9", 1e-6),
        (
            "ops.timeSeries('Path'",
            GRAVITY + "ops.loadConst('-time', 0.5)\nops.timeSeries('Path'",
            1e-6,
        ),
        (
            "ops.timeSeries('Path'",
            GRAVITY + "ops.timeSeries('Path'",
            1e-5,
        ),  # growing gravity takes the Newton kernel
        ("0.5, 0.25", "0.6, 0.3025", None),
        ("'Newton'", "'Linear'", None),
    ],
)
def test_the_scripts_own_peak(tmp_path, old, new, native):
    text = PIER.replace(old, new)
    own = by_itself(tmp_path, text)
    assert peak(run(tmp_path, text)) == approx(own, 1e-8)
    if native:
        assert peak(run(tmp_path, text, backend="native")) == approx(own, native)
    else:
        with pytest.raises(UnsupportedModelError):
            run(tmp_path, text, backend="native")


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("ops.timeSeries('Path'", GRAVITY + "ops.timeSeries('Path'", "go on growing"),
        ("    peak =", "    if step == 50: ops.mass(1, 1e5)\n    peak =", "call mass"),
        (
            "    peak =",
            "    if ops.nodeDisp(1, 1) > 9: ops.remove('ele', 1)\n    peak =",
            "call remove",
        ),
        (
            STEPS,
            f"def check():\n if ops.getTime() > 9: ops.fix(1, 1)\n{STEPS_AND_CHECK}",
            "call fix",
        ),
        ("print('peak', peak)", "ops.pattern('UniformExcitation', 3, 1)", "model.takeover"),
        ("ops.timeSeries('Path', 2, '-dt', 0.02, '-filePath', 'motion.txt'", NOISE, "unseeded"),
    ],
)
def test_what_the_script_does_oddly_is_said(tmp_path, old, new, warning):
    assert warning in " ".join(run(tmp_path, PIER.replace(old, new)).warnings)


def test_a_loop_over_earthquakes_is_pointed_out_until_the_study_chooses(tmp_path):
    loop = "seen = [0]; seen.remove(0)\n    if peak > 9: ops.algorithm('KrylovNewton')\n    peak ="
    body = indent(MODEL + MOTION + STEPS.replace("    peak =", f"    {loop}"), "  ")
    (warning,) = run(tmp_path, f"{HEAD}for turn in range(3):\n{body}").warnings
    assert "another earthquake (pier.py, line 12)" in warning
    assert run(tmp_path, model={"takeover": 1}).warnings == ()


def test_a_loose_test_is_kept_and_its_effect_measured(tmp_path):
    text = PIER.replace("1e-10, 20", "1.0, 20")
    result, loose, strict = (
        run(tmp_path, text),
        by_itself(tmp_path, text),
        by_itself(tmp_path, PIER),
    )
    assert peak(result) == approx(loose, 1e-8)
    assert result["convergence_change"] >= 0.9 * abs(loose / strict - 1) > 0


def test_a_variable_may_scale_it(tmp_path):
    text = "factor = 9.81\n" + PIER.replace("'-factor', 9.81", "'-factor', factor")
    write(tmp_path, text)
    responses = {"top": TOP, "floor": TOP | {"quantity": "absolute-acceleration"}}
    variables = {"factor": NORMAL | {"cov": 0.3}, "fy": NORMAL}
    both = study(tmp_path, variables=variables, responses=responses, analysis={"tolerance": 1e-6})
    assert osadapter.crosscheck(both).error is None
    by_equilibrium = "ops.basicForce(1)[0] / mass + 1.2 * ops.nodeVel(1, 1)"
    total = text.replace("ops.nodeDisp(1, 1)", by_equilibrium)
    found = run(tmp_path, text, responses=responses)
    assert peak(found, "floor") == approx(by_itself(tmp_path, total), 1e-6)


def test_a_motion_that_a_variable_reshapes_is_left_to_opensees(tmp_path):
    text = "pace = 0.02\n" + PIER.replace("'-dt', 0.02", "'-dt', pace")
    with pytest.raises(UnsupportedModelError, match="no more than scale"):
        run(tmp_path, text, backend="native", variables={"pace": NORMAL})


def test_takeover_picks_a_later_earthquake(tmp_path):
    second = MOTION.replace(" 2,", " 3,").replace("2)", "3)").replace("9.81", "4.0")
    text = READY + "ops.analyze(300, 0.01); ops.remove('loadPattern', 2); ops.setTime(0.0)\n"
    text += "ops.wipeAnalysis()\n" + second + STEPS
    assert peak(run(tmp_path, text)) == approx(by_itself(tmp_path, PIER), 1e-8)
    aftershock = run(tmp_path, text, model={"takeover": 2})
    assert peak(aftershock) == approx(by_itself(tmp_path, text), 1e-8)
    with pytest.raises(InputError, match="runs 2 earthquake"):
        run(tmp_path, text, model={"takeover": 3})


def test_moved_supports(tmp_path):
    moved = (
        "ops.pattern('MultipleSupport', 2); ops.groundMotion(1, 'Plain', '-accel', 2); "
        "ops.imposedMotion(0, 1, 1)"
    )
    text = PIER.replace("ops.pattern('UniformExcitation', 2, 1, '-accel', 2)", moved)
    text = text.replace("ops.fix(0, 1); ", "").replace("('Plain')", "('Transformation')")
    result = run(tmp_path, text)
    assert peak(result) == approx(by_itself(tmp_path, text), 1e-8)
    assert "absolute" in result.warnings[0]
    untested = text.replace("ops.test('NormDispIncr', 1e-10, 20); ", "")
    assert peak(run(tmp_path, untested)) == approx(peak(result), 1e-8)
    replaced = run(tmp_path, text, excitation=RECORD, analysis={"dt": 0.01})
    assert peak(replaced) == approx(by_itself(tmp_path, PIER), 1e-3)


def test_a_record_that_opensees_did_not_read_is_no_answer(tmp_path):
    with pytest.raises(InputError, match=r"could not open file lost\.txt|zero throughout"):
        run(tmp_path, PIER.replace("motion.txt", "lost.txt"))
    (tmp_path / "commas.txt").write_text("0.0, 0.1, 0.2")  # OpenSees stops at the first comma
    with pytest.raises(InputError, match="zero throughout"):
        run(tmp_path, PIER.replace("motion.txt", "commas.txt"))


def test_a_script_that_only_builds_needs_a_motion(tmp_path):
    with pytest.raises(InputError, match="excitation: this table is needed"):
        run(tmp_path, HEAD + MODEL)


@pytest.mark.parametrize("backend", ["opensees", "native"])
def test_every_direction_is_shaken(tmp_path, backend):
    """A mass that is alike in x and y, under the same motion in both. Nothing has mass in z."""
    model = """\
ops.model('basic', '-ndm', 3, '-ndf', 3)
ops.node(0, 0., 0., 0.); ops.fix(0, 1, 1, 1); ops.node(1, 0., 0., 0., '-mass', mass, mass, 0.)
ops.uniaxialMaterial('Steel01', 1, fy, k, 0.02)
ops.element('zeroLength', 1, 0, 1, '-mat', 1, 1, 1, '-dir', 1, 2, 3)
"""
    more = "for d in (2, 3): ops.pattern('UniformExcitation', d + 1, d, '-accel', 2)\n"
    responses = {
        f"{quantity[0]}{dof}": {"node": 1, "dof": dof, "quantity": quantity}
        for quantity in ("displacement", "absolute-acceleration")
        for dof in (1, 2)
    }
    text = HEAD + model + MOTION + more + STEPS
    result = run(tmp_path, text, backend=backend, responses=responses)
    assert peak(result, "d1") == approx(by_itself(tmp_path, PIER), 1e-6)
    assert (peak(result, "d2"), peak(result, "a2")) == approx(
        (peak(result, "d1"), peak(result, "a1"))
    )
