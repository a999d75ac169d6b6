"""Each element against a closed form. The first value of a response is that of the static stage."""

import numpy as np
import pytest
from pytest import approx
from solving import Ground, samples, solve

from osadapter.core.problem import Response

E, A, IZ, IY, GJ, L = 200.0, 3.0, 0.5, 0.8, 40.0, 2.0
PLANE = f"""
ops.model('basic', '-ndm', 2, '-ndf', 3)
ops.node(1, 0.0, 0.0); ops.fix(1, 1, 1, 1); ops.node(2, {L}, 0.0, '-mass', 1.0, 1.0, 0.0)
ops.section('Elastic', 1, {E}, {A}, {IZ}); ops.geomTransf('Linear', 1)
"""
SPACE = f"""
ops.model('basic', '-ndm', 3, '-ndf', 6)
ops.node(1, 0., 0., 0.); ops.fix(1, *[1] * 6); ops.node(2, {L}, 0., 0., '-mass', *[1.0] * 6)
ops.section('Elastic', 1, {E}, {A}, {IZ}, {IY}, {GJ}, 1.0); ops.geomTransf('Linear', 1, 0., 0., 1.)
"""
RULES = [
    *(f"{name!r}, 1, 1, 4" for name in ("Lobatto", "Legendre", "Radau", "NewtonCotes")),
    *(f"{name!r}, 1, 1, 0.1, 1, 0.2, 1" for name in ("HingeRadau", "HingeRadauTwo")),
    "'FixedLocation', 1, 3, 1, 1, 1, 0.1, 0.3, 0.9",
]


def tip(*dofs, node=2):
    return [Response(f"u{dof}", "displacement", node, dof) for dof in dofs]


def section(number, what, component):
    return Response(
        "s", "element-response", None, None, None, 1, component, ("section", number, what)
    )


def loaded(solvers, body, loads, responses, increments=1):
    body += f"""
ops.timeSeries('Linear', 1); ops.pattern('Plain', 1, 1); {loads}
ops.integrator('LoadControl', 1 / {increments}); ops.analysis('Static'); ops.analyze({increments})
"""
    case = solvers.problem(body, responses, Ground(np.zeros((1, 5)), 0.01))
    found = solve(solvers.native(case), samples(), 0.01)
    assert found.ok.all(), found.notes
    assert found.high[0, :, -1] == approx(found.low[0, :, 0], rel=1e-6, abs=1e-9)  # it stays there
    return found.low[0, :, 0]


@pytest.mark.parametrize("kind", ["forceBeamColumn", "dispBeamColumn"])
@pytest.mark.parametrize("rule", RULES)
def test_a_cantilever_in_space(solvers, kind, rule):
    body = SPACE + f"ops.beamIntegration({rule}); ops.element({kind!r}, 1, 1, 2, 1, 1)"
    found = loaded(solvers, body, "ops.load(2, 1., 2., 3., 4., 0., 0.)", tip(1, 2, 3, 4))
    assert found == approx([L / E / A, 2 * L**3 / (3 * E * IZ), L**3 / (E * IY), 4 * L / GJ])


@pytest.mark.parametrize(
    "element",
    [
        "'forceBeamColumn', 1, 1, 2, 1, 1",
        "'dispBeamColumn', 1, 1, 2, 1, 1",
        "'nonlinearBeamColumn', 1, 1, 2, 5, 1, 1",
        f"'elasticBeamColumn', 1, 1, 2, {A}, {E}, {IZ}, 1",
    ],
)
def test_a_uniform_load_with_its_reactions(solvers, element):
    body = PLANE + f"ops.beamIntegration('Lobatto', 1, 1, 5); ops.element({element})"
    responses = tip(1, 2) + [Response(f"r{dof}", "reaction", 1, dof) for dof in (1, 2, 3)]
    responses.append(Response("m", "force", element=1, component=2))
    found = loaded(
        solvers, body, "ops.eleLoad('-ele', 1, '-type', '-beamUniform', -3., 5., 0.)", responses
    )
    moves = [5 * L**2 / (2 * E * A), -3 * L**4 / (8 * E * IZ)]
    assert found == approx([*moves, -5 * L, 3 * L, 1.5 * L**2, 1.5 * L**2])


def test_a_point_load_and_the_sections_beside_it(solvers):
    body = PLANE + "ops.element('nonlinearBeamColumn', 1, 1, 2, 3, 1, 1)"
    responses = [section(1, "force", 2), section(2, "force", 2), section(2, "deformation", 1)]
    load = "ops.eleLoad('-ele', 1, '-type', '-beamPoint', -3.0, 0.75, 5.0)"
    assert loaded(solvers, body, load, responses) == approx([-2.25 * L, -0.75 * L, 5 / (E * A)])


def test_millimetres_in_whole_numbers(solvers):
    body = SPACE.replace(f"{L}, 0., 0.", "3000, 0, 0").replace("0., 0., 0.", "0, 0, 0")
    body = body.replace("0., 0., 1.", "0, 0, 1")
    body += "ops.element('elasticBeamColumn', 1, 1, 2, 160000, 26800, 11170, *[2 * 10**9] * 3, 1)"
    found = loaded(solvers, body, "ops.load(2, 0, 1000, 0, 0, 0, 0)", tip(2))
    assert found == approx(1000 * 3000**3 / (3 * 26800 * 2e9))


