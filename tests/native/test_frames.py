from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from random_frames import random_frame
from solving import Ground, irregular, samples, solve

import osadapter
from osadapter.core.problem import STATUSES, Response
from osadapter.native.choice import Method
from osadapter.native.modes import eigenvalues
from osadapter.workers import Job

CASES = Path(__file__).parents[1] / "cases"
PORTAL = """
ops.model('basic', '-ndm', 2, '-ndf', 3)
for n, place in enumerate([(0., 0.), (4., 0.), (0., 3.), (4., 3.), (2., 3.), (5., 3.5)], 1):
    ops.node(n, *place, '-mass', *[2.0 * (n > 2)] * 2, 0.0)
ops.fixY(0.0, 1, 1, 1)
ops.uniaxialMaterial('Steel02', 1, 3e4, 2e7, 0.02); ops.geomTransf('PDelta', 1)
ops.section('WFSection2d', 1, 1, 0.3, 0.01, 0.15, 0.015, 4, 2)
for tag, ends in enumerate([(1, 3), (2, 4), (3, 5), (5, 4), (4, 6)], 1):
    ops.element('nonlinearBeamColumn', tag, *ends, 3, 1, 1)
ops.rayleigh(0.3, 0.0, 0.002, 0.0)
"""
SWAY = [Response("u", "displacement", 6, 1), Response("v", "displacement", 6, 2)]


def frame_of(name):
    return (CASES / name / "model.py").read_text() + "\nbuild(ops, p)"


@pytest.mark.parametrize("seed", range(12))
def test_random_frames_agree(solvers, seed):
    body, responses, directions = random_frame(seed)
    solvers.compare(body, responses, irregular(seed, directions, 1.2, 7.0), 0.002)


@pytest.mark.parametrize(
    "ties",
    [
        "ops.rigidDiaphragm(1, 3, 4, 5)",
        "ops.rigidDiaphragm(2, 4, 6); ops.rigidLink('bar', 3, 5)",
        "ops.rigidDiaphragm(3, 4, 6)",
        "ops.equalDOF(3, 5, 1); ops.equalDOF(5, 4, 1); ops.equalDOF(3, 4, 1)",
        "ops.rigidLink('beam', 5, 4); ops.rigidLink('beam', 4, 6)",
        "ops.equalDOF(1, 2, 1, 2); ops.fixX(5.0, 0, 0, 1)",
        "ops.equalDOF(3, 4, 1); ops.eigen(2); ops.modalDamping(0.1, 0.05)",
    ],
)
def test_ties_of_each_kind_with_reactions(solvers, ties):
    reactions = [Response(f"r{dof}", "reaction", 2, dof) for dof in (1, 2, 3)]
    solvers.compare(PORTAL + ties, SWAY + reactions, irregular(2, (1, 2), 1.5, 2.0), 0.005)


@pytest.mark.parametrize(
    "material",
    ["'Steel01', 1, 1.0, 400.0, 0.05", "'SelfCentering', 1, 400.0, 40.0, 1.0, 0.6"],
)
@pytest.mark.parametrize("factors", ["0.004, 0, 0", "0, 0, 0.004"])
def test_links_damped_on_their_tangent(solvers, material, factors):
    body = f"""
        ops.model('basic', '-ndm', 1, '-ndf', 1); ops.node(0, 0.0); ops.fix(0, 1)
        ops.uniaxialMaterial({material})
        for n, kind in enumerate(['zeroLength', 'twoNodeLink'], 1):
            ops.node(n, n - 1.0, '-mass', 0.5)
            ops.element(kind, n, n - 1, n, '-mat', 1, '-dir', 1, '-doRayleigh', 1)
        ops.rayleigh(0.0, {factors})
    """
    responses = [Response("u", "displacement", 2, 1), Response("f", "force", element=2)]
    solvers.compare(body, responses, irregular(1, duration=2.0), 0.0005)


