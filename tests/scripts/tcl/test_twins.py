"""Each translated form, against the same model written for OpenSeesPy by hand."""

import textwrap

import numpy as np
import pytest
from solving import Ground, irregular, samples, solve

from osadapter.core.problem import Problem, Program, Response, Target
from osadapter.opensees import OpenSeesSolver
from osadapter.workers import Pool

# Two columns that yield, in a plane. A twin's own lines stand in the place of BODY.
TCL = """
model BasicBuilder -ndm 2 -ndf 3
node 1 0 0; node 2 0.0 3.0 -mass 2e4 2e4 0; fix 1 1 1 1
uniaxialMaterial Steel01 1 3e8 2e11 0.05
section Fiber 1 {patch rect 1 8 1 -0.06 -0.06 0.06 0.06}
section Elastic 2 2e11 0.0144 2e-5
geomTransf Linear 1
"""
PYTHON = """
model('basic', '-ndm', 2, '-ndf', 3)
node(1, 0., 0.); node(2, 0., 3., '-mass', 2e4, 2e4, 0.); fix(1, 1, 1, 1)
uniaxialMaterial('Steel01', 1, 3e8, 2e11, 0.05)
section('Fiber', 1); patch('rect', 1, 8, 1, -0.06, -0.06, 0.06, 0.06)
section('Elastic', 2, 2e11, 0.0144, 2e-5)
geomTransf('Linear', 1)
"""
COLUMN = (
    "element dispBeamColumn 1 1 2 3 1 1\n",
    "beamIntegration('Legendre', 1, 1, 3); element('dispBeamColumn', 1, 1, 2, 1, 1)\n",
)
STATIC = (
    "\nintegrator LoadControl 0.25; analysis Static; analyze 4; loadConst -time 0",
    "\nintegrator('LoadControl', .25); analysis('Static'); analyze(4); loadConst('-time', 0.)",
)


def member(tcl, kind, rule, *flags):
    rule = f"beamIntegration({rule[0]!r}, 7, *{rule[1:]})"
    return f"element {tcl}", f"{rule}; element({kind!r}, 1, 1, 2, 1, 7, *{flags})"


def with_column(tcl, python, end=("", "")):
    return COLUMN[0] + tcl + end[0], COLUMN[1] + python + end[1]