def test_shear_through_an_aggregator(solvers):
    body = PLANE + (
        "ops.uniaxialMaterial('Elastic', 1, 70.0); ops.section('Aggregator', 2, 1, 'Vy', "
        "'-section', 1)\nops.element('nonlinearBeamColumn', 1, 1, 2, 3, 2, 1)"
    )
    found = loaded(solvers, body, "ops.load(2, 0.0, 1.0, 0.0)", tip(2))
    assert found == approx(L**3 / (3 * E * IZ) + L / 70)


@pytest.mark.parametrize("kind", ["forceBeamColumn", "dispBeamColumn"])
def test_a_rectangle_yields_along_its_moment_curvature_curve(solvers, kind):
    """M = Mp (1 - (yield curvature / curvature)² / 3), here at twice the yield curvature."""
    body = PLANE + (
        "ops.uniaxialMaterial('Steel01', 1, 4.0, 200.0, 0.0); ops.section('Fiber', 2)\n"
        "ops.patch('rect', 1, 400, 2, 0.0, 0.0, 1.0, 0.5); ops.beamIntegration('Lobatto', 1, 2, "
        f"3)\nops.element({kind!r}, 1, 1, 2, 1, 1)"
    )
    moment = 4.0 * 0.5 / 4 * (1 - 1 / 12)
    found = loaded(solvers, body, f"ops.load(2, 0.0, 0.0, {moment})", tip(3), increments=5)
    assert found == approx(2 * (4.0 / 200 / 0.5) * L, rel=1e-4)


def test_p_delta_takes_the_axial_load_over_the_length_from_the_stiffness(solvers):
    body = (
        PLANE + "ops.geomTransf('PDelta', 2)\n"
        f"ops.element('elasticBeamColumn', 1, 1, 2, 3., {E}, {IZ}, 2)"
    )
    found = loaded(solvers, body, "ops.load(2, -40.0, 1.0, 0.0)", tip(2))
    assert found == approx(1 / (3 * E * IZ / L**3 - 40 / L))


def test_a_corotational_cantilever_rolls_into_a_polygon(solvers):
    body = PLANE + (
        "ops.geomTransf('Corotational', 2)\n"
        "for n in range(2, 8):\n"
        f"    ops.node(n + 1, {L} * n, 0.0)\n"
        "for n in range(1, 8):\n"
        f"    ops.element('elasticBeamColumn', n, n, n + 1, {A}, {E}, {IZ}, 2)"
    )
    turn = 0.4  # of each element
    found = loaded(
        solvers, body, f"ops.load(8, 0., 0., {turn * E * IZ / L})", tip(1, 2, 3, node=8), 20
    )
    end = L * np.exp(1j * turn * (np.arange(7) + 0.5)).sum()
    assert found == approx([end.real - 7 * L, end.imag, 7 * turn])


def test_a_shallow_corotational_truss(solvers):
    body = """
ops.model('basic', '-ndm', 2, '-ndf', 2); ops.uniaxialMaterial('Elastic', 1, 500.0)
ops.node(1, -4.0, 0.0); ops.node(3, 4.0, 0.0); ops.fixY(0.0, 1, 1)
ops.node(2, 0.0, 3.0, '-mass', 1.0, 1.0)
ops.element('corotTruss', 1, 1, 2, 2.0, 1); ops.element('corotTruss', 2, 3, 2, 2.0, 1)
"""
    length = np.hypot(4, 2.4)
    force = 1000 * (length / 5 - 1)
    responses = [
        *tip(2),
        Response("n", "force", element=1),
        Response("d", "deformation", element=2),
    ]
    found = loaded(solvers, body, f"ops.load(2, 0.0, {2 * force * 2.4 / length})", responses, 4)
    assert found == approx([-0.6, force, length - 5])


@pytest.mark.parametrize(
    "damping", ["ops.eigen(1); ops.modalDamping(0.05)", "ops.rayleigh(0, 0.01, 0, 0.01)"]
)
def test_a_sudden_acceleration_converges_at_second_order(solvers, damping):
    """ω = 5, and the damping ratio is 0.05."""
    body = PLANE + (
        f"ops.mass(2, 0.0, {3 * E * IZ / L**3 / 25}, 0.0)\n"
        f"ops.element('nonlinearBeamColumn', 1, 1, 2, 3, 1, 1); {damping}"
    )
    case, errors = solvers.problem(body, tip(2), Ground(np.ones((1, 51)), 0.04, (2,))), []
    for step in (0.04, 0.02):
        history = solve(solvers.native(case), samples(), step).histories[0]
        t, damped = history.time, 5 * np.sqrt(1 - 0.05**2)
        swing = np.exp(-0.25 * t) * (np.cos(damped * t) + 0.25 / damped * np.sin(damped * t))
        errors.append(np.abs(history.values[0] - (swing - 1) / 25).max())
    assert np.log2(errors[0] / errors[1]) == approx(2, abs=0.15)