@pytest.mark.parametrize(
    "mass",
    [
        "ops.mass(1, 3.0, 3.0, 1.0); ops.constraints('Penalty', 1e14, 1e14)",
        "ops.element('nonlinearBeamColumn', 9, 1, 4, 3, 1, 1, '-mass', 2.0)",
        "ops.element('Truss', 9, 1, 4, 1e-5, 1, '-rho', 2.0)",
        "ops.element('corotTruss', 9, 1, 4, 1e-5, 1, '-rho', 2.0)",
        "ops.element('twoNodeLink', 9, 1, 4, '-mat', 1, '-dir', 1, '-mass', 9.0)",
    ],
)
def test_reactions_at_a_support_that_carries_mass(solvers, mass):
    reactions = [Response(f"r{dof}", "reaction", 1, dof) for dof in (1, 2, 3)]
    solvers.compare(PORTAL + mass, reactions, irregular(2, (1, 2), 1.0, 2.0), 0.002)


def test_a_friction_brace_sticks_and_slips(solvers):
    brace = (
        "ops.uniaxialMaterial('Steel01', 2, 5.0, 1e8, 1e-7)\n"
        "ops.element('twoNodeLink', 9, 1, 4, '-mat', 2, '-dir', 1)"
    )
    solvers.compare(PORTAL + brace, SWAY, irregular(1, duration=2.0, peak=4.0), 0.002)


def test_many_devices_take_the_newton_step(solvers):
    body = """
        ops.model('basic', '-ndm', 1, '-ndf', 1); ops.node(0, 0.0); ops.fix(0, 1)
        ops.uniaxialMaterial('Steel01', 1, 3.0, 4e4, 0.1)
        for n in range(1, 121):
            ops.node(n, 0.0, '-mass', 0.05 * (n % 2 == 0))
            ops.element('zeroLength', n, n - 1, n, '-mat', 1, '-dir', 1)
        ops.rayleigh(0.5, 0.0, 0.0, 0.0)
    """
    responses, ground = [Response("u", "displacement", 120, 1)], irregular(1, duration=1.0)
    assert solvers.native(solvers.problem(body, responses, ground)).method is Method.NEWTON
    solvers.compare(body, responses, ground, 0.005)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("rc-frame", {"fc": [22e6, 30e6, 41e6], "fy": [400e6, 440e6, 470e6]}),
        ("hinge-frame", {"fy": [250e3, 345e3, 400e3]}),
    ],
)
def test_a_sample_does_not_depend_on_its_pack(solvers, name, values):
    """Its neighbours stay elastic, yield, collapse, or fail at once."""
    responses = [
        Response("u", "displacement", 31, 1),
        Response("m", "force", element=15 if name[0] == "h" else 12),
    ]
    case = solvers.problem(frame_of(name), responses, irregular(3, duration=3.0, peak=6.0))
    solver = solvers.native(case, **{key: own[1] for key, own in values.items()})
    points = samples(**{key: own * 3 for key, own in values.items()})
    points = replace(points, scale=np.array([1, 0.01, 30, 1.3, np.nan, 1.2, 8, 1e4, 1.5]))
    together = solve(solver, points, 0.01)
    assert together.ok[[0, 1, 3, 5, 8]].all()
    assert STATUSES[together.status[4]] == "not-converged"
    for row in (0, 3, 6):
        alone = solve(solver, points.take(np.array([row])), 0.01)
        assert np.array_equal(alone.high[0], together.high[row], equal_nan=True)


@pytest.mark.parametrize("method", [Method.EXPLICIT, Method.NEWTON])
def test_a_state_without_a_rule_in_the_very_last_step_fails_the_sample(solvers, method):
    """The hinge loses nearly all its stiffness where it first unloads."""
    body = """
    ops.model('basic', '-ndm', 1, '-ndf', 1); ops.node(1, 0.); ops.node(2, 0., '-mass', 1.)
    side = (4.0, 10.0, 40.0, 100.0, 1.2, 0.4); ops.fix(1, 1)
    ops.uniaxialMaterial('IMKBilin', 1, 100., *side, *side, 0., 0., LAMDA, *[1.] * 5)
    ops.element('zeroLength', 1, 1, 2, '-mat', 1, '-dir', 1)
    """

    def pushed(lamda, steps):
        ground = Ground(np.full((1, steps + 1), 90.0), 0.01)
        sway = [Response("u", "displacement", 2, 1)]
        case = solvers.problem(body.replace("LAMDA", str(lamda)), sway, ground)
        solver = solvers.native(case)
        solver.method = method
        return solve(solver, samples(), 0.01)

    path = pushed(1e6, 100).histories[0].values[0]
    turn = int(np.flatnonzero(np.diff(path) > 0)[0]) + 1  # the first step that unloads
    plastic = -path.min() - 1
    dissipated = 50 + 100 * plastic + 2.5 * plastic**2 - (100 + 5 * plastic) ** 2 / 200
    lamda = 2.05 * dissipated / 100  # so that beta is 0.95
    assert not pushed(lamda, turn).ok.any()
    assert pushed(lamda, turn - 1).ok.all()