FORCE, DISP = "forceBeamColumn", "dispBeamColumn"
TWINS = {
    "nonlinear": member("nonlinearBeamColumn 1 1 2 4 1 1", FORCE, ("Lobatto", 1, 4)),
    "force": member(
        "forceBeamColumn 1 1 2 4 1 1 -mass 900", FORCE, ("Lobatto", 1, 4), "-mass", 900
    ),
    "disp": member("dispBeamColumn 1 1 2 3 1 1 -lMass", DISP, ("Legendre", 1, 3)),
    "consistent": member(
        "dispBeamColumn 1 1 2 3 1 1 -mass 900 -cMass",
        DISP,
        ("Legendre", 1, 3),
        "-mass",
        900,
        "-cMass",
    ),
    "-integration": member(
        "forceBeamColumn 1 1 2 3 1 1 -integration Radau -iter 20 1e-10",
        *(FORCE, ("Radau", 1, 3), "-iter", 20, 1e-10),
    ),
    "-sections": member(
        "forceBeamColumn 1 1 2 3 -sections 1 2 2 1", FORCE, ("Lobatto", 3, 1, 2, 2)
    ),
    "by name": member("dispBeamColumn 1 1 2 1 NewtonCotes 1 4", DISP, ("NewtonCotes", 1, 4)),
    "quoted": member(
        'forceBeamColumn 1 1 2 1 "HingeRadau 1 0.3 2 0.2 2"',
        FORCE,
        ("HingeRadau", 1, 0.3, 2, 0.2, 2),
    ),
    "listed": member(
        "forceBeamColumn 1 1 2 1 UserDefined 3 {1 2 2} {0 0.5 1} {0.2 0.6 0.2}",
        *(FORCE, ("UserDefined", 3, 1, 2, 2, 0, 0.5, 1, 0.2, 0.6, 0.2)),
    ),
    "by tag": member(
        "elasticBeam 9 1 2 1e-9 1 1e-9 1\nbeamIntegration Radau 5 1 3\n"
        "element forceBeamColumn 1 1 2 1 5",
        *(FORCE, ("Radau", 1, 3)),
    ),
    "old names": (
        """section fiberSec 3 -GJ 1 {
            # a comment comes first
            patch quadr 1 1 6 -0.07 0.05 -0.07 -0.05 0.07 -0.05 0.07 0.05
            patch rectangular 1 2 1 0.07 -0.1 0.08 0.1 9
            foreach y {-0.05 0.05} {layer straight 1 2 1e-3 $y 0.04 $y -0.04}
        }
        geomTransf LinearWithPDelta 2; element dispBeamColumn 1 1 2 3 3 2
        pattern Plain 1 Linear {load 2 0 -2e5 0}"""
        + STATIC[0],
        """section('Fiber', 3)
patch('quad', 1, 1, 6, -0.07, 0.05, -0.07, -0.05, 0.07, -0.05, 0.07, 0.05)
patch('rect', 1, 2, 1, 0.07, -0.1, 0.08, 0.1)
for y in (-0.05, 0.05): layer('straight', 1, 2, 1e-3, y, 0.04, y, -0.04)
geomTransf('PDelta', 2); beamIntegration('Legendre', 1, 3, 3)
element('dispBeamColumn', 1, 1, 2, 2, 1)
timeSeries('Linear', 1); pattern('Plain', 1, 1); load(2, 0., -2e5, 0.)"""
        + STATIC[1],
    ),
    "numbers": with_column(
        """node 3.0 2 3. 0 ;# a tag as a real, and a third coordinate
        fixY 3.0 0 0 0; fix 3 1 1 # too few flags, and a comment without its semicolon
        fix 3 0 1 1
        element truss 010 2 3 [expr {1e-5}] 1.0""",
        "node(3, 2., 3.); fix(3, 1, 1, 1); element('Truss', 8, 2, 3, 1e-5, 1)",
    ),
    "inline series": with_column(
        """pattern Plain 1 "Linear -factor 2" -fact 3 {load 2 1e3 0 0}
        pattern Plain 2 Constant {eleLoad -ele 1 -type -beamUniform 500}
        pattern Plain 3 {Series -time {0 0.5 1} -values {0 3 1}} {load 2 0 0 2e3}
        pattern Plain 4 {Sine 0 2 3 -factor 2} {load 2 1e3 0 0}""",
        """timeSeries('Linear', 1, '-factor', 2.); pattern('Plain', 1, 1, '-fact', 3.)
load(2, 1e3, 0., 0.)
timeSeries('Constant', 2); pattern('Plain', 2, 2); eleLoad('-ele', 1, '-type', '-beamUniform', 500.)
timeSeries('Path', 3, '-time', 0., .5, 1., '-values', 0., 3., 1.); pattern('Plain', 3, 3)
load(2, 0., 0., 2e3)
timeSeries('Trig', 4, 0., 2., 3., '-factor', 2.); pattern('Plain', 4, 4); load(2, 1e3, 0., 0.)""",
        STATIC,
    ),
    "eigen": with_column(
        """set first [lindex [eigen -fullGenLapack 1] 0]
        lassign [eigen -fullGenLapack 2] - second
        rayleigh [expr {0.1 * sqrt($first)}] 0 [expr {0.1 / sqrt($second)}] 0""",
        """first, second = eigen('-fullGenLapack', 2)
rayleigh(0.1 * first**.5, 0., 0.1 / second**.5, 0.)""",
    ),
    "zeroLength": with_column(
        """node 3 0 3; fix 3 1 1 1; uniaxialMaterial Elastic 2 2e5
        uniaxialMaterial ElasticMultiLinear 3 -strain {-1 0 1} -stress {-1e5 0 3e5}
        element zeroLength 2 3 2 -mat 2 -dir 1 -doRayleigh
        element zeroLength 3 3 2 -mat 3 -dir 2 -orient 0 1 0 -1 0 0 -doRayleigh 1
        rayleigh 0 0 0.02 0""",
        """node(3, 0., 3.); fix(3, 1, 1, 1); uniaxialMaterial('Elastic', 2, 2e5)
uniaxialMaterial('ElasticMultiLinear', 3, '-strain', -1., 0., 1., '-stress', -1e5, 0., 3e5)
element('zeroLength', 2, 3, 2, '-mat', 2, '-dir', 1, '-doRayleigh', 1)
element('zeroLength', 3, 3, 2, '-mat', 3, '-dir', 2, '-orient', 0., 1., 0., -1., 0., 0.)
rayleigh(0., 0., 0.02, 0.)""",
    ),
    "settings": with_column(
        """node 3 1 3 -mass 1e3 1e3 0; rigidLink -beam 2 3
        pattern Plain 1 Linear {load 3 0 -9e3 0}
        system SparseGEN -piv; analysis Transient; constraints Transformation""",
        """node(3, 1., 3., '-mass', 1e3, 1e3, 0.); rigidLink('beam', 2, 3)
timeSeries('Linear', 1); pattern('Plain', 1, 1); load(3, 0., -9e3, 0.)
system('SparseGeneral'); constraints('Transformation')""",
        STATIC,
    ),
    "block": (
        """wipe all; model basic -ndm 2 -ndf 2; nDMaterial ElasticIsotropic 1 1e7 0.2 50
        block2D 2 3 1 1 quad "0.5 PlaneStress 1" {1 0 0  2 2 0  3 2.5 3  4 0 3  6 2.6 1.4}
        fix 1 1 1; fix 3 1 1""",
        """wipe(); model('basic', '-ndm', 2, '-ndf', 2)
nDMaterial('ElasticIsotropic', 1, 1e7, .2, 50.)
block2D(2, 3, 1, 1, 'quad', .5, 'PlaneStress', 1, *(1, 0., 0., 2, 2., 0., 3, 2.5, 3., 4, 0., 3.),
        6, 2.6, 1.4)
fix(1, 1, 1); fix(3, 1, 1)""",
    ),
}
SPACE = (
    """wipe; model basic -ndm 3
    node 1 0 0 0; node 3 0 0 3; node 2 0.5 1 3 -mass 2e4 2e4 0 0 0 0
    fix 1 1 1 1 1 1 1; fix 2 0 0 1 1 1 0; rigidDiaphragm 3 2 3
    uniaxialMaterial Steel01 1 3e8 2e11 0.05; uniaxialMaterial Elastic 2 4e6
    uniaxialMaterial Elastic 3 2e7
    section Fiber 1 {patch rect 1 4 4 -0.06 -0.06 0.06 0.06}
    geomTransf Linear 1 1 0 0
    section Aggregator 2 %s -section 1; element nonlinearBeamColumn 1 1 3 3 2 1
    pattern Plain 1 Linear {load 2 1e3 0 0 0 0 0}; constraints Lagrange"""
    + STATIC[0],
    """wipe(); model('basic', '-ndm', 3, '-ndf', 6)
node(1, 0., 0., 0.); node(3, 0., 0., 3.); node(2, .5, 1., 3., '-mass', 2e4, 2e4, 0., 0., 0., 0.)
fix(1, *[1] * 6); fix(2, 0, 0, 1, 1, 1, 0); rigidDiaphragm(3, 2, 3)
uniaxialMaterial('Steel01', 1, 3e8, 2e11, 0.05); uniaxialMaterial('Elastic', 3, 2e7)
section('Fiber', 1, '-GJ', 4e6); patch('rect', 1, 4, 4, -0.06, -0.06, 0.06, 0.06)
geomTransf('Linear', 1, 1., 0., 0.); section('Aggregator', 2, 3, 'Vy', '-section', 1)
beamIntegration('Lobatto', 1, %d, 3); element('forceBeamColumn', 1, 1, 3, 1, 1)
timeSeries('Linear', 1); pattern('Plain', 1, 1); load(2, 1e3, *[0.] * 5)
constraints('Transformation')"""
    + STATIC[1],
)
TWINS["torsion alone"] = (SPACE[0] % "2 T", SPACE[1] % 1)
TWINS["torsion and shear"] = (SPACE[0] % "3 Vy 2 T", SPACE[1] % 2)

SHAKE = ("\nanalysis Transient; analyze 100 0.01", "\nanalysis('Transient'); analyze(100, 0.01)")
WAVE = "timeSeries('Path', 1, '-dt', .2, '-values', 0., 3., -4., 1., '-factor', 1.5)\n"
MOTIONS = {
    "uniform": with_column(
        'pattern UniformExcitation 1 1 -acceleration "Series -dT .2 -values {0 3 -4 1} -factor 3"'
        " -factor 0.5",
        WAVE + "pattern('UniformExcitation', 1, 1, '-accel', 1)",
        SHAKE,
    ),
    "named": with_column(
        "timeSeries Path 4 -dt 0.2 -values {0 4.5 -6 1.5}\n"
        "pattern UniformExcitation 1 1 -accel 4 {}\neigen -fullGenLapack 1; analyze 100 0.01",
        WAVE + "pattern('UniformExcitation', 1, 1, '-accel', 1)" + SHAKE[1],
    ),
    "supports": with_column(
        """remove sp 1 1
        pattern MultipleSupport 1 {
            groundMotion 1 Series -disp "Sine 0 2 0.7 -factor 0.01"
            imposedSupportMotion 1 1 1
        }
        constraints Transformation""",
        """remove('sp', 1, 1); timeSeries('Trig', 1, 0., 2., .7, '-factor', .01)
pattern('MultipleSupport', 1); groundMotion(1, 'Plain', '-disp', 1); imposedMotion(1, 1, 1)
constraints('Transformation')""",
        SHAKE,
    ),
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """The top's history, from a body in either language."""
    folder = tmp_path_factory.mktemp("twins")
    (folder / "twin.tcl").write_text("set body {}\neval $body")
    (folder / "twin.py").write_text("from openseespy.opensees import *\nbody = ''\nexec(body)")
    targets = (Target("body"),)
    programs = [
        Program(folder / name, "", "script", form="program", targets=targets)
        for name in ("twin.tcl", "twin.py")
    ]
    with Pool(programs[0], 1) as tcl, Pool(programs[1], 1) as python:

        def history(language, body, ground, own_motion=False):
            program, pool = programs[language], (tcl, python)[language]
            text = (TCL, PYTHON)[language] + textwrap.dedent(body)
            top = (Response("u", "displacement", node=2, dof=1),)
            time = np.array([0, 1.0])
            problem = Problem(
                program, {"body": text}, top, ground, time, (0,), own_motion=own_motion
            )
            found = solve(OpenSeesSolver(problem, pool), samples(), 0.01)
            assert found.ok.all(), found.notes
            return found.histories[0].values[0]

        yield history


def agree(tcl, python):
    assert np.ptp(python) > 0
    assert tcl == pytest.approx(python, abs=1e-6 * np.abs(python).max())


@pytest.mark.parametrize("form", MOTIONS)
def test_twins_under_their_own_motion(run, form):
    ground = Ground(np.ones((1, 101)), 0.01)  # it sets the duration alone
    agree(*(run(n, body, ground, True) for n, body in enumerate(MOTIONS[form])))


@pytest.mark.parametrize("form", TWINS)
def test_twins(run, form):
    ground = irregular(duration=1.0, peak=8.0)
    agree(*(run(n, body, ground) for n, body in enumerate(TWINS[form])))