@pytest.mark.parametrize(
    ("name", "p"), [("rc-frame", {"fc": 30e6, "fy": 440e6}), ("hinge-frame", {"fy": 345e3})]
)
def test_the_modes_after_gravity(solvers, name, p):
    case = solvers.problem(frame_of(name), [Response("u", "displacement", 31, 1)], irregular())
    job = Job("osadapter.opensees.modes:eigenvalues", (case.parameters | p, 3), 60)
    exact = solvers.pool(case).call(job).result()
    assert eigenvalues(solvers.native(case, **p).model, 3)[0] == approx(exact, rel=1e-6)


def test_the_modes_of_a_long_chain(solvers):
    body = """
        ops.model('basic', '-ndm', 1, '-ndf', 1); ops.node(0, 0.0); ops.fix(0, 1)
        ops.uniaxialMaterial('Elastic', 1, 1.0)
        for n in range(1, 201):
            ops.node(n, 0.0, '-mass', 1.0)
            ops.element('zeroLength', n, n - 1, n, '-mat', 1, '-dir', 1)
    """
    case = solvers.problem(body, [Response("u", "displacement", 1, 1)], irregular())
    exact = 4 * np.sin(np.array([1, 3, 5]) * np.pi / 802) ** 2
    assert eigenvalues(solvers.native(case).model, 3)[0] == approx(exact)


@pytest.mark.parametrize(
    ("name", "peaks"),
    [
        ("rc-frame", {"roof": 0.15761, "drift": 0.017561, "moment": 619810}),
        ("hinge-frame", {"roof": 0.71865, "drift": 0.026828, "hinge": 0.020873}),
    ],
)
def test_the_two_frames_under_northridge(records, name, peaks):
    record = {"excitation.record": str(records / "RSN960_NORTHR_LOS270.AT2")}
    result = osadapter.run(CASES / name / "study.toml", backend="native", overrides=record)
    assert {key: result.responses[key]["nominal"] for key in peaks} == approx(peaks, rel=0.003)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("ops.beamIntegration('CompositeSimpson', 1, 1, 5)", "beamIntegration CompositeSimpson"),
        ("ops.geomTransf('Linear', 2, '-jntOffset', 0., 0., 0., 0.)", "-jntOffset"),
        ("ops.element('nonlinearBeamColumn', 9, 3, 4, 3, 1, 1, '-cMass')", "-cMass"),
        ("ops.uniaxialMaterial('Viscous', 2, 1., 1.); ops.fiber(0., 0., 1., 2)", "fibre section"),
        (
            "ops.uniaxialMaterial('Viscous', 2, 1., 1.); ops.section('Aggregator', 2, 2, 'P')",
            "viscous material",
        ),
        (
            "ops.section('Aggregator', 2, 1, 'P'); ops.section('Aggregator', 3, 1, 'Mz', "
            "'-section', 2)",
            "another Aggregator",
        ),
        (
            "ops.section('Aggregator', 2, 1, 'P'); ops.element('nonlinearBeamColumn', 9, 3, 4, "
            "3, 2, 1)",
            "has no Mz",
        ),
        ("ops.rigidLink('beam', 4, 6); ops.eigen(1); ops.modalDamping(0.05)", "rigid link"),
        ("ops.eigen(1); ops.mass(6, 9., 9., 0.); ops.modalDamping(0.05)", "changes after eigen"),
        ("ops.modalDamping(0.05)", "no eigen"),
        ("ops.constraints('Penalty', 1e5, 1e5)", "Penalty with a factor of 1e.05"),
        (
            "ops.timeSeries('Linear', 1); ops.pattern('Plain', 1, 1)\n"
            "ops.eleLoad('-ele', 3, '-type', '-beamUniform', 1., 0., 0.2, 0.7)",
            "partial or trapezoidal",
        ),
    ],
)
def test_what_is_not_matched_is_refused_by_name(solvers, more, message):
    with pytest.raises(osadapter.InputError, match=message):
        solvers.native(solvers.problem(PORTAL + more, SWAY, irregular()))
